//! Reads the cells of a row by what the header says.

use unicode_normalization::UnicodeNormalization;

use super::cells::{Cells, Separator};
use super::header::Found;
use super::number::{Numbers, decimals};
use super::schema::{Field, Schema};
use super::time;
use super::unit::{Quantity, Unit};
use crate::escape::{from_cell, quoted};
use crate::faults::Fault;
use crate::limits::{MAX_METRES, MAX_NAME_BYTES};
use crate::options::DecimalMark;

/// Whole numbers from here up, with no unit, are as likely to be centimetres or millimetres as metres.
const AMBIGUOUS_METRES: f64 = 100.0;

/// With fewer decimals than this, numbers that agree with those above them may well do so by chance.
const FIXED_DECIMALS: usize = 2;

/// Digits lost after this many decimals change nothing.
const AMPLE_DECIMALS: usize = 6;

/// The values of the latest row, in storage that is used again.
#[derive(Default)]
pub(crate) struct Row {
    numbers: [Option<f64>; Field::COUNT],
    texts: [String; Field::COUNT],
    /// Whether there is a distance that the status beside it rules out.
    pub distance_overruled: bool,
}

impl Row {
    /// In metres or seconds; `None` if the file has no such column, or the cell may be empty and is.
    pub fn number(&self, field: Field) -> Option<f64> {
        self.numbers[field as usize]
    }

    /// Empty if the file has no such column.
    pub fn text(&self, field: Field) -> &str {
        &self.texts[field as usize]
    }
}

struct Column {
    field: Field,
    index: usize,
    numbers: Numbers,
}

/// Whether the last line, which has no end, is all there.
pub(super) enum Ending {
    Whole,
    Uncertain(String),
    Cut(String),
}

pub(super) struct Layout {
    pub separator: Separator,
    pub width: usize,
    columns: Vec<Column>,
    /// The least and the greatest [`Column::extent`] of the rightmost column that we use.
    extents: Option<(usize, usize)>,
    rightmost: usize,
    previous_width: usize,
}

impl Layout {
    pub fn new(found: Vec<Found>, separator: Separator, width: usize, stated: Option<DecimalMark>) -> Self {
        let usual = if separator == Separator::Byte(b';') { DecimalMark::Comma } else { DecimalMark::Point };
        let column = |Found { field, index, unit }| {
            let numbers = Numbers::new(field.quantity().unwrap_or(Quantity::Length), unit, stated, usual);
            Column { field, index, numbers }
        };
        let columns: Vec<Column> = found.into_iter().map(column).collect();
        let rightmost = (0..columns.len()).max_by_key(|&at| columns[at].index).unwrap_or_default();
        Self { separator, width, columns, extents: None, rightmost, previous_width: 0 }
    }

    pub fn has(&self, field: Field) -> bool {
        self.columns.iter().any(|column| column.field == field)
    }

    /// Gives the distances a unit, unless the header did.
    pub fn assume_distances_in(&mut self, unit: Option<Unit>) {
        for column in
            self.columns.iter_mut().filter(|column| column.field.quantity() == Some(Quantity::Length))
        {
            column.numbers.unit = column.numbers.unit.or(unit);
        }
    }

    /// Takes the units from a row such as `s,,,cm`, if this is one.
    pub fn take_units(&mut self, cells: &Cells) -> bool {
        let unit_of = |column: &Column| {
            let word = cells.get(column.index)?.trim_matches(['[', ']', '(', ')']);
            Unit::named(word).filter(|unit| Some(unit.quantity) == column.field.quantity())
        };
        let has_digits = cells.iter().any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
        if has_digits || self.columns.iter().all(|column| unit_of(column).is_none()) {
            return false;
        }
        for column in &mut self.columns {
            column.numbers.unit = unit_of(column).or(column.numbers.unit);
        }
        true
    }

    pub fn read(&mut self, cells: &Cells, row: &mut Row) -> Result<(), Fault> {
        if (self.width..cells.len()).any(|index| cells.get(index) != Some("")) {
            let hint = match self.separator {
                Separator::Byte(b',') => " (decimal commas need semicolons between cells, or quotes)",
                _ => "",
            };
            return Err(Fault::Row(format!(
                "{} cells where the header has {}{hint}",
                cells.len(),
                self.width
            )));
        }
        for column in &mut self.columns {
            let cell = match cells.get(column.index) {
                Some(cell) => cell,
                None if matches!(column.field, Field::Z | Field::Offset) => "",
                None => return Err(Fault::Row(format!("only {} of {} cells", cells.len(), self.width))),
            };
            column.read(cell, row).map_err(|fault| {
                let name = column.field.name();
                fault.reworded(|why| {
                    if cell.is_empty() {
                        format!("{name} is empty")
                    } else {
                        format!("{name} {} {why}", quoted(cell))
                    }
                })
            })?;
        }
        Ok(())
    }

    /// Remembers how a row that is known to be whole ends.
    #[inline]
    pub fn learn_ending(&mut self, cells: &Cells) {
        self.previous_width = cells.len();
        let column = &self.columns[self.rightmost];
        if let Some(cell) = cells.get(column.index).filter(|cell| !cell.is_empty()) {
            let extent = column.extent(cell);
            let (least, most) = self.extents.unwrap_or((extent, extent));
            self.extents = Some((least.min(extent), most.max(extent)));
        }
    }

