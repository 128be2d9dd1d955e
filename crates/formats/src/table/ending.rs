//! Judges a last line that has no line end: a logger may have been cut off in it, or a person left the end out.

use super::cells::Cells;
use super::number::decimals;
use super::schema::Field;
use crate::escape::quoted;

/// With fewer decimals than this, numbers that agree with those above them may well do so by chance.
const FIXED_DECIMALS: usize = 2;
/// Digits lost after this many decimals change nothing.
const AMPLE_DECIMALS: usize = 6;
/// A file of this many rows shows its habits, and is short enough to have been typed.
const TYPED_ROWS: std::ops::RangeInclusive<u64> = 3..=100;

/// Whether the last line is all there.
pub(super) enum Ending {
    Whole,
    Uncertain(String),
    Cut(String),
}

/// How the rows so far end in the rightmost column that we use.
pub(super) struct Endings {
    field: Field,
    index: usize,
    /// Whether people type such files, and so often leave the last line without an end.
    is_typed: bool,
    /// The least and the greatest [`Self::extent`].
    extents: Option<(usize, usize)>,
    longest: usize,
    previous_width: usize,
    rows: u64,
}

impl Endings {
    pub fn new(field: Field, index: usize, is_typed: bool) -> Self {
        Self { field, index, is_typed, extents: None, longest: 0, previous_width: 0, rows: 0 }
    }

    pub fn index(&self) -> usize {
        self.index
    }

    /// Takes a row that is known to be whole.
    #[inline]
    pub fn learn(&mut self, cells: &Cells) {
        self.previous_width = cells.len();
        self.rows += 1;
        if let Some(cell) = cells.get(self.index).filter(|cell| !cell.is_empty()) {
            let extent = self.extent(cell);
            let (least, most) = self.extents.unwrap_or((extent, extent));
            self.extents = Some((least.min(extent), most.max(extent)));
            self.longest = self.longest.max(cell.len());
        }
    }

    /// `has_unit` says whether the column has a unit of its own, and `succeeded` whether the row's status is good.
    pub fn judge(&self, cells: &Cells, has_unit: bool, succeeded: bool) -> Ending {
        let last = cells.get(cells.len().saturating_sub(1)).unwrap_or_default();
        let why = || {
            format!(
                "the last line has no line end, so {} may be cut short (if it is whole, end the line)",
                quoted(last)
            )
        };
        if cells.len() <= self.index && cells.len() < self.previous_width {
            return Ending::Cut(why());
        }
        if cells.len() > self.index + 1 || !cells.ends_open {
            return Ending::Whole;
        }
        let extent = self.extent(last);
        let is_number = self.field.quantity().is_some() && !last.contains(':');
        let whole = match self.extents {
            Some((_, most)) if self.field == Field::Status => {
                last.eq_ignore_ascii_case("ok") || extent >= most && last.parse::<u8>().is_ok()
            }
            None if self.field == Field::Status => succeeded,
            _ if is_number && last.ends_with(char::is_alphabetic) => has_unit || last.ends_with("cm"),
            None => last.is_empty(),
            Some((_, most)) if is_number => {
                extent >= AMPLE_DECIMALS || (extent == most && extent >= FIXED_DECIMALS)
            }
            Some((_, most)) => extent >= most,
        };
        match whole {
            true => Ending::Whole,
            false if self.could_be_typed(last, is_number) => Ending::Uncertain(why()),
            false => Ending::Cut(why()),
        }
    }

    fn could_be_typed(&self, last: &str, is_number: bool) -> bool {
        let Some((least, most)) = self.extents else { return self.is_typed };
        // Typed numbers vary in their decimals; in a column where they never did, a shorter one is cut.
        let is_chance = self.field == Field::Distance && most < FIXED_DECIMALS;
        let breaks_pattern = least == most && self.extent(last) < least;
        if self.is_typed {
            return !breaks_pattern || is_chance;
        }
        is_number
            && TYPED_ROWS.contains(&self.rows)
            && !breaks_pattern
            && (least < most || most > 0 || last.len() >= self.longest)
    }

    /// What cutting the cell would shrink: a number's decimals, or the length of anything else.
    fn extent(&self, cell: &str) -> usize {
        let is_clock = self.field == Field::Time && cell.contains(':');
        if self.field.quantity().is_some() && !is_clock { decimals(cell) } else { cell.len() }
    }
}
