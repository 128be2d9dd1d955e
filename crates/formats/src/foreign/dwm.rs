//! The shell of a DWM1001 tag: `les` and `lec` lines, which say where each anchor stands.

use super::line::{Firmware, Line, Range, Ranges, is_hex, two_decimals};
use crate::limits::MAX_METRES;
use crate::site::Point;

const ID_DIGITS: usize = 4;
/// `AN<i>`, the id, three coordinates and the range.
const FIELDS_PER_ANCHOR: usize = 6;

pub(super) fn parse(line: &str) -> Option<Line> {
    let text = line.trim_start_matches("dwm>").trim_start();
    let (ranges, damage) = if let Some(fields) = text.strip_prefix("DIST,") {
        (lec(fields), "not a whole `DIST` line: its count and its anchors disagree")
    } else if text.split_once('[').is_some_and(|(id, _)| is_hex(id, ID_DIGITS)) {
        (les(text), "not a whole `id[x,y,z]=range` line")
    } else {
        return (text.len() < line.len() || text.starts_with("POS,")).then_some(Line::Chatter);
    };
    Some(match ranges {
        Some(ranges) if ranges.is_empty() => Line::Chatter,
        Some(ranges) => Line::Ranges(Ranges { firmware: Firmware::Dwm1001, time_s: None, tag: None, ranges }),
        None => Line::Damaged(damage),
    })
}

fn les(text: &str) -> Option<Vec<Range>> {
    let entries =
        text.split_whitespace().filter(|word| !word.starts_with("le_us=") && !word.starts_with("est["));
    let ranges = entries.map(|entry| {
        let (id, rest) = entry.split_once('[')?;
        let (position, distance) = rest.split_once("]=")?;
        range(id, &position.split(',').collect::<Vec<_>>(), distance)
    });
    let ranges: Vec<Range> = ranges.collect::<Option<_>>()?;
    // An anchor that comes twice means that two lines have run into each other.
    let repeats =
        |(at, range): (usize, &Range)| ranges[..at].iter().any(|earlier| earlier.anchor == range.anchor);
    (!ranges.iter().enumerate().any(repeats)).then_some(ranges)
}

fn lec(text: &str) -> Option<Vec<Range>> {
    let fields: Vec<&str> = text.split(',').map(str::trim).collect();
    let (count, fields) = fields.split_first()?;
    let (anchors, rest) =
        fields.split_at_checked(count.parse::<usize>().ok()?.checked_mul(FIELDS_PER_ANCHOR)?)?;
    if rest.first().is_some_and(|next| *next != "POS") || text.contains("DIST") {
        return None;
    }
    let entries = anchors.chunks_exact(FIELDS_PER_ANCHOR);
    entries
        .map(|entry| range(entry[1], &entry[2..5], entry[5]).filter(|_| entry[0].starts_with("AN")))
        .collect()
}

fn range(id: &str, position: &[&str], distance: &str) -> Option<Range> {
    let metres = |text| two_decimals(text).filter(|value| value.abs() <= MAX_METRES);
    let &[x, y, z] = position else { return None };
    let position = Point { x: metres(x)?, y: metres(y)?, z: Some(metres(z)?) };
    let distance_m = Ok(metres(distance)?);
    is_hex(id, ID_DIGITS).then(|| Range { anchor: Some(id.to_owned()), position: Some(position), distance_m })
}
