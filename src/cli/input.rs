//! The flags that say how to read a file.

use std::collections::HashMap;
use std::path::Path;

use color_eyre::Result;

use crate::formats::anchors::AnchorList;
use crate::formats::limits::MAX_TAGS;
use crate::formats::log::{Event, LogOptions, LogReader, Record};
use crate::formats::{DecimalMark, Encoding, Options, Source, Unit};
use crate::interrupt;
use crate::positioning::Refusal;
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

/// Hands each record to `take` until the log ends, Ctrl-C is pressed or `take` returns false.
/// `None` means that the log would wait for input, so output should be flushed.
pub fn each_record(log: &mut LogReader, mut take: impl FnMut(Option<Record>) -> Result<bool>) -> Result<()> {
    let mut latest_s = HashMap::<String, f64>::new();
    while let Some(event) = log.next_event()? {
        let wanted = match event {
            Event::Range(record) => {
                let backwards = step_back(&mut latest_s, &record);
                let wanted = take(Some(record))?;
                backwards.map(|why| log.doubt(&why.to_string(), "the row is kept")).transpose()?;
                wanted
            }
            Event::Idle { .. } => take(None)?,
            Event::Seam => true,
            Event::Note(note) => {
                warn(note);
                true
            }
        };
        if !wanted || interrupt::requested() {
            log.stop();
        }
    }
    Ok(())
}

/// Follows each tag's time, and says when a record lies before the one above it.
fn step_back(latest_s: &mut HashMap<String, f64>, &Record { tag, time_s, .. }: &Record) -> Option<Refusal> {
    let Some(entry) = latest_s.get_mut(tag) else {
        if latest_s.len() < MAX_TAGS {
            latest_s.insert(tag.to_owned(), time_s);
        }
        return None;
    };
    let latest_s = std::mem::replace(entry, time_s);
    (time_s < latest_s).then(|| Refusal::Backwards { tag: tag.to_owned(), latest_s, time_s })
}
