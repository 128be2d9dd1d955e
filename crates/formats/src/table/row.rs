//! The values of one row.

use super::schema::Field;
use crate::site::Point;

/// The cause of a range that a log marks as failed by its value alone.
pub(crate) const NO_ANSWER: &str = "no_answer";

/// One attempt to measure a distance.
#[derive(Default)]
pub(crate) struct Reading {
    /// Empty if the log does not say.
    pub anchor: String,
    pub distance_m: Option<f64>,
    /// Why there is no distance.
    pub cause: String,
    /// Where the anchor stands, if the log says.
    pub position: Option<Point>,
}

impl Reading {
    pub fn fail(&mut self, cause: &str) {
        self.distance_m = None;
        cause.clone_into(&mut self.cause);
    }
}

/// The values of the latest row, in storage that is used again.
#[derive(Default)]
pub(crate) struct Row {
    pub(super) numbers: [Option<f64>; Field::COUNT],
    pub(super) texts: [String; Field::COUNT],
    /// The ranges of a log's row.
    pub readings: Vec<Reading>,
}

impl Row {
    /// In metres or seconds; `None` if the file has no such column, or the cell may be empty and is.
    pub fn number(&self, field: Field) -> Option<f64> {
        self.numbers[field as usize]
    }

    /// `None` if the row has no time.
    #[inline]
    pub fn time_s(&self) -> Option<f64> {
        match (self.number(Field::Time)?, self.text(Field::Nanos)) {
            (seconds, "") => Some(seconds),
            (seconds, nanos) => {
                Some(seconds + f64::from(nanos.parse::<u32>().unwrap_or_default() / 1000) / 1e6)
            }
        }
    }

    /// Empty if the file has no such column.
    pub fn text(&self, field: Field) -> &str {
        &self.texts[field as usize]
    }

    /// Makes this the row of a line that is not part of a table.
    pub fn set(&mut self, time_s: Option<f64>, tag: Option<String>, readings: Vec<Reading>) {
        self.numbers[Field::Time as usize] = time_s;
        self.texts[Field::Tag as usize] = tag.unwrap_or_default();
        self.readings = readings;
    }
}
