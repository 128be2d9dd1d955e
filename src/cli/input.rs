//! The flags that say how to read a file.

use std::io::{self, IsTerminal};
use std::path::Path;

use color_eyre::eyre::eyre;
use color_eyre::{Report, Result, Section};

use super::shell::shell_word;
use super::slips::how_to_read;
use crate::formats::anchors::{AnchorList, SiteMap};
use crate::formats::log::{Hints, LogOptions, LogReader};
use crate::formats::{DecimalMark, Encoding, FileKind, Options, Source, Unit};
use crate::paths::shown;
use crate::report::{StandardInput, note, warn};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading files")]
pub struct InputArgs {
    /// Stop at a bad row instead of skipping it
    #[arg(long)]
    pub strict: bool,

    /// The log's columns in order, in place of its header or its JSON keys; - skips one
    #[arg(long, value_name = "NAMES", value_delimiter = ',', allow_hyphen_values = true)]
    columns: Vec<String>,

    /// The unit of a log's distances, where its header gives none: m, cm, mm, ft or in
    #[arg(long)]
    unit: Option<Unit>,

    /// The unit of an anchor list's lengths, where its header gives none [default: m]
    #[arg(long, value_name = "UNIT")]
    anchor_unit: Option<Unit>,

    /// The values of a log's status column that mean success [default: ok, 0, true and the like]
    #[arg(long, value_name = "A,B", value_delimiter = ',', allow_negative_numbers = true)]
    status_ok: Vec<String>,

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

    /// Reads a log up to its first record, and expects these `anchors` in it. A file of another kind is named for
    /// what it is.
    pub fn open_log(&self, path: &Path, options: LogOptions, anchors: &[String]) -> Result<LogReader> {
        let mut hints = Hints::default();
        hints.anchors = anchors.to_vec();
        self.open_hinted_log(path, options, hints)
    }

    /// The same, for a command that knows more about the log.
    pub fn open_hinted_log(&self, path: &Path, options: LogOptions, mut hints: Hints) -> Result<LogReader> {
        hints.successes = self.status_ok.clone();
        let mut log = LogReader::with_hints(open(path)?, options, hints);
        let mut outcome = log.recognise();
        // On a terminal a pipe is waited for here, since a live view would hide what there is to say about it.
        while outcome.is_ok() && log.is_waiting() && io::stderr().is_terminal() {
            outcome = log.recognise();
        }
        outcome.map_err(|error| match FileKind::of(path) {
            None | Some(FileKind::RangeLog) => Report::new(error),
            Some(kind) => eyre!("{} is {}, and no range log", shown(path), kind.noun())
                .suggestion(how_to_read(kind, &shell_word(path), None)),
        })?;
        tell_a_person(log.understanding());
        Ok(log)
    }

    /// An anchor list or a site file, with a warning for each skipped row.
    pub fn anchors(&self, path: &Path) -> Result<AnchorList> {
        self.site_map(path).map(|site| site.list)
    }

    /// The same, with the names, the floor plan and the place on the globe.
    pub fn site_map(&self, path: &Path) -> Result<SiteMap> {
        let (site, understanding) = SiteMap::read(open(path)?, &self.options(), self.anchor_unit, warn)?;
        tell_a_person(understanding);
        Ok(site)
    }
}

/// A script's author has seen how the file is read, and its error output stays as it was.
fn tell_a_person(understanding: Option<String>) {
    understanding.filter(|_| io::stderr().is_terminal()).into_iter().for_each(note);
}

/// The file at `path`, or standard input for `-`.
pub fn open(path: &Path) -> Result<Source, crate::formats::Error> {
    if path == Path::new("-") {
        Ok(Source::standard_input(StandardInput::open("otherwise name a file, or a board with --port")))
    } else {
        Source::open(path)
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
