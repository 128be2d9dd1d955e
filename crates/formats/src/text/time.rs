//! Dates and times of day as seconds.

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

/// Unix time in seconds will not reach this for three thousand years; in milliseconds it did in 1973.
pub(crate) const MAX_SECONDS: f64 = 1e11;

const DAY_S: f64 = 86_400.0;
/// A spreadsheet's number for 1 January 1970.
const UNIX_EPOCH_DAY: f64 = 25_569.0;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A time as text gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Moment {
    /// Seconds on a clock that runs on, such as Unix time.
    Seconds(f64),
    /// Seconds since midnight.
    OfDay(f64),
    /// The same, beside a date such as 01/02/2024, whose day cannot be told from its month.
    OfAmbiguousDay(f64),
}

/// Carries times of day over midnight.
#[derive(Clone, Debug, Default)]
pub(crate) struct Calendar {
    day: f64,
    previous_s: Option<f64>,
}

impl Calendar {
    pub fn seconds(&mut self, moment: Moment) -> f64 {
        const MIDNIGHT_STEP_S: f64 = DAY_S * 23.0 / 24.0;
        let of_day_s = match moment {
            Moment::Seconds(seconds) => return seconds,
            Moment::OfDay(seconds) | Moment::OfAmbiguousDay(seconds) => seconds,
        };
        match self.previous_s.replace(of_day_s).map(|previous_s| of_day_s - previous_s) {
            Some(step_s) if step_s < -MIDNIGHT_STEP_S => self.day += 1.0,
            Some(step_s) if step_s > MIDNIGHT_STEP_S && self.day > 0.0 => self.day -= 1.0,
            _ => {}
        }
        self.day * DAY_S + of_day_s
    }
}

/// A time with a clock in it, in UTC unless it names an offset. A time of day is taken on `date`, if that is one.
pub(crate) fn parse(text: &str, date: &str) -> Option<Moment> {
    if !text.bytes().any(|byte| byte == b':' || byte == b'T') {
        return None;
    }
    let text = text.trim_matches(['[', ']']);
    let text = text.strip_suffix(" UTC").unwrap_or(text);
    // Most times are one of these three. A parse that fails is slow, so the colon says which to try.
    if text.as_bytes().get(2) == Some(&b':') {
        if let (Ok(time), "") = (text.parse::<Time>(), date) {
            return Some(Moment::OfDay(seconds(time.duration_since(Time::midnight()))));
        }
    } else if let Ok(instant) = text.parse::<Timestamp>() {
        return Some(Moment::Seconds(seconds(instant.as_duration())));
    } else if let Ok(civil) = text.parse() {
        return since_epoch(civil);
    }
    let (before, time, after) = find_clock(text)?;
    let day = match read_day(before, after)? {
        Day::Absent => read_day(date, "").filter(|day| matches!(day, Day::Known(_))).unwrap_or(Day::Absent),
        day => day,
    };
    let of_day_s = seconds(time.duration_since(Time::midnight()));
    match day {
        Day::Known(date) => since_epoch(date.to_datetime(time)),
        Day::Absent => Some(Moment::OfDay(of_day_s)),
        Day::Ambiguous => Some(Moment::OfAmbiguousDay(of_day_s)),
    }
}

fn since_epoch(civil: DateTime) -> Option<Moment> {
    Some(Moment::Seconds(seconds(Offset::UTC.to_timestamp(civil).ok()?.as_duration())))
}

/// Through whole microseconds, to give the very number that the same time in seconds would.
fn seconds(duration: SignedDuration) -> f64 {
    duration.as_micros() as f64 / 1e6
}

