//! Reads the cells of one column.

use unicode_normalization::UnicodeNormalization;

use super::number::{Number, Numbers};
use super::words::{is_error_value, is_no_answer};
use crate::escape::{from_cell, quoted};
use crate::faults::{Fault, Remarks, Topic};
use crate::limits::{MAX_METRES, MAX_NAME_BYTES};
use crate::text::time::{self, Calendar, Moment};

/// Distances from here up, with no unit, are as likely to be centimetres or millimetres as metres.
const AMBIGUOUS_METRES: f64 = 100.0;
/// A wrong unit shows in a column's first values. A large one after these is a wild range.
const TELLING_VALUES: u8 = 8;
/// Zeros closer together than two of the largest rounds are no chance.
const ZERO_SPACING: u8 = 32;
/// A pair whose boards touch gives a distance below `NEAR_METRES` once in a round, and rounds are seldom longer.
const FEW_DISTANCES: u8 = 8;
const NEAR_METRES: f64 = 2.0;
/// Whole times that go up by this much, step after step, are more often milliseconds than seconds.
const AMBIGUOUS_STEP_S: f64 = 20.0;
const TELLING_STEPS: u8 = 3;
/// Unix time in seconds, from 2001 to 2096.
const UNIX_SECONDS: std::ops::Range<f64> = 1e9..4e9;

/// A column of lengths.
pub(super) struct Lengths {
    pub numbers: Numbers,
    values_read: u8,
    /// How many distances ago the latest zero was, up to 255.
    since_zero: u8,
    /// The same for the latest distance that was near zero, or else for the start.
    since_near: u8,
}

impl Lengths {
    pub fn new(numbers: Numbers) -> Self {
        Self { numbers, values_read: 0, since_zero: u8::MAX, since_near: 0 }
    }

    /// Whether a distance has been taken as metres for want of a unit.
    pub fn has_assumed_metres(&self) -> bool {
        self.values_read > 0
    }

    pub fn read(&mut self, cell: &str) -> Result<f64, Fault> {
        within_limit(self.numbers.read(cell)?.value)
    }

    /// `None` for a value that stands for no answer, unless the log calls it `genuine`. Even then, a real zero
    /// comes among short distances, and noise does not give it again and again.
    #[inline]
    pub fn read_distance(
        &mut self,
        cell: &str,
        genuine: bool,
        remarks: &mut Remarks,
    ) -> Result<Option<f64>, Fault> {
        let Number { value, written, has_unit } = self.numbers.read(cell)?;
        let is_odd_zero =
            written == 0.0 && (self.since_zero < ZERO_SPACING || self.since_near >= FEW_DISTANCES);
        self.since_near =
            if written != 0.0 && value < NEAR_METRES { 0 } else { self.since_near.saturating_add(1) };
        self.since_zero = if written == 0.0 { 0 } else { self.since_zero.saturating_add(1) };
        if is_no_answer(written) && (!genuine || is_odd_zero) {
            remarks.no_answer(cell);
            return Ok(None);
        }
        if !has_unit {
            self.question_unit(cell, value, remarks)?;
        }
        within_limit(value).map(Some)
    }

    fn question_unit(&mut self, cell: &str, value: f64, remarks: &mut Remarks) -> Result<(), Fault> {
        self.values_read = self.values_read.saturating_add(1);
        if value >= AMBIGUOUS_METRES && !self.numbers.has_seen_fraction() {
            let why = "is ambiguous: the header gives no unit, and large whole numbers are often not metres; \
                       say which with --unit m, --unit cm or --unit mm";
            return Err(Fault::File(why.into()));
        }
        if value >= AMBIGUOUS_METRES && self.values_read <= TELLING_VALUES {
            remarks.once(Topic::LargeDistance, || {
                format!(
                    "the header gives no unit, so the distance {} is taken as metres; say which it is with --unit mm, \
                     --unit cm or --unit m",
                    quoted(cell)
                )
            });
        }
        Ok(())
    }
}