    /// Judges a last line without an end by the rows above it.
    pub fn judge_ending(&self, cells: &Cells, schema: &Schema) -> Ending {
        let column = &self.columns[self.rightmost];
        let last = cells.get(cells.len().saturating_sub(1)).unwrap_or_default();
        let why = || {
            format!(
                "the last line has no line end, so {} may be cut short (if it is whole, end the line)",
                quoted(last)
            )
        };
        if cells.len() <= column.index && cells.len() < self.previous_width {
            return Ending::Cut(why());
        }
        if cells.len() > column.index + 1 || !cells.ends_open {
            return Ending::Whole;
        }
        let extent = column.extent(last);
        let is_number = column.field.quantity().is_some() && !last.contains(':');
        let whole = match self.extents {
            Some(_) if column.field == Field::Status => last.eq_ignore_ascii_case("ok"),
            None if column.field == Field::Status => is_success(last),
            _ if is_number && last.ends_with(char::is_alphabetic) => {
                column.numbers.unit.is_some() || last.ends_with("cm")
            }
            None => last.is_empty(),
            Some((_, most)) if is_number => {
                extent >= AMPLE_DECIMALS || (extent == most && extent >= FIXED_DECIMALS)
            }
            Some((_, most)) => extent >= most,
        };
        // Typed numbers vary in their decimals; in a column where they never did, a shorter one is cut.
        let breaks_pattern = self.extents.is_some_and(|(least, most)| least == most && extent < least);
        match whole {
            true => Ending::Whole,
            false if schema.typed_by_hand && !breaks_pattern => Ending::Uncertain(why()),
            false => Ending::Cut(why()),
        }
    }
}

impl Column {
    /// What cutting the cell would shrink: a number's decimals, or the length of anything else.
    fn extent(&self, cell: &str) -> usize {
        let is_clock = self.field == Field::Time && cell.contains(':');
        if self.field.quantity().is_some() && !is_clock { decimals(cell) } else { cell.len() }
    }

    #[inline]
    fn read(&mut self, cell: &str, row: &mut Row) -> Result<(), Fault> {
        let slot = self.field as usize;
        row.numbers[slot] = match self.field {
            Field::Anchor | Field::Tag if cell.is_empty() => return Err(Fault::Row(String::new())),
            Field::Anchor | Field::Tag | Field::Date | Field::Status => {
                return read_name(cell, &mut row.texts[slot]);
            }
            // The rows of a round share their time.
            Field::Time
                if row.text(Field::Date).is_empty() && !cell.is_empty() && cell == row.texts[slot] =>
            {
                return Ok(());
            }
            Field::Time => {
                let time_s = self.read_time(cell, row.text(Field::Date))?;
                cell.clone_into(&mut row.texts[slot]);
                Some(time_s)
            }
            Field::Z | Field::Offset if cell.is_empty() => None,
            Field::Distance => {
                let succeeded = is_success(row.text(Field::Status));
                row.distance_overruled = !succeeded && !cell.is_empty();
                succeeded.then(|| self.read_length(cell)).transpose()?
            }
            _ => Some(self.read_length(cell)?),
        };
        Ok(())
    }

    fn read_time(&mut self, cell: &str, date: &str) -> Result<f64, Fault> {
        let seconds = match time::parse(cell, date) {
            Some(seconds) => seconds,
            None => match self.numbers.read(cell) {
                Ok(number) if number.has_unit => number.value,
                Ok(number) => time::from_bare_number(number.value),
                Err(Fault::Row(_)) => {
                    return Err(Fault::Row(
                        "is neither seconds nor an ISO time such as 2024-02-01T09:30:00Z".into(),
                    ));
                }
                Err(fault) => return Err(fault),
            },
        };
        if seconds.abs() < time::MAX_SECONDS {
            Ok(seconds)
        } else {
            Err(Fault::Row("is out of range".into()))
        }
    }

    fn read_length(&mut self, cell: &str) -> Result<f64, Fault> {
        let number = self.numbers.read(cell)?;
        let counted = self.field == Field::Distance && !number.has_unit && !self.numbers.has_seen_fraction();
        if counted && number.value >= AMBIGUOUS_METRES {
            let why = "is ambiguous: the header gives no unit, and large whole numbers are often not metres; \
                       say which with --unit m, --unit cm or --unit mm";
            return Err(Fault::File(why.into()));
        }
        if number.value.abs() <= MAX_METRES {
            Ok(number.value)
        } else {
            Err(Fault::Row("is out of range".into()))
        }
    }
}

#[inline]
fn read_name(cell: &str, name: &mut String) -> Result<(), Fault> {
    name.clear();
    if cell.len() <= MAX_NAME_BYTES
        && cell.bytes().all(|byte| byte.is_ascii() && byte != b'\\' && byte != b'\'')
    {
        name.push_str(cell);
        return Ok(());
    }
    match from_cell(cell) {
        text if text.len() > MAX_NAME_BYTES => {
            return Err(Fault::Row(format!("is longer than the limit of {MAX_NAME_BYTES} bytes")));
        }
        // macOS stores an accent apart from its letter.
        text => name.extend(text.nfc()),
    }
    Ok(())
}

/// Whether a status cell lets the distance beside it stand. The numbers are those of the vendor's two drivers.
#[inline]
fn is_success(status: &str) -> bool {
    matches!(status, "ok" | "")
        || ["ok", "0", "15", "0x0f", "true", "valid", "good", "success"]
            .iter()
            .any(|word| status.eq_ignore_ascii_case(word))
}
