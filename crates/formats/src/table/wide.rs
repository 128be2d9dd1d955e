//! Finds the distances in a header that has a column for each anchor.

use super::name::{Name, PATH_MARKS};
use super::unit::{Quantity, Unit};
use crate::names::{key, same_hex_digits};

/// Words that make a column a distance, whatever else its name says. The single letters count only as a last resort.
const DISTANCE_WORDS: [&[&str]; 2] =
    [&["distance", "distances", "dist", "dists", "dis", "range", "ranges", "rng", "rtt"], &["d", "r"]];
/// Words that make a column the name of the anchor beside it.
const NAME_WORDS: [&[&str]; 2] = [&["id", "addr", "address", "mac", "name"], &["anchor", "beacon", "a"]];
const FILLERS: [&str; 6] = ["to", "from", "field", "data", "arr", "value"];
/// What else people log beside their ranges.
const OTHER_WORDS: [&str; 52] = [
    "rssi",
    "rss",
    "rx",
    "tx",
    "fp",
    "power",
    "pwr",
    "dbm",
    "db",
    "snr",
    "quality",
    "q",
    "qf",
    "std",
    "stddev",
    "sigma",
    "var",
    "variance",
    "error",
    "err",
    "residual",
    "status",
    "valid",
    "true",
    "truth",
    "gt",
    "real",
    "raw",
    "filtered",
    "smoothed",
    "corrected",
    "mean",
    "avg",
    "min",
    "max",
    "offset",
    "x",
    "y",
    "z",
    "height",
    "time",
    "stamp",
    "seq",
    "count",
    "angle",
    "aoa",
    "los",
    "nlos",
    "temp",
    "temperature",
    "battery",
    "covariance",
];

/// Whose distance a column holds.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Peer {
    /// That of the anchor which this column names.
    Column(usize),
    Named(String),
    /// The log does not say.
    Unnamed,
}

/// A column of distances.
#[derive(Clone)]
pub(super) struct RangeColumn {
    pub peer: Peer,
    pub index: usize,
    pub unit: Option<Unit>,
}

/// Whether a name is that of something which is neither a distance nor a node.
pub(super) fn is_other_quantity(name: &str) -> bool {
    Name::new(name).words().any(|word| OTHER_WORDS.contains(&split_number(&word).0))
}

struct Candidate<'a> {
    index: usize,
    bare: &'a str,
    /// What is left of the name beside a word for distance.
    label: Option<&'a str>,
    unit: Option<Unit>,
    /// Its name among the expected anchors.
    listed: Option<&'a str>,
}

/// The columns of distances among `names`, with those already `taken` left out. `anchors` are the names to expect.
pub(super) fn find(names: &[&str], taken: &[usize], anchors: &[String]) -> Vec<RangeColumn> {
    let free = || (0..names.len()).filter(|index| !taken.contains(index));
    let mut candidates: Vec<_> = free().filter_map(|index| candidate(index, names[index], anchors)).collect();
    let name_columns: Vec<_> = free().filter_map(|index| Some((name_label(names[index])?, index))).collect();
    let paired: Vec<_> = candidates.iter().filter_map(|column| pair(column, &name_columns)).collect();
    if !paired.is_empty() {
        return paired;
    }
    let is_marked = |column: &Candidate| column.label.is_some() || column.unit.is_some();
    if candidates.iter().any(is_marked)
        && !candidates.iter().any(|column| column.listed.is_some() && !is_marked(column))
    {
        candidates.retain(is_marked);
    } else {
        let all: Vec<_> = candidates.iter().map(|column| column.bare).collect();
        candidates.retain(|column| column.listed.is_some() || is_one_of_a_series(column.bare, &all));
    }
    match_by_number(&mut candidates, anchors);
    let column = |found: &Candidate| {
        let name = found.listed.or(found.label).unwrap_or(found.bare);
        RangeColumn { peer: Peer::Named(name.to_owned()), index: found.index, unit: found.unit }
    };
    let columns: Vec<_> = candidates.iter().map(column).collect();
    let repeats =
        |(at, column): (usize, &RangeColumn)| columns[..at].iter().any(|other| other.peer == column.peer);
    if columns.iter().enumerate().any(repeats) { Vec::new() } else { columns }
}

fn candidate<'a>(index: usize, text: &'a str, anchors: &'a [String]) -> Option<Candidate<'a>> {
    if let Some(listed) = look_up(text, anchors) {
        return Some(Candidate { index, bare: text, label: None, unit: None, listed: Some(listed) });
    }
    let name = Name::new(text);
    let (bare, label) = (name.bare(), label(&name, &DISTANCE_WORDS));
    let own_name = label.unwrap_or(bare);
    let spellings = [
        Some(bare),
        label,
        self::label(&Name::new(own_name), &NAME_WORDS),
        own_name.rsplit(PATH_MARKS).next(),
    ];
    let listed = spellings.into_iter().flatten().find_map(|spelling| look_up(spelling, anchors));
    let is_length = name.unit.is_none_or(|unit| unit.quantity == Quantity::Length);
    let is_wanted = !bare.is_empty() && is_length && !is_other_quantity(text);
    let is_only_a_distance = DISTANCE_WORDS[0].contains(&name.stem.as_str());
    (is_wanted && !is_only_a_distance).then_some(Candidate { index, bare, label, unit: name.unit, listed })
}

