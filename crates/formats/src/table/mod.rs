//! The one reader behind range logs, anchor lists and truth files: lines in, checked rows out.
//!
//! `start` finds the header, `shape` what its names mean, and `sample` what only the first rows can show. From then
//! on each line goes through `cells` and `layout`, with no allocation. It uses `text`, and knows no firmware.

mod cells;
mod column;
mod describe;
mod ending;
mod given;
mod header;
mod keyed;
mod layout;
mod name;
mod number;
mod pattern;
mod reader;
mod row;
mod sample;
mod schema;
mod settings;
mod shape;
mod start;
mod unit;
mod wide;
mod words;

pub(crate) use reader::{LineKind, Table};
pub(crate) use row::{NO_ANSWER, Reading, Row};
pub(crate) use schema::{ANCHOR_LIST, Field, GLOBE_ANCHOR_LIST, RANGE_LOG, TRUTH};
pub(crate) use settings::Settings;
pub use unit::Unit;

use crate::error::Error;
use crate::faults::Faults;
use crate::options::Encoding;
use crate::text::{Lines, Next, Source};

/// Hands each good row of a whole file to `take`. Returns what had to be guessed, in words.
pub(crate) fn read_all(
    source: Source,
    settings: Settings,
    encoding: Option<Encoding>,
    faults: &mut Faults,
    mut take: impl FnMut(&Row, &mut Faults) -> Result<(), Error>,
) -> Result<Vec<String>, Error> {
    let (mut lines, mut table, mut rows) = (Lines::new(source, encoding), Table::new(settings), 0u64);
    loop {
        match lines.advance(faults)? {
            Next::Idle => {}
            Next::End => break,
            // Only a log has to look ahead.
            Next::Line => match table.feed(&lines.text, lines.terminated, Some(&[]), faults)? {
                LineKind::Row => {
                    rows += 1;
                    take(&table.row, faults)?;
                }
                LineKind::Title => table.pass_title(&lines.text, faults)?,
                LineKind::Header | LineKind::Nothing | LineKind::Undecided => {}
            },
        }
    }
    faults.pass_on_remarks();
    table.finish(faults)?;
    faults.sum_up();
    if rows == 0 {
        let first = faults.notes.pop_front().map(|note| format!(" ({note})")).unwrap_or_default();
        return Err(faults.file_error(format!("it has a header but no usable rows{first}")));
    }
    Ok(table.guesses())
}
