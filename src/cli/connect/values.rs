//! Parsers for the values of the shared flags.

use std::time::Duration;

use na5tr1::{Frequency, LogicalChannel, Power, Retries};
use nanoloc_link::Plan;
use nanoloc_protocol::link::Baud;
use nanoloc_protocol::{Method, Timing};

/// Past the estimates' own error, a figure is more likely a power code or milliwatts.
const POWER_RANGE_DBM: std::ops::RangeInclusive<f32> = -40.0..=3.0;

/// A length of time: seconds, or with units.
pub fn duration(text: &str) -> Result<Duration, String> {
    let parsed = match text.parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => text.parse::<jiff::SignedDuration>().ok().and_then(|span| span.try_into().ok()),
    };
    parsed.ok_or_else(|| "expected a length of time, such as 250ms, 10s, 5min or 1h30m".into())
}

pub fn interval(text: &str) -> Result<Duration, String> {
    let interval = duration(text)?;
    if interval > Plan::MAX_INTERVAL {
        return Err(format!("a node waits at most {} minutes", Plan::MAX_INTERVAL.as_secs() / 60));
    }
    Ok(interval)
}

pub fn metres(text: &str, least: f64, most: f64) -> Result<f64, String> {
    let value = text.strip_suffix('m').unwrap_or(text).trim().parse().ok();
    value
        .filter(|value| (least..=most).contains(value))
        .ok_or_else(|| format!("expected metres from {least} to {most}, such as 1.5"))
}

pub fn height(text: &str) -> Result<f64, String> {
    metres(text, -10_000.0, 10_000.0)
}

pub fn noise(text: &str) -> Result<f64, String> {
    metres(text, 0.001, 1000.0)
}

pub fn baud(text: &str) -> Result<Baud, &'static str> {
    Baud::ALL.into_iter().find(|baud| text.parse() == Ok(baud.rate())).ok_or(
        "a node speaks at 115200, 230400 or 460800 baud; the vendor's demo, at 38400, is recognised without this flag",
    )
}

pub fn channel(text: &str) -> Result<LogicalChannel, &'static str> {
    text.parse().ok().and_then(LogicalChannel::new).ok_or("a logical channel is 0 to 3")
}

pub fn frequency(text: &str) -> Result<Frequency, &'static str> {
    text.parse().ok().and_then(Frequency::new).ok_or("a frequency channel is 0 to 13")
}

pub fn power(text: &str) -> Result<Power, &'static str> {
    let dbm = text.to_ascii_lowercase().trim_end_matches("dbm").trim().parse().ok();
    dbm.filter(|dbm| POWER_RANGE_DBM.contains(dbm)).map(Power::nearest).ok_or("the power is -33 to 0 dBm")
}

pub fn retries(text: &str) -> Result<Retries, &'static str> {
    if text.eq_ignore_ascii_case("off") {
        return Ok(Retries::OFF);
    }
    text.parse().ok().and_then(Retries::new).ok_or("retries are 0 to 14, or `off` for no acknowledgements")
}

pub fn timing(text: &str) -> Result<Timing, &'static str> {
    Timing::ALL
        .into_iter()
        .find(|timing| timing.name().eq_ignore_ascii_case(text))
        .ok_or("expected `safe` or `fast`")
}

pub fn switch(text: &str) -> Result<bool, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "on" | "true" | "yes" | "1" => Ok(true),
        "off" | "false" | "no" | "0" => Ok(false),
        _ => Err("expected `on` or `off`"),
    }
}

#[derive(clap::ValueEnum, Clone, Copy, Default)]
pub enum Mode {
    /// Three frames; the only mode that works with a peer on the vendor's firmware
    #[default]
    #[value(name = "3w-a", alias = "3w_a")]
    ThreeWayA,
    /// Three frames and a report; the peer works the distance out
    #[value(name = "3w-b", alias = "3w_b")]
    ThreeWayB,
    /// Two frames: the fastest, and each distance is one exchange old
    #[value(name = "2w-pp", alias = "2w_pp")]
    PingPong,
}

impl From<Mode> for Method {
    fn from(mode: Mode) -> Self {
        match mode {
            Mode::ThreeWayA => Self::ThreeWayA,
            Mode::ThreeWayB => Self::ThreeWayB,
            Mode::PingPong => Self::PingPong,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_seconds_or_have_units() {
        for (text, millis) in [("0", 0), ("1.5", 1500), ("250ms", 250), ("0.5s", 500), ("5min", 300_000)] {
            assert_eq!(duration(text), Ok(Duration::from_millis(millis)), "{text}");
        }
        for text in ["", "-1", "-1s", "nan", "inf", "1e30", "soon"] {
            assert!(duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn power_goes_to_the_nearest_usable_code() {
        assert_eq!(power("-10.2dBm").map(Power::dbm), Ok(Some(-10.0)));
        assert!(power("63").is_err() && power("nan").is_err());
    }
}
