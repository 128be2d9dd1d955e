//! Fits `--help` into 80 columns.

use clap::Command;

const WIDTH: usize = 80;

/// Sets the width of the help of `command` and its subcommands, and lays their examples out for it.
pub fn fitted(command: Command) -> Command {
    let examples = command.get_after_help().map(|text| stacked(&text.to_string()));
    let command = command.max_term_width(WIDTH).mut_subcommands(fitted);
    match examples {
        Some(examples) => command.after_help(examples),
        None => command,
    }
}

/// In the source, an example is an indented command, two spaces and its purpose. Side by side they are too
/// wide, so the purpose becomes a comment above the command, and the two can be pasted into a shell.
fn stacked(examples: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for line in examples.lines() {
        let Some(example) = line.strip_prefix("  ") else {
            lines.push(line.to_owned());
            continue;
        };
        let (command, purpose) = example.split_once("  ").unwrap_or((example, ""));
        // A blank line keeps a comment from seeming to cover the next example too.
        if lines.last().is_some_and(|last| last.starts_with(' ')) {
            lines.push(String::new());
        }
        if !purpose.is_empty() {
            lines.push(format!("  # {}", purpose.trim()));
        }
        lines.push(format!("  {command}"));
    }
    lines.join("\n")
}
