//! What only the first rows of a log can show: a column that numbers them, a spreadsheet's days, and a status in
//! which 1 is success.

use std::collections::{HashMap, HashSet};

use super::number::Numbers;
use super::schema::Field;
use super::settings::Settings;
use super::shape::{Header, Shape};
use super::unit::Quantity;
use super::wide::is_other_quantity;
use super::words::{is_missing, is_no_answer};
use crate::escape::quoted;
use crate::options::DecimalMark;
use crate::text::time::could_be_days;

/// The cells of some rows.
pub(super) type Rows = [Vec<String>];

/// Fewer rows than this go up by chance.
const LEAST_COUNTED_ROWS: usize = 3;
/// A round has no more anchors than this, so a longer run of numbers that go up is no list of anchors.
const LONGEST_ROUND: usize = nanoloc_protocol::MAX_PEERS;
/// As days this is 85 s between rounds; as seconds, over a thousand rounds a second.
const LONGEST_STEP_DAYS: f64 = 0.000_99;

/// Whether a first row leaves something open that further rows would settle.
pub(super) fn raises_questions(header: &Header, settings: &Settings, first: &Rows) -> bool {
    let first_cell = |index| column(first, index).next();
    let is_whole = |index| first_cell(index).is_some_and(|cell| whole_number(cell).is_some());
    let is_code =
        |index| first_cell(index).is_some_and(|status| number(status).is_some() || bit(status).is_some());
    header.vague_column(Field::Tag).and_then(first_cell).is_some()
        || header.vague_column(Field::Anchor).is_some_and(is_whole)
        || bare_times(header).and_then(first_cell).and_then(number).is_some_and(could_be_days)
        || settings.successes.stated.is_empty() && header.index_of(Field::Status).is_some_and(is_code)
}

/// Puts what the rows show into the settings. Returns warnings, for the guesses that change what a value means.
pub(super) fn infer(header: &Header, rows: &Rows, settings: &mut Settings) -> Vec<String> {
    let mut warnings = Vec::new();
    settings.row_counter = row_counter(header, rows, settings).map(|index| header.names[index].clone());
    let without_counter = settings.header(&header.names).ok();
    let header = without_counter.as_ref().unwrap_or(header);
    if let Some(index) = bare_times(header).filter(|&index| are_days(header, rows, index)) {
        settings.times_in_days = true;
        warnings.push(format!(
            "the times are taken as a spreadsheet's days; if they are seconds, say so with {}",
            header.flag_renaming(index, "time_s")
        ));
    }
    if let Some((one, is_certain)) =
        one_as_success(header, rows).filter(|_| settings.successes.stated.is_empty())
    {
        if !is_certain {
            warnings.push(format!(
                "most distances have the status {}, so that is taken as success; if 0 is, say so with --status-ok 0",
                quoted(&one)
            ));
        }
        settings.successes.stated = vec![one];
    }
    warnings
}

fn row_counter(header: &Header, rows: &Rows, settings: &Settings) -> Option<usize> {
    let counts = |&index: &usize| {
        let numbers: Vec<u64> = column(rows, index).filter_map(whole_number).collect();
        numbers.len() >= LEAST_COUNTED_ROWS && numbers.is_sorted_by(|a, b| a < b)
    };
    // One round of anchors 1 to 4 goes up too. There it takes another column that could name them.
    let cannot_be_anchors = |&index: &usize| {
        let Ok(without) = settings.header_without(&header.names, Some(&header.names[index])) else {
            return false;
        };
        rows.len() > LONGEST_ROUND
            || without.index_of(Field::Anchor).is_some_and(|other| distinct(rows, other) > 1)
    };
    let anchor = header.vague_column(Field::Anchor).filter(counts).filter(cannot_be_anchors);
    // A tag that never comes twice could never be located, so that is a database's key.
    let is_unique = |&index: &usize| rows.len() > LONGEST_ROUND && distinct(rows, index) == rows.len();
    anchor.or(header.vague_column(Field::Tag).filter(|index| counts(index) || is_unique(index)))
}

