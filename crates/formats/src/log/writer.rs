//! Writing a range log.

use std::io;

use nanoloc_protocol::{Address, Cause, Millimetres, Outcome};

use super::record::Record;
use crate::rows::{Cell, RowSink};

/// The columns of a range log.
pub const COLUMNS: [&str; 5] = ["time_s", "tag", "anchor", "distance_m", "status"];

/// Adds a record from another log to rows that have the [`COLUMNS`].
pub fn write(rows: &mut impl RowSink, record: &Record) -> io::Result<()> {
    write_row(rows, record.time_s, [record.tag, record.anchor].map(Cell::Text), record.distance_m)
}

/// Adds a round as a node reports it. The round goes out in one write, so that a log never ends in half of one.
pub fn write_round(
    rows: &mut impl RowSink,
    time_s: f64,
    initiator: Address,
    ranges: &[(Address, Outcome)],
) -> io::Result<()> {
    for (responder, outcome) in ranges {
        let distance_m = outcome.map(Millimetres::metres).map_err(Cause::name);
        write_row(rows, time_s, [Cell::Shown(&initiator), Cell::Shown(responder)], distance_m)?;
    }
    rows.flush()
}

fn write_row(
    rows: &mut impl RowSink,
    time_s: f64,
    [tag, anchor]: [Cell; 2],
    distance_m: Result<f64, &str>,
) -> io::Result<()> {
    let status = Cell::Text(distance_m.err().unwrap_or("ok"));
    rows.write(&[Cell::Time(time_s), tag, anchor, Cell::metres(distance_m.ok()), status])
}
