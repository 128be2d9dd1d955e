//! The flags that choose a format and a destination.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use color_eyre::{Report, Result, Section};

use super::exit::Usage;
use crate::paths;
use crate::protocol::Address;
use crate::report::{Destination, Format, IfExists, OpenError, Rows, colour_allowed, printable};

const APPEND_OR_FORCE: &str = "add to it with --append, or replace it with --force";
const FORCE: &str = "replace it with --force";

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Write CSV (the default into a pipe or a file)
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,

    /// Write JSON Lines (the default into a .json or .jsonl file)
    #[arg(long)]
    pub json: bool,

    /// Write to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// Add to a file that exists
    #[arg(long, conflicts_with = "force")]
    pub append: bool,

    /// Replace a file that exists
    #[arg(long)]
    pub force: bool,
}

impl OutputArgs {
    /// The file that `-o` names, unless that is `-`.
    pub fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// Whether standard output is a terminal that no flag has claimed for CSV or JSON.
    /// With `-o`, a live view may be shown there while the rows go to the file.
    pub fn terminal_is_free(&self) -> bool {
        io::stdout().is_terminal() && (self.file().is_some() || !(self.csv || self.json))
    }

    /// Whether the output is for a person: a table, or a live view in its place.
    pub fn is_for_people(&self) -> bool {
        self.file().is_none() && self.terminal_is_free()
    }

    pub fn format(&self) -> Format {
        let extension = self.file().and_then(Path::extension).map(|extension| extension.to_ascii_lowercase());
        let named_json = extension.is_some_and(|e| e == "json" || e == "jsonl" || e == "ndjson");
        if self.is_for_people() {
            Format::Table { colour: colour_allowed(&io::stdout()) }
        } else if self.json || (named_json && !self.csv) {
            Format::Json
        } else {
            Format::Csv
        }
    }

    /// The command's rows, in the chosen format and place.
    pub fn rows(&self, columns: &[&str]) -> Result<Rows> {
        self.rows_to(self.file().unwrap_or(Path::new("-")), self.format(), columns)
    }

    /// Rows in a second file, such as `--log`, under the same rule for one that exists.
    pub fn rows_to(&self, path: &Path, format: Format, columns: &[&str]) -> Result<Rows> {
        Destination::create(path, self.if_exists())
            .and_then(|out| Rows::new(out, format, columns))
            .map_err(|error| advise(error, APPEND_OR_FORCE))
    }

    /// A file that cannot be added to, such as a picture: one that exists needs `--force`.
    pub fn create(&self, path: &Path) -> Result<Destination> {
        let if_exists = if self.force { IfExists::Replace } else { IfExists::Refuse };
        Destination::create(path, if_exists).map_err(|error| advise(error, FORCE))
    }

    /// Fails as [`Self::rows_to`] would for a file that exists, but touches nothing.
    pub fn check_rows(&self, path: &Path) -> Result<()> {
        if self.append || self.force { Ok(()) } else { vacant(path, APPEND_OR_FORCE) }
    }

    /// Fails as [`Self::create`] would for a file that exists, or for a name that promises another format.
    pub fn check_plot(&self, path: &Path) -> Result<()> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if ["png", "jpg", "jpeg", "gif", "pdf"].iter().any(|other| extension == *other) {
            return Err(Usage("--plot draws SVG only; give it a name that ends in .svg".into()).into());
        }
        if self.force { Ok(()) } else { vacant(path, FORCE) }
    }

    fn if_exists(&self) -> IfExists {
        match (self.append, self.force) {
            (true, _) => IfExists::Append,
            (_, true) => IfExists::Replace,
            _ => IfExists::Refuse,
        }
    }

    /// Refuses an `-o` that names a file which the command reads.
    pub fn protect(&self, input: &Path) -> Result<()> {
        self.file().map_or(Ok(()), |output| keep_apart(output, input))
    }
}

/// Refuses to write to a file that the command also uses for something else.
pub fn keep_apart(output: &Path, other: &Path) -> Result<()> {
    let resolve = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let is_device = paths::is_special(output) || paths::is_special(other);
    if !is_device && resolve(output).is_some_and(|output| Some(output) == resolve(other)) {
        let name = output.display().to_string();
        let message =
            format!("{} is named twice, and writing would destroy it; choose another name", printable(&name));
        return Err(Usage(message).into());
    }
    Ok(())
}

fn vacant(path: &Path, advice: &'static str) -> Result<()> {
    let name = printable(&path.display().to_string()).into_owned();
    if paths::is_file(path) { Err(advise(OpenError::Exists(name), advice)) } else { Ok(()) }
}

fn advise(error: OpenError, if_exists: &'static str) -> Report {
    let advice = match error {
        OpenError::Exists(_) => if_exists,
        OpenError::Unlike { .. } => "write to another file, or replace this one with --force",
        OpenError::Io(cause) => return cause.into(),
    };
    Report::new(error).suggestion(advice)
}

/// For commands that take no file: catches `--csv log.csv`, and points to `-o`.
#[derive(clap::Args)]
pub struct StrayFile {
    #[arg(hide = true, value_name = "FILE", value_parser = point_to_output)]
    stray: Option<String>,
}

fn point_to_output(word: &str) -> Result<String, String> {
    Err(format!("this command takes no file, nor do --csv and --json; {}", what_was_meant(word)))
}

/// The likely intention behind a file name that stands on its own.
pub fn what_was_meant(word: &str) -> String {
    let name = printable(word);
    if name.to_lowercase().ends_with(".toml") {
        format!("to simulate that site, write `--sim={name}`")
    } else if word.parse::<Address>().is_ok() {
        format!("to name a node, write `--to {name}`")
    } else if Path::new(word).is_file() {
        format!(
            "to write over that file, use `-o {name} --force`; `range` and `sniff` read one with `--read {name}`"
        )
    } else if word.contains(['.', '/', '\\']) {
        format!("to write to that file, use `-o {name}`")
    } else {
        "everything is given by flags, such as `-o FILE`; --help lists them".into()
    }
}
