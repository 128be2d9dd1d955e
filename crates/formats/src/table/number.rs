//! Numbers as people and spreadsheets write them.

use unicode_normalization::UnicodeNormalization;

use super::unit::{Quantity, Unit};
use crate::faults::Fault;
use crate::options::DecimalMark;

/// Up to here powers of ten are exact, so dividing exact digits by one is correctly rounded.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; EXACT_DIGITS + 1] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// Reads the numbers of one column, and learns its decimal mark on the way.
pub(super) struct Numbers {
    pub quantity: Quantity,
    /// The unit of a cell that names none.
    pub unit: Option<Unit>,
    stated: Option<DecimalMark>,
    learnt: Option<DecimalMark>,
    /// The mark that goes with the file's separator.
    usual: DecimalMark,
}

/// A number in metres or seconds, or as it stands if nothing gave it a unit.
pub(super) struct Number {
    pub value: f64,
    /// Before any unit is applied.
    pub written: f64,
    pub has_unit: bool,
}

impl Numbers {
    pub fn new(
        quantity: Quantity,
        unit: Option<Unit>,
        stated: Option<DecimalMark>,
        usual: DecimalMark,
    ) -> Self {
        Self { quantity, unit, stated, learnt: None, usual }
    }

    /// Whether any number so far had a fraction.
    pub fn has_seen_fraction(&self) -> bool {
        self.learnt.is_some()
    }

    /// A fault's text continues a sentence that starts with the cell.
    #[inline]
    pub fn read(&mut self, cell: &str) -> Result<Number, Fault> {
        let (value, unit) = match Plain::scan(cell) {
            Some(plain) => (self.settle(plain, self.unit)?, self.unit),
            None => self.read_dressed(cell)?,
        };
        Ok(Number {
            value: unit.map_or(value, |unit| unit.convert(value)),
            written: value,
            has_unit: unit.is_some(),
        })
    }

    /// Decides whether the one mark in a plain number is decimal, or groups thousands.
    #[inline]
    fn settle(&mut self, plain: Plain, unit: Option<Unit>) -> Result<f64, Fault> {
        let Some(mark) = plain.mark else { return Ok(plain.digits) };
        if plain.could_be_grouped {
            match (self.stated, self.learnt) {
                (Some(stated), _) if stated != mark => return Ok(plain.digits),
                (Some(_), _) => {}
                (None, Some(learnt)) if learnt == mark => {}
                (None, None) if mark == self.usual || !unit.is_some_and(Unit::is_small) => {}
                _ => {
                    let why = "is ambiguous: its mark may be decimal or group thousands; \
                               say which is decimal with --decimal point or --decimal comma";
                    return Err(Fault::File(why.into()));
                }
            }
        }
        self.learnt = Some(mark);
        Ok(plain.digits / POWERS_OF_TEN[plain.decimals])
    }

    /// The slow path: units, exponents, groups, typographic signs and very long numbers.
    #[cold]
    fn read_dressed(&mut self, cell: &str) -> Result<(f64, Option<Unit>), Fault> {
        let not_a_number = || Fault::Row("is not a number".into());
        let folded: String = cell.nfkc().map(|c| if matches!(c, '−' | '–') { '-' } else { c }).collect();
        let bare = folded.trim_end_matches(char::is_alphabetic);
        let unit = match &folded[bare.len()..] {
            "" => self.unit,
            word => Some(Unit::named(word).filter(|u| u.quantity == self.quantity).ok_or_else(not_a_number)?),
        };
        let bare = bare.trim_start_matches('\'').trim();
        if let Some(plain) = Plain::scan(bare) {
            return Ok((self.settle(plain, unit)?, unit));
        }
        let (whole, fraction) = match bare.rfind(['.', ',']) {
            Some(at) if !bare[..at].contains(&bare[at..=at]) => (&bare[..at], Some(&bare[at + 1..])),
            _ => (bare, None),
        };
        let mut groups = whole.split(['.', ',', ' ', '\'', '’']);
        let mut text = groups.next().unwrap_or_default().to_owned();
        for group in groups {
            if group.len() != 3 || !text.ends_with(|c: char| c.is_ascii_digit()) {
                return Err(not_a_number());
            }
            text.push_str(group);
        }
        if let Some(fraction) = fraction {
            self.learnt = Some(if bare[whole.len()..].starts_with(',') {
                DecimalMark::Comma
            } else {
                DecimalMark::Point
            });
            text.extend([".", fraction]);
        }
        let value = text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(not_a_number)?;
        Ok((value, unit))
    }
}

/// A sign, digits and at most one mark: nearly every number in a file.
struct Plain {
    /// The signed value with the mark left out.
    digits: f64,
    mark: Option<DecimalMark>,
    decimals: usize,
    /// As `1,234` could.
    could_be_grouped: bool,
}

impl Plain {
    #[inline]
    fn scan(cell: &str) -> Option<Self> {
        let (sign, body) = match cell.as_bytes() {
            [b'-', body @ ..] => (-1.0, body),
            [b'+', body @ ..] | body => (1.0, body),
        };
        if body.len() > i64::MAX.ilog10() as usize {
            return None;
        }
        let (mut digits, mut mark, mut whole) = (0i64, None, body.len());
        for (at, &byte) in body.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
                b'.' if mark.is_none() => (mark, whole) = (Some(DecimalMark::Point), at),
                b',' if mark.is_none() => (mark, whole) = (Some(DecimalMark::Comma), at),
                _ => return None,
            }
        }
        let decimals = body.len().saturating_sub(whole + 1);
        let exact = digits < 1 << f64::MANTISSA_DIGITS && decimals <= EXACT_DIGITS;
        (exact && whole + decimals > 0).then(|| Self {
            digits: sign * digits as f64,
            mark,
            decimals,
            could_be_grouped: decimals == 3 && (1..=3).contains(&whole) && body[0] != b'0',
        })
    }
}

/// How many digits follow the decimal mark.
pub(super) fn decimals(cell: &str) -> usize {
    let digits = cell.bytes().rev().take_while(u8::is_ascii_digit).count();
    if cell[..cell.len() - digits].ends_with(['.', ',']) { digits } else { 0 }
}