#[inline]
fn within_limit(metres: f64) -> Result<f64, Fault> {
    if metres.abs() <= MAX_METRES { Ok(metres) } else { Err(Fault::Row("is out of range".into())) }
}

/// A column of times.
pub(super) struct Times {
    pub numbers: Numbers,
    /// Whether numbers without a unit are a spreadsheet's days.
    in_days: bool,
    calendar: Calendar,
    /// The latest time and the steps before it, for as long as all were large and whole.
    large_steps: Option<(Option<f64>, u8)>,
}

impl Times {
    pub fn new(numbers: Numbers, in_days: bool) -> Self {
        Self { numbers, in_days, calendar: Calendar::default(), large_steps: Some((None, 0)) }
    }

    pub fn read(&mut self, cell: &str, date: &str, remarks: &mut Remarks) -> Result<f64, Fault> {
        let moment = match time::parse(cell, date) {
            Some(moment) => moment,
            None => match self.numbers.read(cell) {
                Ok(number) if number.has_unit => Moment::Seconds(number.value),
                Ok(number) if self.in_days => time::from_days(number.value),
                Ok(number) => Moment::Seconds(self.read_bare(number.value)),
                Err(Fault::Row(_)) => {
                    let why = "is neither seconds nor an ISO time such as 2024-02-01T09:30:00Z";
                    return Err(Fault::Row(why.into()));
                }
                Err(fault) => return Err(fault),
            },
        };
        if let Moment::OfAmbiguousDay(_) = moment {
            remarks.once(Topic::AmbiguousDate, || {
                format!(
                    "the date in {} is ambiguous, with its day or its month first, so only the time of day is used; \
                     an ISO time such as 2024-02-01T09:30:00Z keeps the date",
                    quoted(cell)
                )
            });
        }
        let seconds = self.calendar.seconds(moment);
        if seconds.abs() < time::MAX_SECONDS {
            Ok(seconds)
        } else {
            Err(Fault::Row("is out of range".into()))
        }
    }

    fn read_bare(&mut self, value: f64) -> f64 {
        let seconds = time::from_bare_number(value);
        let could_count = seconds == value && value.fract() == 0.0 && !UNIX_SECONDS.contains(&value);
        self.large_steps = match self.large_steps.filter(|_| could_count) {
            Some((None, _)) => Some((Some(value), 0)),
            Some((Some(latest), steps)) if value - latest >= AMBIGUOUS_STEP_S => {
                Some((Some(value), steps.saturating_add(1)))
            }
            _ => None,
        };
        seconds
    }

    /// Whether the times so far look like the count of a board's millisecond clock.
    pub fn look_like_milliseconds(&self) -> bool {
        self.large_steps.is_some_and(|(_, steps)| steps == TELLING_STEPS)
    }
}

/// The name of a tag or an anchor.
#[inline]
pub(super) fn read_node(cell: &str, name: &mut String) -> Result<(), Fault> {
    match cell.as_bytes() {
        [] => Err(Fault::Row(String::new())),
        [b'#', ..] if is_error_value(cell) => Err(Fault::Row("is a spreadsheet's error value".into())),
        _ => read_text(cell, name),
    }
}

#[inline]
pub(super) fn read_text(cell: &str, name: &mut String) -> Result<(), Fault> {
    // `&` and not `&&`: for a name of a few bytes, the branches cost more than they save.
    let is_plain =
        cell.bytes().fold(true, |plain, byte| plain & byte.is_ascii() & (byte != b'\\') & (byte != b'\''));
    name.clear();
    if !is_plain || cell.len() > MAX_NAME_BYTES {
        return read_dressed_text(cell, name);
    }
    name.push_str(cell);
    Ok(())
}

#[cold]
fn read_dressed_text(cell: &str, name: &mut String) -> Result<(), Fault> {
    match from_cell(cell) {
        text if text.len() > MAX_NAME_BYTES => {
            return Err(Fault::Row(format!("is longer than the limit of {MAX_NAME_BYTES} bytes")));
        }
        // macOS stores an accent apart from its letter.
        text => name.extend(text.nfc()),
    }
    Ok(())
}
