//! A column's name, taken apart.

use std::ops::Range;

use super::unit::Unit;

/// What stands between the parts of a nested name, as in `field.range` and `/uwb/range/data`.
pub(super) const PATH_MARKS: [char; 2] = ['.', '/'];

/// `Distance (cm)` and `distanceCm` are both the word `distance`, in centimetres.
pub(super) struct Name<'a> {
    text: &'a str,
    words: Vec<Range<usize>>,
    /// The words run together in lower case, which is how aliases are listed.
    pub stem: String,
    pub unit: Option<Unit>,
}

impl<'a> Name<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut words: Vec<Range<usize>> = Vec::new();
        let mut previous = ' ';
        for (at, c) in text.char_indices() {
            let goes_on = previous.is_alphanumeric() && !(c.is_uppercase() && previous.is_lowercase());
            match words.last_mut() {
                _ if !c.is_alphanumeric() => {}
                Some(word) if goes_on => word.end = at + c.len_utf8(),
                _ => words.push(at..at + c.len_utf8()),
            }
            previous = c;
        }
        let unit = words.last().and_then(|word| Unit::named(&text[word.clone()]));
        if unit.is_some() {
            words.pop();
            words.pop_if(|word| text[word.clone()].eq_ignore_ascii_case("in"));
        }
        // ROS writes this one in nanoseconds, also in a simulation whose clock starts at zero.
        let unit = unit.or_else(|| Unit::named("ns").filter(|_| text == "%time"));
        let stem =
            words.iter().flat_map(|word| text[word.clone()].chars()).flat_map(char::to_lowercase).collect();
        Self { text, words, stem, unit }
    }

    /// The last part of a nested name that says something, if the name is nested.
    pub fn innermost(text: &'a str) -> Option<Self> {
        let is_wrapper = |part: &&str| ["data", "value", ""].contains(part);
        let mut parts = text.contains(PATH_MARKS).then(|| text.rsplit(PATH_MARKS))?;
        parts.find(|part| !is_wrapper(part)).map(Self::new)
    }

    /// In lower case.
    pub fn words(&self) -> impl Iterator<Item = String> {
        self.words.iter().map(|word| self.text[word.clone()].to_lowercase())
    }

    /// Some of the words, as they are written.
    pub fn written(&self, words: Range<usize>) -> &'a str {
        match self.words.get(words) {
            Some(words @ [first, ..]) => &self.text[first.start..words[words.len() - 1].end],
            _ => "",
        }
    }

    /// As it is written, without its unit.
    pub fn bare(&self) -> &'a str {
        self.written(0..self.words.len())
    }
}
