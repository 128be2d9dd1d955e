//! Reads the cells of a row by what the header says.

use super::cells::{Cells, Separator};
use super::column::{Lengths, Times, read_node, read_text};
use super::ending::{Ending, Endings};
use super::header::Found;
use super::number::Numbers;
use super::row::{NO_ANSWER, Reading, Row};
use super::schema::{Field, RANGE_LOG};
use super::settings::Settings;
use super::shape::{Header, Shape};
use super::unit::{Quantity, Unit};
use super::wide::Peer;
use super::words::{Successes, is_denial, is_missing};
use crate::escape::quoted;
use crate::faults::{Fault, Remarks, Topic};
use crate::options::DecimalMark;

enum Reader {
    Node,
    Text,
    Time(Times),
    Length(Lengths),
}

struct Column {
    field: Field,
    index: usize,
    reader: Reader,
}

/// A column of a log's distances.
struct Distances {
    peer: Peer,
    index: usize,
    lengths: Lengths,
}

pub(super) struct Layout {
    pub header: Header,
    pub separator: Separator,
    pub width: usize,
    columns: Vec<Column>,
    distances: Vec<Distances>,
    successes: Successes,
    endings: Endings,
}

impl Layout {
    pub fn new(header: Header, separator: Separator, width: usize, settings: &Settings) -> Self {
        let usual = if separator == Separator::Byte(b';') { DecimalMark::Comma } else { DecimalMark::Point };
        let numbers = |quantity, unit| Numbers::new(quantity, unit, settings.decimal, usual);
        let lengths = |unit: Option<Unit>| Lengths::new(numbers(Quantity::Length, unit.or(settings.unit)));
        let column = |&Found { field, index, unit }: &Found| {
            let reader = match field.quantity() {
                Some(Quantity::Time) => {
                    Reader::Time(Times::new(numbers(Quantity::Time, unit), settings.times_in_days))
                }
                Some(Quantity::Length) => Reader::Length(lengths(unit)),
                None if matches!(field, Field::Anchor | Field::Tag) => Reader::Node,
                None => Reader::Text,
            };
            Column { field, index, reader }
        };
        let distances = header.ranges.iter().map(|it| Distances {
            peer: it.peer.clone(),
            index: it.index,
            lengths: lengths(it.unit),
        });
        let index = (0..header.names.len()).rfind(|&index| header.uses(index)).unwrap_or_default();
        let field = match header.fields.iter().find(|found| found.index == index) {
            Some(found) => found.field,
            None if header.ranges.iter().any(|column| column.index == index) => Field::Distance,
            None => Field::Anchor,
        };
        // A program that logs ranges adds the time, and a person with a tape does not.
        let is_typed = !settings.schema.is_log() || header.index_of(Field::Time).is_none();
        Self {
            separator,
            width,
            columns: header.fields.iter().map(column).collect(),
            distances: distances.collect(),
            successes: settings.successes.clone(),
            endings: Endings::new(field, index, is_typed),
            header,
        }
    }

    /// Each column of numbers, with its index.
    fn numbers(&mut self) -> impl Iterator<Item = (usize, &mut Numbers)> {
        let columns = self.columns.iter_mut().filter_map(|column| match &mut column.reader {
            Reader::Time(Times { numbers, .. }) | Reader::Length(Lengths { numbers, .. }) => {
                Some((column.index, numbers))
            }
            Reader::Node | Reader::Text => None,
        });
        columns.chain(self.distances.iter_mut().map(|column| (column.index, &mut column.lengths.numbers)))
    }

    /// The unit of a column's numbers, where a cell names none.
    fn unit_of(&mut self, index: usize) -> Option<Unit> {
        self.numbers().find(|(at, _)| *at == index).and_then(|(_, numbers)| numbers.unit)
    }

    pub fn has_assumed_metres(&self) -> bool {
        self.distances.iter().any(|column| column.lengths.has_assumed_metres())
    }

    /// Keeps the units that an earlier layout of the same columns has taken from a row.
    pub fn with_units_of(mut self, earlier: &mut Self) -> Self {
        self.numbers().for_each(|(index, numbers)| numbers.unit = earlier.unit_of(index).or(numbers.unit));
        self
    }

    /// Takes the units from a row such as `s,,,cm`, if this is one.
    pub fn take_units(&mut self, cells: &Cells) -> bool {
        if cells.iter().any(|cell| cell.contains(|c: char| c.is_ascii_digit())) {
            return false;
        }
        let mut has_units = false;
        for (index, numbers) in self.numbers() {
            let word = cells.get(index).unwrap_or_default().trim_matches(['[', ']', '(', ')']);
            if let Some(unit) = Unit::named(word).filter(|unit| unit.quantity == numbers.quantity) {
                (numbers.unit, has_units) = (Some(unit), true);
            }
        }
        has_units
    }

