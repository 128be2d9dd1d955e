//! The flags that choose a format and a destination.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use color_eyre::{Report, Result, Section};

use super::guard::{self, Product};
use crate::paths;
use crate::report::{Destination, Format, IfExists, OpenError, Rows, colour_allowed, note, warn};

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

    /// Replace every output file that exists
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
        let named_json = self.file().map(Format::of_file) == Some(Format::Json);
        if self.is_for_people() {
            Format::Table { colour: colour_allowed(&io::stdout()) }
        } else if self.json || (named_json && !self.csv) {
            Format::Json
        } else {
            Format::Csv
        }
    }

    /// Refuses, before anything is touched, if one of the files to be `written` is also `read` or is in the way.
    pub fn check(&self, read: &[Option<&Path>], written: &[(Option<&Path>, Product)]) -> Result<()> {
        guard::check(read, written, self.if_exists())
    }

    /// The command's rows, in the chosen format and place.
    pub fn rows(&self, columns: &[&str]) -> Result<Rows> {
        self.rows_to(self.file().unwrap_or(Path::new("-")), self.format(), columns)
    }

    /// The same, where a file from the first release lacks the last `added` columns and may still be added to.
    pub fn rows_with_added(&self, columns: &[&str], added: usize) -> Result<Rows> {
        let path = self.file().unwrap_or(Path::new("-"));
        self.announce(path, Product::Rows(columns))?;
        Destination::create(path, self.if_exists())
            .and_then(|out| Rows::with_added(out, self.format(), columns, added))
            .map_err(advise)
    }

    /// Rows in a second file, such as `--log`, under the same rule for one that exists.
    pub fn rows_to(&self, path: &Path, format: Format, columns: &[&str]) -> Result<Rows> {
        self.announce(path, Product::Rows(columns))?;
        Destination::create(path, self.if_exists())
            .and_then(|out| Rows::new(out, format, columns))
            .map_err(advise)
    }

    /// Rows that replace a file only when `fill` has written them all.
    pub fn table_to(
        &self,
        path: &Path,
        format: Format,
        columns: &[&str],
        fill: impl FnOnce(&mut Rows) -> io::Result<()>,
    ) -> Result<()> {
        self.announce(path, Product::Table(columns))?;
        let write = |out| {
            let mut rows = Rows::new(out, format, columns)?;
            fill(&mut rows)?;
            Ok(rows.finish()?)
        };
        Destination::write_whole(path, self.if_exists(), write).map_err(advise)
    }

    /// A file that cannot be added to. A capture grows frame by frame; anything else appears when it is complete.
    pub fn create(&self, path: &Path, product: Product) -> Result<Destination> {
        self.announce(path, product)?;
        let if_exists = if self.force { IfExists::Replace } else { IfExists::Refuse };
        match product {
            Product::Capture { .. } => Destination::create(path, if_exists),
            _ => Destination::create_whole(path, if_exists),
        }
        .map_err(advise)
    }

    /// The command's output as NMEA sentences, which may follow those of an earlier run.
    pub fn sentences(&self) -> Result<Destination> {
        let path = self.file().unwrap_or(Path::new("-"));
        self.announce(path, Product::Sentences)?;
        Destination::create(path, self.if_exists()).map_err(advise)
    }

    /// Says what is about to happen to a file, if that may come as a surprise.
    fn announce(&self, path: &Path, product: Product) -> Result<()> {
        self.check(&[], &[(Some(path), product)])?;
        guard::misnamed(path, product).into_iter().for_each(warn);
        if self.force && path != Path::new("-") && paths::is_file(path) {
            note(format_args!("replacing {}", paths::shown(path)));
        }
        Ok(())
    }

    fn if_exists(&self) -> IfExists {
        match (self.append, self.force) {
            (true, _) => IfExists::Append,
            (_, true) => IfExists::Replace,
            _ => IfExists::Refuse,
        }
    }
}

fn advise(error: OpenError) -> Report {
    match error {
        OpenError::Io(cause) => cause.into(),
        error => Report::new(error).suggestion("choose another name"),
    }
}
