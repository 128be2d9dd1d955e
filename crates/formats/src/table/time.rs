//! Dates and times of day as seconds.

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

/// Unix time in seconds will not reach this for three thousand years; in milliseconds it did in 1973.
pub(crate) const MAX_SECONDS: f64 = 1e11;

/// An ISO 8601 time as Unix time, taking UTC where it names no zone; or a time of day, on `date` if that is one.
pub(crate) fn parse(text: &str, date: &str) -> Option<f64> {
    if !text.bytes().any(|byte| byte == b':' || byte == b'T') {
        return None;
    }
    let text = text.strip_suffix(" UTC").unwrap_or(text);
    let since_epoch = |civil: DateTime| Offset::UTC.to_timestamp(civil).ok().map(Timestamp::as_duration);
    let duration = match text.find(':') {
        Some(hour_digits @ (1 | 2)) => {
            let time: Time = if hour_digits == 1 { format!("0{text}").parse() } else { text.parse() }.ok()?;
            match date.parse::<Date>() {
                Ok(date) => since_epoch(date.to_datetime(time))?,
                Err(_) => time.duration_since(Time::midnight()),
            }
        }
        _ => match text.parse::<Timestamp>() {
            Ok(instant) => instant.as_duration(),
            Err(_) => since_epoch(text.parse().ok()?)?,
        },
    };
    Some(seconds(duration))
}

/// Through whole microseconds, to give the very number that the same time in seconds would.
fn seconds(duration: SignedDuration) -> f64 {
    duration.as_micros() as f64 / 1e6
}

/// A time without a unit is in seconds, unless it can only be Unix time in milli-, micro- or nanoseconds.
pub(super) fn from_bare_number(value: f64) -> f64 {
    [1.0, 1e3, 1e6, 1e9]
        .into_iter()
        .map(|per_second| value / per_second)
        .find(|s| *s < MAX_SECONDS)
        .unwrap_or(value)
}
