//! Tells range lines from a firmware's other messages, in a log that has no header.

use std::collections::HashMap;
use std::hash::Hash;

use super::cells::{Cells, Separator};
use super::sample::Rows;
use super::shape::Header;
use crate::escape::quoted;
use crate::faults::{Fault, Remarks, Topic};

/// What most lines have in common, beside the values that we read.
pub(super) struct Pattern {
    /// The usual number of cells.
    pub width: usize,
    /// The words that most lines have in the cells that we ignore, with their indices.
    words: Vec<(usize, String)>,
    /// Between spaces, an empty cell moves the others, so a line that lacks some cannot be read.
    least_width: usize,
}

impl Pattern {
    pub fn of(header: &Header, separator: Separator, rows: &Rows) -> Self {
        let width = most_common(rows.iter().map(Vec::len)).map_or(header.names.len(), |(width, _)| width);
        let usual: Vec<_> = rows.iter().filter(|row| row.len() == width).collect();
        let word_at = |index: usize| {
            let (word, count) = most_common(usual.iter().map(|row| &row[index]))?;
            let is_fixed =
                count > 1 && 2 * count > usual.len() && !word.contains(|c: char| c.is_ascii_digit());
            (is_fixed && !word.is_empty()).then(|| (index, word.clone()))
        };
        let words = (0..width).filter(|&index| !header.uses(index)).filter_map(word_at).collect();
        Self {
            width,
            words,
            least_width: if separator == Separator::Spaces { header.names.len() } else { 0 },
        }
    }

    /// One word that differs may be a value, such as `NLOS` among `LOS`, so it takes more to rule a line out.
    pub fn check(&self, cells: &Cells, remarks: &mut Remarks) -> Result<(), Fault> {
        let mut differences = self
            .words
            .iter()
            .filter_map(|(index, word)| Some((*index, word, cells.get(*index).filter(|cell| cell != word)?)));
        let Some((index, word, cell)) = differences.next() else {
            let is_short = cells.len() < self.least_width;
            return if is_short {
                Err(Fault::Row(format!("only {} of {} cells", cells.len(), self.width)))
            } else {
                Ok(())
            };
        };
        let difference = || format!("the line has {} where the others have {}", quoted(cell), quoted(word));
        if cells.len() != self.width || word.ends_with([':', '=']) || differences.next().is_some() {
            return Err(Fault::Row(format!("{}, so it is no range", difference())));
        }
        if index == 0 {
            remarks.once(Topic::OtherKeyword, || {
                format!(
                    "{}; if such lines are no ranges, call that column `status` and give --status-ok",
                    difference()
                )
            });
        }
        Ok(())
    }
}

/// The value that comes most often, and how often. Of equals, the one that got there first.
fn most_common<T: Eq + Hash + Copy>(values: impl Iterator<Item = T>) -> Option<(T, usize)> {
    let (mut counts, mut best) = (HashMap::new(), None);
    for value in values {
        let count = *counts.entry(value).and_modify(|count| *count += 1).or_insert(1);
        if best.is_none_or(|(_, most)| count > most) {
            best = Some((value, count));
        }
    }
    best
}
