//! The commands in the README and the manual: those in `sh` blocks parse, and `console` blocks are run.

use std::fs;
use std::path::{Path, PathBuf};

use super::commands;

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folders = ["guide", "reference", "internals"].map(|name| root.join("docs").join(name));
    let manual =
        folders.iter().flat_map(|folder| fs::read_dir(folder).unwrap()).map(|entry| entry.unwrap().path());
    let pages = manual
        .filter(|path| path.extension().is_some_and(|end| end == "md"))
        .chain(["README.md", "CONTRIBUTING.md", "CHANGELOG.md"].map(|name| root.join(name)));
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The text of each fenced block in `language`, less the indentation of its fence.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let mut lines = page.lines();
    let mut blocks = Vec::new();
    while let Some(line) = lines.next() {
        let Some((indent, found)) = line.split_once("```").filter(|(indent, _)| indent.trim().is_empty())
        else {
            continue;
        };
        let inside = lines.by_ref().take_while(|line| line.trim() != "```");
        let text = inside.flat_map(|line| [line.strip_prefix(indent).unwrap_or(line), "\n"]).collect();
        if found == language {
            blocks.push(text);
        }
    }
    blocks
}

#[test]
fn every_command_in_an_sh_block_parses() {
    let (mut all_faults, mut all_calls) = (Vec::new(), 0);
    for (path, page) in pages() {
        let (faults, calls) = commands::faults(&blocks(&page, "sh").concat());
        all_faults.extend(faults.iter().map(|fault| format!("{}: {fault}", path.display())));
        all_calls += calls;
    }
    assert!(all_faults.is_empty(), "{}", all_faults.join("\n"));
    assert!(all_calls > 0);
}

#[test]
fn every_link_to_a_file_leads_somewhere() {
    let mut broken = Vec::new();
    for (path, page) in pages() {
        let prose: String = page.split("```").step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        let local = targets.filter(|target| !target.is_empty() && !target.contains("://"));
        let missing = local.filter(|target| !path.parent().unwrap().join(target).exists());
        broken.extend(missing.map(|target| format!("{}: {target}", path.display())));
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[cfg(unix)]
mod console {
    use std::time::Duration;

    use super::*;

    /// Each `$ command` of a block, with the output that follows it.
    fn steps(block: &str) -> Vec<(String, String)> {
        let mut steps: Vec<(String, String)> = Vec::new();
        for line in block.lines() {
            match (steps.last_mut(), line.strip_prefix("$ ")) {
                (Some((command, _)), _) if is_unfinished(command) => *command += &format!("\n{line}"),
                (_, Some(command)) => steps.push((command.to_owned(), String::new())),
                (Some((_, expected)), None) => *expected += &format!("{line}\n"),
                (None, None) => panic!("a console block must start with `$ `:\n{block}"),
            }
        }
        steps
    }

    /// Whether a command ends in a backslash, or inside a here-document.
    fn is_unfinished(command: &str) -> bool {
        let marker = command.split_once("<<").and_then(|(_, rest)| rest.split_whitespace().next());
        command.ends_with('\\')
            || marker.is_some_and(|word| command.lines().last() != Some(word.trim_matches('\'')))
    }

    /// Whether `actual` is `expected`, in which `...` stands for any text, or on a line of its own for any lines.
    fn matches(expected: &str, actual: &str) -> bool {
        let tidy =
            |text: &str| text.trim().lines().flat_map(|line| [line.trim_end(), "\n"]).collect::<String>();
        let (expected, actual) =
            (format!("\n{}", tidy(expected)).replace("\n...\n", "\n..."), format!("\n{}", tidy(actual)));
        let Some((head, tail)) = expected.rsplit_once("...") else { return expected == actual };
        let mut parts = head.split("...");
        let after_first = actual.strip_prefix(parts.next().unwrap_or_default());
        let rest = parts.fold(after_first, |rest, part| Some(rest?.split_once(part)?.1));
        rest.is_some_and(|rest| rest.ends_with(tail))
    }

    /// What went wrong, if anything. A command may fail only where the page shows its error.
    fn fault(command: &str, expected: &str, directory: &Path) -> Option<String> {
        let binaries = Path::new(env!("CARGO_BIN_EXE_nanoloc")).parent().unwrap();
        let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap_or_default());
        let output = assert_cmd::Command::new("sh")
            .args(["-c", &format!("exec 2>&1\n{command}")])
            .current_dir(directory)
            .env_clear()
            .envs([("PATH", path.as_ref()), ("HOME", directory.as_os_str())])
            .timeout(Duration::from_secs(300))
            .output()
            .unwrap();
        let actual = String::from_utf8_lossy(&output.stdout);
        let ended_as_shown = output.status.success() || expected.to_lowercase().contains("error:");
        (!ended_as_shown || !matches(expected, &actual))
            .then(|| format!("$ {command}\n--- expected\n{expected}--- got ({})\n{actual}", output.status))
    }

    #[test]
    fn every_block_prints_what_it_shows() {
        let (mut faults, mut count) = (Vec::new(), 0);
        for (path, page) in pages() {
            let directory = tempfile::tempdir().unwrap();
            for (command, expected) in blocks(&page, "console").iter().flat_map(|block| steps(block)) {
                let fault = fault(&command, &expected, directory.path());
                faults.extend(fault.map(|fault| format!("{}:\n{fault}", path.display())));
                count += 1;
            }
        }
        assert!(faults.is_empty(), "{}", faults.join("\n"));
        assert!(count > 0);
    }

    #[test]
    fn dots_match_any_text_and_nothing_else_does() {
        assert!(matches("a\n...\nz", "a\nz") && matches("a\n...\nz", "a\nb\nc\nz \n") && matches("...", ""));
        assert!(matches("1,...,ok\n...", "1,2.5,ok\n2,,lost\n"));
        assert!(!matches("a\n...\nz", "a\nz\nmore") && !matches("a...a", "a") && !matches("", "noise"));
    }

    #[test]
    fn a_wrong_output_or_a_failure_is_a_fault() {
        let directory = tempfile::tempdir().unwrap();
        let faults = |block| {
            steps(block).iter().filter_map(|(line, shown)| fault(line, shown, directory.path())).count()
        };
        assert_eq!(faults("$ cat > a <<'END'\n$ one\nEND\n$ cat \\\n  a | tr -d '$ '\none\n"), 0);
        assert_eq!(faults("$ echo one\ntwo\n$ false\n"), 2);
    }
}
