//! The flags that say how to read a file.

use std::io::{self, IsTerminal};
use std::path::Path;

use color_eyre::Result;

use crate::formats::anchors::AnchorList;
use crate::formats::log::LogOptions;
use crate::formats::{DecimalMark, Encoding, Options, Source, Unit};
use crate::report::warn;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading files")]
pub struct InputArgs {
    /// Stop at a bad row instead of skipping it
    #[arg(long)]
    pub strict: bool,

    /// The log's columns in order, in place of its header; - skips one
    #[arg(long, value_name = "NAMES", value_delimiter = ',', allow_hyphen_values = true)]
    columns: Vec<String>,

    /// The unit of a log's distances, where its header gives none: m, cm, mm, ft or in
    #[arg(long)]
    unit: Option<Unit>,

    /// The decimal mark, where 1,234 is ambiguous: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,

    /// The encoding of text that is not Unicode [default: windows-1252]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

impl InputArgs {
    pub fn options(&self) -> Options {
        Options { strict: self.strict, encoding: self.encoding, decimal: self.decimal }
    }

    /// The command adds its own `--interval`, `--from` and `--to`.
    pub fn log_options(&self) -> LogOptions {
        LogOptions {
            file: self.options(),
            unit: self.unit,
            columns: self.columns.clone(),
            ..LogOptions::default()
        }
    }

    /// An anchor list or a site file, with a warning for each skipped row.
    pub fn anchors(&self, path: &Path) -> Result<AnchorList> {
        Ok(AnchorList::read(Source::open(path)?, &self.options(), warn)?)
    }
}

/// A service or a scheduled job has `/dev/null` for its input, and means the live network.
pub fn has_piped_input() -> bool {
    #[cfg(unix)]
    if Path::new("/dev/stdin")
        .metadata()
        .is_ok_and(|about| std::os::unix::fs::FileTypeExt::is_char_device(&about.file_type()))
    {
        return false;
    }
    !io::stdin().is_terminal()
}
