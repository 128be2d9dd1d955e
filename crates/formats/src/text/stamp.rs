//! The time stamps that terminal programs and loggers put before each line.

use super::time::{self, MAX_SECONDS, Moment};
use super::trim;

/// `Thu May 2 8:00:00 AM CEST 2024`
const MOST_WORDS: usize = 7;
const BRACKETS: [(char, char); 3] = [('[', ']'), ('(', ')'), ('<', '>')];
/// What shows that the line was received.
const ARROWS: [&str; 8] = ["->", "→", ">>", ">", "<<", "RX:", "Rx:", "RX>"];
/// These also stand between cells, or before a negative number, so they count only with a space after them.
const DIVIDERS: [&str; 3] = [": ", "- ", "| "];

/// A line that starts with a time.
#[derive(Clone, Copy)]
pub(crate) struct Stamped<'a> {
    pub moment: Moment,
    /// Whether brackets or an arrow set the time apart. If not, it may as well be the line's first cell.
    pub is_set_apart: bool,
    /// Whether it is a number and nothing else, which could be anything.
    pub is_bare_number: bool,
    pub text: &'a str,
}

/// Takes the stamp off a line, if it has one.
pub(crate) fn split(line: &str) -> Option<Stamped<'_>> {
    let line = trim(line);
    let bracketed = BRACKETS.iter().find_map(|&(open, close)| line.strip_prefix(open)?.split_once(close));
    let (moment, rest) = match bracketed {
        // `grabserial` adds the time since the line before.
        Some((inside, rest)) => {
            (time::parse(inside.trim(), "").or_else(|| seconds(inside.split_whitespace().next()?))?, rest)
        }
        None if line.starts_with(char::is_alphanumeric) => leading_time(line)?,
        None => return None,
    };
    let rest = trim(rest);
    let after_arrow = ARROWS.iter().find_map(|arrow| rest.strip_prefix(arrow));
    let text =
        after_arrow.or_else(|| DIVIDERS.iter().find_map(|mark| rest.strip_prefix(mark))).unwrap_or(rest);
    let is_set_apart = bracketed.is_some() || after_arrow.is_some();
    let is_bare_number = !is_set_apart && line.split_whitespace().next().and_then(seconds) == Some(moment);
    (!text.starts_with([',', ';'])).then(|| Stamped {
        moment,
        is_set_apart,
        is_bare_number,
        text: trim(text),
    })
}

/// Takes off a time that a script has put before the line as a cell, if what follows starts as no cell of a table.
pub(crate) fn split_first_cell(line: &str) -> Option<Stamped<'_>> {
    let (cell, text) = line.split_once([',', ';'])?;
    let moment = time::parse(trim(cell), "").or_else(|| seconds(trim(cell)))?;
    let text = trim(text);
    let is_no_cell = text.starts_with(['#', '*']) || text.starts_with("DIST,") || text.contains("]=");
    is_no_cell.then_some(Stamped { moment, is_set_apart: false, is_bare_number: false, text })
}

/// A quick test for the usual stamps that are set apart, which few other lines pass.
#[inline]
pub(crate) fn may_be_set_apart(line: &str) -> bool {
    match line.as_bytes() {
        [b'[' | b'(' | b'<', ..] => true,
        [_, b':', ..] | [_, _, b':', ..] => line.contains('>'),
        _ => false,
    }
}

/// The longest run of words that is a time, and the rest of the line.
fn leading_time(line: &str) -> Option<(Moment, &str)> {
    let gaps = line.match_indices([' ', '\t']).map(|(at, _)| at);
    let ends: Vec<_> = gaps.filter(|&at| !line[..at].ends_with([' ', '\t'])).take(MOST_WORDS).collect();
    let words = |end: usize| line[..end].trim_end_matches(':');
    let clock = ends
        .iter()
        .chain([&line.len()])
        .rev()
        .find_map(|&end| Some((time::parse(words(end), "")?, &line[end..])));
    clock.or_else(|| ends.first().and_then(|&end| Some((seconds(words(end))?, &line[end..]))))
}

fn seconds(word: &str) -> Option<Moment> {
    let value = time::from_bare_number(word.parse().ok()?);
    (0.0..MAX_SECONDS).contains(&value).then_some(Moment::Seconds(value))
}