/// The clock in a text, with what stands before and after it: `9:30`, `09:30:00.125`, `09:30:00:125`,
/// `9:30:00 PM`, or a stopwatch's `30:00.1`.
fn find_clock(text: &str) -> Option<(&str, Time, &str)> {
    let start = text[..text.find(':')?].trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let (before, rest) = text.split_at(start);
    let (clock, after) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(rest.len()));
    let (whole, fraction) =
        clock.split_once(['.', ',']).map_or((clock, None), |(whole, rest)| (whole, Some(rest)));
    let (hour, minute, second, fraction) = match (&whole.split(':').collect::<Vec<_>>()[..], fraction) {
        (&[hour, minute], None) => (hour, minute, "00", "0"),
        (&[minute, second], Some(fraction)) => ("0", minute, second, fraction),
        (&[hour, minute, second], fraction) => (hour, minute, second, fraction.unwrap_or("0")),
        (&[hour, minute, second, millis], None) if millis.len() == 3 => (hour, minute, second, millis),
        _ => return None,
    };
    let (hour, after) = match (hour.parse::<u8>().ok()?, after.trim_start().split_at_checked(2)) {
        (hour @ 1..=12, Some((half, after))) if half.eq_ignore_ascii_case("am") => (hour % 12, after),
        (hour @ 1..=12, Some((half, after))) if half.eq_ignore_ascii_case("pm") => (hour % 12 + 12, after),
        (hour, _) => (hour, after),
    };
    Some((before, format!("{hour:02}:{minute:0>2}:{second}.{fraction}").parse().ok()?, after))
}

enum Day {
    Known(Date),
    /// There is no date, or one without a year.
    Absent,
    Ambiguous,
}

/// The date in the words around a clock. `None` if they are something else.
fn read_day(before: &str, after: &str) -> Option<Day> {
    let named = |names: &[&str], word: &str| {
        names.iter().position(|name| word.len() >= 3 && name.starts_with(&word.to_ascii_lowercase()))
    };
    let is_year =
        |word: &str| word.len() == 4 && word.parse::<i16>().is_ok_and(|year| (1970..2200).contains(&year));
    let words =
        before.trim_end_matches('T').split([' ', '-', '/', '.', ',', '_']).filter(|word| !word.is_empty());
    let (weekdays, mut words): (Vec<_>, Vec<_>) = words.partition(|word| named(&WEEKDAYS, word).is_some());
    // C's `ctime` and the `date` command put the year last, the latter after a zone.
    match after.split_whitespace().collect::<Vec<_>>()[..] {
        [] | ["Z" | "GMT"] => {}
        [year] | [_, year] if is_year(year) && !weekdays.is_empty() => words.push(year),
        _ => return None,
    }
    let month = words.iter().position(|word| named(&MONTHS, word).is_some());
    let month = month.and_then(|at| named(&MONTHS, words.remove(at))).map(|index| (index + 1).to_string());
    if !words.iter().all(|word| word.bytes().all(|byte| byte.is_ascii_digit())) {
        return None;
    }
    let (year, month, day) = match (month.as_deref(), &words[..]) {
        (None, []) | (Some(_), [_]) => return Some(Day::Absent),
        (Some(month), &[year, day] | &[day, year]) if is_year(year) => (year, month, day),
        (None, &[year, month, day]) if is_year(year) => (year, month, day),
        (None, &[day, month, year]) if is_year(year) && before.matches('.').count() == 2 => {
            (year, month, day)
        }
        (None, &[packed]) if packed.len() == 8 => (&packed[..4], &packed[4..6], &packed[6..]),
        (Some(_), [_, _]) | (None, [_, _, _]) if before.trim_end().contains(['/', '-', '.']) => {
            return Some(Day::Ambiguous);
        }
        _ => return None,
    };
    Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok().map(Day::Known)
}

/// A time without a unit is in seconds, unless it can only be Unix time in milli-, micro- or nanoseconds.
pub(crate) fn from_bare_number(value: f64) -> f64 {
    [1.0, 1e3, 1e6, 1e9]
        .into_iter()
        .map(|per_second| value / per_second)
        .find(|s| *s < MAX_SECONDS)
        .unwrap_or(value)
}

/// Whether a number could be a spreadsheet's date of this century, or its time of day with all the decimals.
pub(crate) fn could_be_days(value: f64) -> bool {
    let micros = value * 1e6;
    (36_526.0..73_051.0).contains(&value)
        || (0.0..1.0).contains(&value) && (micros - micros.round()).abs() > 1e-3
}

/// A spreadsheet's day number as Unix time, or its fraction of a day as a time of day. Eight decimals of a day
/// are about a millisecond, so the rest is rounding.
pub(crate) fn from_days(days: f64) -> Moment {
    let seconds = |days: f64| (days * DAY_S * 1e3).round() / 1e3;
    if days < UNIX_EPOCH_DAY {
        Moment::OfDay(seconds(days))
    } else {
        Moment::Seconds(seconds(days - UNIX_EPOCH_DAY))
    }
}
