//! `nanoloc man`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fs, iter};

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use color_eyre::Result;
use color_eyre::eyre::WrapErr;

use super::exit::Usage;
use crate::report::{Destination, printable};

const EXAMPLES: &str = "\
Examples:
  nanoloc man locate | man -l -                 Read the page of one command
  nanoloc man --dir ~/.local/share/man/man1     Install every page";

const EXIT_STATUS: [(&str, &str); 3] = [
    ("0", "Done. This includes a stream ended by Ctrl-C, or by a closed pipe."),
    ("1", "Failed."),
    ("2", "Wrong usage."),
];

/// Print a manual page, or write all of them to a folder
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The command whose page to print [default: the page of nanoloc itself]
    command: Option<String>,

    /// Write every page into this folder instead
    #[arg(long, conflicts_with = "command", value_hint = clap::ValueHint::DirPath)]
    dir: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let mut root = super::command().disable_help_subcommand(true);
    root.build();
    if let Some(dir) = args.dir {
        let file = |command: &Command| Ok((Man::new(command.clone()).get_filename(), page(command)?));
        return write_files(&dir, with_descendants(&root).into_iter().map(file));
    }
    let command = match args.command {
        None => &root,
        Some(name) => root.find_subcommand(&name).ok_or_else(|| {
            let names: Vec<_> = root.get_subcommands().map(Command::get_name).collect();
            Usage(format!("there is no command '{}'; choose from {}", printable(&name), names.join(", ")))
        })?,
    };
    Ok(Destination::stdout().write_all(&page(command)?)?)
}

/// Writes generated files, given by name and content, into a folder that is made if need be.
pub fn write_files(dir: &Path, files: impl Iterator<Item = io::Result<(String, Vec<u8>)>>) -> Result<()> {
    let cannot = |verb: &str, path: &Path| format!("cannot {verb} {}", printable(&path.to_string_lossy()));
    fs::create_dir_all(dir).wrap_err_with(|| cannot("make the folder", dir))?;
    for file in files {
        let (name, content) = file?;
        let path = dir.join(name);
        fs::write(&path, content).wrap_err_with(|| cannot("write", &path))?;
    }
    Ok(())
}

fn with_descendants(command: &Command) -> Vec<&Command> {
    let shown = command.get_subcommands().filter(|command| !command.is_hide_set());
    iter::once(command).chain(shown.flat_map(with_descendants)).collect()
}

fn page(command: &Command) -> io::Result<Vec<u8>> {
    let name = command.get_display_name().unwrap_or(command.get_name());
    let man = Man::new(command.clone());
    let mut page = Vec::new();
    // The generator's own title line drops an empty date, which shifts the fields after it.
    writeln!(
        page,
        r#".TH {} 1 "" "nanoloc {}" "nanoloc manual""#,
        name.to_uppercase(),
        env!("CARGO_PKG_VERSION")
    )?;
    // A flag that is hyphenated can be neither searched for nor copied.
    writeln!(page, ".nh\n.ad l")?;
    man.render_name_section(&mut page)?;
    synopsis(command).to_writer(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    if command.has_subcommands() {
        man.render_subcommands_section(&mut page)?;
    }
    closing_sections(command).to_writer(&mut page)?;
    Ok(page)
}

/// The usage line of the help. The generator's own lists every flag, but not the values that they take.
fn synopsis(command: &Command) -> Roff {
    let usage = command.clone().render_usage().to_string();
    let mut roff = Roff::new();
    roff.control("SH", ["SYNOPSIS"]);
    for line in usage.trim_start_matches("Usage:").lines() {
        roff.text([bold(line.trim())]).control("br", []);
    }
    roff
}

/// The text after the help keeps its line breaks. Its headings become sections, and an example goes below its purpose.
fn closing_sections(command: &Command) -> Roff {
    let mut roff = Roff::new();
    let after_help = command.get_after_long_help().or(command.get_after_help()).map(ToString::to_string);
    for line in after_help.unwrap_or_default().lines() {
        match line.strip_suffix(':').filter(|heading| !heading.starts_with(' ') && heading.len() < 30) {
            Some(heading) => roff.control("SH", [heading.to_uppercase().as_str()]).control("nf", []),
            None => match line.trim().split_once("  ") {
                Some((example, purpose)) => {
                    roff.text([roman(purpose.trim())]).text([roman("    "), bold(example)])
                }
                None if line.starts_with(' ') => roff.text([roman("    "), bold(line.trim())]),
                None => roff.text([roman(line)]),
            }
            .control("sp", []),
        };
    }
    roff.control("fi", []).control("SH", ["EXIT STATUS"]);
    for (status, meaning) in EXIT_STATUS {
        roff.control("TP", []).text([bold(status)]).text([roman(meaning)]);
    }
    if command.get_name() != "nanoloc" {
        roff.control("SH", ["SEE ALSO"]).text([bold("nanoloc"), roman("(1)")]);
    }
    roff
}
