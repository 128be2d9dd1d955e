//! Where the results of throughput tests go: rows, and the plot of a sweep.

use std::io;
use std::ops::Range;

use nanoloc_formats::rows::Cell;

use super::plot;
use super::rows::Rows;
use super::terminal::warn;
use crate::demo::throughput::{Measurement, Sweep, Test};

#[rustfmt::skip]
const COLUMNS: &[&str] = &[
    "sent", "delivered", "packet_error_rate", "goodput_kbps", "retries", "duplicates", "corrupt", "elapsed_s",
    "channel", "power_dbm",
];
/// Left out of the table, which then fits in 80 columns.
const DETAILS: Range<usize> = 5..8;

pub fn columns(is_for_people: bool) -> Vec<&'static str> {
    shown(is_for_people, COLUMNS)
}

fn shown<T: Copy>(is_for_people: bool, row: &[T]) -> Vec<T> {
    let hidden = if is_for_people { DETAILS } else { 0..0 };
    [&row[..hidden.start], &row[hidden.end..]].concat()
}

/// Adds a result to rows that have the [`columns`].
pub fn write_row(rows: &mut Rows, result: &Measurement, is_for_people: bool) -> io::Result<()> {
    let Measurement { test, sender, receiver } = result;
    if receiver.corrupt > 0 {
        warn(format_args!("{} payloads passed the radio's checksum with a wrong byte", receiver.corrupt));
    }
    rows.write(&shown(
        is_for_people,
        &[
            Cell::Count(sender.sent.into()),
            Cell::Count(receiver.delivered.into()),
            Cell::Fixed(result.packet_error_rate(), 4),
            Cell::Fixed(result.goodput_kbps(), 1),
            Cell::Count(sender.retries.into()),
            Cell::Count(receiver.duplicates.into()),
            Cell::Count(receiver.corrupt.into()),
            Cell::Fixed(result.elapsed_s(), 3),
            Cell::Count(test.radio.channel.number().into()),
            test.radio.power.dbm().map_or(Cell::Empty, |dbm| Cell::Fixed(dbm.into(), 1)),
        ],
    ))?;
    rows.flush()
}

/// The SVG of at least one result.
pub fn picture(sweep: Option<Sweep>, results: &[Measurement]) -> io::Result<String> {
    let by_power = sweep == Some(Sweep::Power);
    let point = |result: &Measurement| plot::SweepPoint {
        label: match result.test.radio.power.dbm() {
            Some(dbm) if by_power => dbm.to_string(),
            _ => result.test.radio.channel.number().to_string(),
        },
        goodput_kbps: result.goodput_kbps(),
        packet_error_rate: result.packet_error_rate(),
    };
    let mut points: Vec<_> = results.iter().map(point).collect();
    if by_power {
        points.reverse();
    }
    let Test { peer, size, acknowledged, .. } = results[0].test;
    let remark = if acknowledged { "" } else { ", no acknowledgements" };
    plot::sweep(&plot::Sweep {
        title: format!("Throughput to node {peer}: {size}-byte payloads{remark}"),
        x_label: if by_power { "transmit power (dBm, estimated)" } else { "logical channel" }.into(),
        points,
    })
}