    pub fn read(&mut self, cells: &Cells, row: &mut Row, remarks: &mut Remarks) -> Result<(), Fault> {
        if cells.len() != self.width {
            self.check_width(cells, row)?;
        }
        for column in &mut self.columns {
            let cell = cells.get(column.index).unwrap_or_default();
            column.read(cell, row, remarks).map_err(|fault| blame(fault, column.field, cell))?;
            if matches!(&column.reader, Reader::Time(times) if times.look_like_milliseconds()) {
                remarks.once(Topic::LargeTimeSteps, || {
                    format!(
                        "the times have no unit and go up in large steps, and are taken as seconds; if they are \
                         milliseconds, say so with {}",
                        self.header.flag_renaming(column.index, "time_ms")
                    )
                });
            }
        }
        if row.readings.len() != self.distances.len() {
            row.readings.resize_with(self.distances.len(), Reading::default);
        }
        let [status, validity] =
            [Field::Status, Field::Valid].map(|field| row.texts[field as usize].as_str());
        let is_denied = !validity.is_empty() && is_denial(validity);
        let succeeded = self.successes.include(status);
        for (column, reading) in self.distances.iter_mut().zip(&mut row.readings) {
            let cell = cells.get(column.index).unwrap_or_default();
            let is_gap = self.header.shape == Shape::Wide && is_missing(cell);
            match &column.peer {
                // A round with few anchors leaves its last pairs of columns empty.
                Peer::Column(index) if is_gap && is_missing(cells.get(*index).unwrap_or_default()) => {
                    reading.anchor.clear()
                }
                Peer::Column(index) => {
                    let name = cells.get(*index).unwrap_or_default();
                    read_node(name, &mut reading.anchor)
                        .map_err(|fault| blame(fault, Field::Anchor, name))?;
                }
                Peer::Named(name) => {
                    read_node(name, &mut reading.anchor).map_err(|fault| blame(fault, Field::Anchor, name))?
                }
                Peer::Unnamed => reading.anchor.clear(),
            }
            if !succeeded {
                remark_on_overruled(cell, status, remarks);
                reading.fail(status);
            } else if is_denied {
                reading.fail("invalid");
            } else if is_gap || status == "0" && is_missing(cell) {
                reading.fail(NO_ANSWER);
            } else {
                // Our own logs say when a range failed, and a board can really measure zero or less.
                let genuine = status == "ok" && (self.separator == Separator::Json || cell.ends_with(".000"));
                match column.lengths.read_distance(cell, genuine, remarks) {
                    Ok(None) => reading.fail(NO_ANSWER),
                    Ok(distance_m) => reading.distance_m = distance_m,
                    Err(fault) => return Err(blame(fault, Field::Distance, cell)),
                }
            }
        }
        if self.header.shape == Shape::Wide {
            row.readings.retain(|reading| !reading.anchor.is_empty());
        }
        Ok(())
    }

    /// `previous` is the row above.
    #[cold]
    fn check_width(&self, cells: &Cells, previous: &Row) -> Result<(), Fault> {
        let count = || format!("{} cells where the header has {}", cells.len(), self.width);
        if (self.width..cells.len()).any(|index| cells.get(index) != Some("")) {
            let hint = match self.separator {
                Separator::Byte(b',') => " (decimal commas need semicolons between cells, or quotes)",
                _ => "",
            };
            return Err(Fault::Row(count() + hint));
        }
        let is_needed = |index| !self.columns.iter().any(|it| it.index == index && it.field.may_be_empty());
        if (cells.len()..self.width).any(|index| self.header.uses(index) && is_needed(index)) {
            return Err(Fault::Row(format!("only {} of {} cells", cells.len(), self.width)));
        }
        // A row may leave out cells that we ignore. With a word where the others have an address, it is a message.
        let has_digit = |name: &str| name.contains(|c: char| c.is_ascii_digit());
        let anchor = self.header.index_of(Field::Anchor).and_then(|index| cells.get(index));
        let is_word = anchor.is_some_and(|name| !has_digit(name) && name.len() > 4);
        let is_complete = (self.endings.index() + 1..self.width).contains(&cells.len());
        match &previous.readings[..] {
            [above] if is_complete && is_word && has_digit(&above.anchor) => Err(Fault::Row(count())),
            _ => Ok(()),
        }
    }

    /// Remembers how a row that is known to be whole ends.
    #[inline]
    pub fn learn_ending(&mut self, cells: &Cells) {
        self.endings.learn(cells);
    }

    /// Judges a last line without an end by the rows above it.
    pub fn judge_ending(&mut self, cells: &Cells, row: &Row) -> Ending {
        let has_unit = self.unit_of(self.endings.index()).is_some();
        self.endings.judge(cells, has_unit, self.successes.include(row.text(Field::Status)))
    }
}

impl Column {
    #[inline]
    fn read(&mut self, cell: &str, row: &mut Row, remarks: &mut Remarks) -> Result<(), Fault> {
        let slot = self.field as usize;
        row.numbers[slot] = match &mut self.reader {
            Reader::Node => return read_node(cell, &mut row.texts[slot]),
            Reader::Text => return read_text(cell, &mut row.texts[slot]),
            // The rows of a round share their time.
            Reader::Time(_)
                if row.text(Field::Date).is_empty() && !cell.is_empty() && cell == row.texts[slot] =>
            {
                return Ok(());
            }
            Reader::Time(times) => {
                let time_s = times.read(cell, row.text(Field::Date), remarks)?;
                cell.clone_into(&mut row.texts[slot]);
                Some(time_s)
            }
            Reader::Length(_) if self.field.may_be_empty() && is_missing(cell) => None,
            Reader::Length(lengths) => Some(lengths.read(cell)?),
        };
        Ok(())
    }
}

/// Starts a fault's sentence with the cell that it is about.
#[cold]
fn blame(fault: Fault, field: Field, cell: &str) -> Fault {
    let name = field.name();
    fault.reworded(|why| {
        if cell.is_empty() { format!("{name} is empty") } else { format!("{name} {} {why}", quoted(cell)) }
    })
}

/// A status that rules out what looks like a real distance may have been misunderstood.
fn remark_on_overruled(distance: &str, status: &str, remarks: &mut Remarks) {
    if !is_missing(distance) && !distance.parse().is_ok_and(super::words::is_no_answer) {
        remarks.once(Topic::OverruledDistance, || {
            let word = if status.chars().all(char::is_alphanumeric) { status.to_owned() } else { "VALUE".to_owned() };
            format!(
                "status {} is not `ok`, so distances like this one are left out; if it means success, say so with \
                 --status-ok {word}; if the column means something else, {}",
                quoted(status),
                RANGE_LOG.advice
            )
        });
    }
}