/// Goes by the time from one range of a pair to its next: within a round, seconds may differ very little too.
fn are_days(header: &Header, rows: &Rows, index: usize) -> bool {
    let (mut latest, mut steps) = (HashMap::new(), Vec::new());
    for row in rows {
        let Some(time) = row.get(index).and_then(|cell| number(cell)) else { continue };
        let pair =
            [Field::Tag, Field::Anchor].map(|field| header.index_of(field).and_then(|index| row.get(index)));
        steps.extend(latest.insert(pair, time).map(|before| time - before).filter(|step| *step > 0.0));
    }
    if steps.is_empty() {
        let times: Vec<_> = column(rows, index).filter_map(number).collect();
        steps.extend(times.windows(2).map(|pair| pair[1] - pair[0]).filter(|step| *step > 0.0));
    }
    steps.sort_by(f64::total_cmp);
    column(rows, index).find_map(number).is_some_and(could_be_days)
        && steps.get(steps.len() / 2).is_some_and(|step| *step < LONGEST_STEP_DAYS)
}

/// How the status 1 is spelt, if it is the one that goes with real distances; and whether another status is
/// there that never does.
fn one_as_success(header: &Header, rows: &Rows) -> Option<(String, bool)> {
    let index = header.index_of(Field::Status)?;
    let has_distance = |row: &&Vec<String>| {
        let mut cells = header.ranges.iter().filter_map(|column| row.get(column.index));
        cells.any(|cell| !is_missing(cell) && !number(cell).is_some_and(is_no_answer))
    };
    let statuses: Vec<_> = rows.iter().filter(has_distance).filter_map(|row| row.get(index)).collect();
    let ones: Vec<_> = statuses.iter().filter(|status| bit(status) == Some(true)).collect();
    let is_certain =
        ones.len() == statuses.len() && column(rows, index).any(|status| bit(status) != Some(true));
    (2 * ones.len() > statuses.len()).then(|| ((*ones[0]).clone(), is_certain))
}

/// Whether a table that seems to be of one pair has a column which may name anchors after all: one with a few
/// names or whole numbers that come again and again, or that differ between the rows of one time.
pub(super) fn may_hide_anchors(header: &Header, rows: &Rows) -> bool {
    let times_repeat = header.index_of(Field::Time).is_some_and(|index| distinct(rows, index) < rows.len());
    let could_name = |index: usize| {
        let values = distinct(rows, index);
        !header.uses(index)
            && !is_other_quantity(&header.names[index])
            && column(rows, index)
                .all(|cell| !cell.is_empty() && !cell.starts_with('-') && !cell.contains(['.', ',']))
            && values > 1
            && (2 * values <= rows.len() || values <= LONGEST_ROUND && times_repeat)
    };
    header.shape == Shape::OnePair
        && header.index_of(Field::Anchor).is_none()
        && (0..header.names.len()).any(could_name)
}

/// The column of times, if the header gives it no unit.
fn bare_times(header: &Header) -> Option<usize> {
    header
        .fields
        .iter()
        .find(|found| found.field == Field::Time && found.unit.is_none())
        .map(|found| found.index)
}

fn column(rows: &Rows, index: usize) -> impl Iterator<Item = &str> {
    rows.iter().filter_map(move |row| row.get(index)).map(String::as_str)
}

fn distinct(rows: &Rows, index: usize) -> usize {
    column(rows, index).collect::<HashSet<_>>().len()
}

fn number(cell: &str) -> Option<f64> {
    let mut numbers = Numbers::new(Quantity::Time, None, None, DecimalMark::Point);
    numbers.read(cell).ok().filter(|number| !number.has_unit).map(|number| number.value)
}

fn whole_number(cell: &str) -> Option<u64> {
    cell.strip_suffix(".0").unwrap_or(cell).parse().ok()
}

fn bit(status: &str) -> Option<bool> {
    let value = status.strip_prefix("0x").map_or_else(|| number(status), |digits| digits.parse().ok())?;
    (value == 0.0 || value == 1.0).then_some(value == 1.0)
}
