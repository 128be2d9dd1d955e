//! The rows of a range log, as `range` and `locate --log` write them.

use std::io;

use nanoloc_formats::log::Record;

use super::{Cell, Rows};

/// The columns of a range log.
pub const COLUMNS: [&str; 5] = ["time_s", "tag", "anchor", "distance_m", "status"];

/// Adds one record to rows that have [`COLUMNS`].
pub fn write(rows: &mut Rows, record: &Record) -> io::Result<()> {
    rows.write(&[
        Cell::Time(record.time_s),
        Cell::Text(record.tag),
        Cell::Text(record.anchor),
        Cell::metres(record.distance_m.ok()),
        Cell::Text(record.distance_m.err().unwrap_or("ok")),
    ])
}