fn look_up<'a>(name: &str, anchors: &'a [String]) -> Option<&'a str> {
    let wanted = key(name);
    let is_alike =
        |anchor: &str| same_hex_digits(anchor, name) || name.len() > 1 && anchor.eq_ignore_ascii_case(name);
    let exact = anchors.iter().find(|anchor| key(anchor) == wanted);
    exact.or_else(|| anchors.iter().find(|anchor| is_alike(anchor))).map(String::as_str)
}

/// What a name says beside one of these words: `door` in `range to door`, `A1` in `/uwb/A1/dist`, `2` in `dist2`.
fn label<'a>(name: &Name<'a>, markers: &[&[&str]; 2]) -> Option<&'a str> {
    let words: Vec<_> = name.words().collect();
    let is_marker = |word: &str, markers: &[&str]| {
        let (letters, number) = split_number(word);
        markers.contains(&letters) && (number.is_empty() || letters.len() > 1)
    };
    let at = markers.iter().find_map(|markers| words.iter().rposition(|word| is_marker(word, markers)))?;
    let number_in =
        |at: usize| Some(split_number(name.written(at..at + 1)).1).filter(|number| !number.is_empty());
    let is_filler = |at: &usize| FILLERS.contains(&split_number(&words[*at]).0);
    let after = (at + 1..words.len()).find(|at| !is_filler(at)).map(|first| name.written(first..words.len()));
    let numbered = || (at..words.len()).find_map(number_in);
    let before = || name.written(0..at).rsplit(PATH_MARKS).next().filter(|part| !FILLERS.contains(part));
    after.or_else(numbered).or_else(before).filter(|label| !label.is_empty())
}

/// In `id1,dist1,id2,dist2`, each distance has its anchor's name in a column with the same label.
fn pair(column: &Candidate, name_columns: &[(&str, usize)]) -> Option<RangeColumn> {
    let (letters, number) = split_number(column.bare);
    let is_short_form = DISTANCE_WORDS[1].contains(&letters.to_lowercase().as_str()) && !number.is_empty();
    let wanted = column.label.or(is_short_form.then_some(number))?;
    let &(_, index) =
        name_columns.iter().find(|&&(label, index)| label == wanted && index != column.index)?;
    Some(RangeColumn { peer: Peer::Column(index), index: column.index, unit: column.unit })
}

/// The label of a column that may hold an anchor's name: `2` in `id2`.
fn name_label(text: &str) -> Option<&str> {
    let name = Name::new(text);
    let is_distance = || name.words().any(|word| DISTANCE_WORDS[0].contains(&split_number(&word).0));
    label(&name, &NAME_WORDS).filter(|_| !is_distance() && !is_other_quantity(text))
}

/// Whether a name looks like an anchor's among the others: `A1` beside `A2`, `B` after `A`, or a hex address.
fn is_one_of_a_series(name: &str, all: &[&str]) -> bool {
    let (letters, number) = split_number(name);
    let is_address = |name: &str| same_hex_digits(name, name) || crate::names::address(name).is_some();
    let has = |letter: u8| all.iter().any(|other| other.as_bytes().eq_ignore_ascii_case(&[letter]));
    let is_numbered_alike = |other: &&&str| {
        let (other_letters, other_number) = split_number(other);
        !other_number.is_empty() && letters == other_letters
    };
    match name.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() => (b'a'..=letter.to_ascii_lowercase().max(b'b')).all(has),
        _ if letters.ends_with('.') && name.parse::<f64>().is_ok() => false,
        _ if !number.is_empty() && all.iter().filter(is_numbered_alike).nth(1).is_some() => true,
        _ => is_address(name) && all.iter().filter(|other| is_address(other)).nth(1).is_some(),
    }
}

/// Takes `d1` for the anchor `A1`, but only if every column then has an anchor, and no number is in doubt.
fn match_by_number<'a>(columns: &mut [Candidate<'a>], anchors: &'a [String]) {
    let number = |name: &str| split_number(name).1.parse::<u64>().ok();
    let only_match = |column: &Candidate| {
        let name = column.label.unwrap_or(column.bare);
        let letters = split_number(name).0.trim_end_matches([' ', '_']).to_lowercase();
        let says_no_more = letters.is_empty()
            || DISTANCE_WORDS[1].contains(&letters.as_str())
            || NAME_WORDS[1][..2].contains(&letters.as_str());
        let wanted = number(name).filter(|_| says_no_more && column.listed.is_none())?;
        let mut matches = anchors.iter().filter(|anchor| number(anchor) == Some(wanted));
        matches.next().filter(|_| matches.next().is_none())
    };
    let matches: Option<Vec<_>> = columns.iter().map(only_match).collect();
    for (column, anchor) in columns.iter_mut().zip(matches.unwrap_or_default()) {
        column.listed = Some(anchor);
    }
}

/// A word, and the digits that end it.
fn split_number(word: &str) -> (&str, &str) {
    word.split_at(word.trim_end_matches(|c: char| c.is_ascii_digit()).len())
}
