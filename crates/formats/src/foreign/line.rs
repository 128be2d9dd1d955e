//! What a line of other firmware holds, and the kinds of number that all of them print.

use crate::site::Point;

/// The firmware that printed a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Firmware {
    /// The vendor's ranging demo for this kit.
    Stock,
    /// A swarm bee module.
    Swarm,
    /// The shell of a DWM1001 module.
    Dwm1001,
}

impl Firmware {
    /// The time between lines to assume: the demo's own pace, or ten lines a second.
    pub fn usual_interval_s(self) -> f64 {
        match self {
            Self::Stock => 0.126,
            Self::Swarm | Self::Dwm1001 => 0.1,
        }
    }
}

/// One measurement.
#[derive(Clone, Debug, PartialEq)]
pub struct Range {
    /// The responder, if the line says.
    pub anchor: Option<String>,
    /// Where that anchor stands, if the line says.
    pub position: Option<Point>,
    /// The distance, or the cause of the failure.
    pub distance_m: Result<f64, &'static str>,
}

/// The measurements of one line.
#[derive(Clone, Debug, PartialEq)]
pub struct Ranges {
    /// What printed them.
    pub firmware: Firmware,
    /// The time that a terminal program put before the line.
    pub time_s: Option<f64>,
    /// The initiator, if the line says.
    pub tag: Option<String>,
    /// At least one.
    pub ranges: Vec<Range>,
}

impl Ranges {
    pub(super) fn single(
        firmware: Firmware,
        anchor: Option<String>,
        distance_m: Result<f64, &'static str>,
    ) -> Self {
        Self { firmware, time_s: None, tag: None, ranges: vec![Range { anchor, position: None, distance_m }] }
    }
}

/// What a line is.
#[derive(Clone, Debug, PartialEq)]
pub enum Line {
    /// Measurements.
    Ranges(Ranges),
    /// Something else that such firmware prints, such as a prompt.
    Chatter,
    /// The start of a range line, but damaged in this way.
    Damaged(&'static str),
    /// Nothing that we know.
    Unknown,
}

/// Metres with exactly two decimals, as all of these print them; fewer means that the line was cut.
pub(super) fn two_decimals(text: &str) -> Option<f64> {
    let (whole, fraction) = text.strip_prefix('-').unwrap_or(text).split_once('.')?;
    (is_digits(whole) && is_digits(fraction) && fraction.len() == 2).then(|| text.parse().ok())?
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn is_hex(text: &str, digits: usize) -> bool {
    text.len() == digits && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// A distance that the firmware calls good may still be payload bytes shown as a number.
pub(super) fn plausible(distance_m: f64) -> Result<f64, &'static str> {
    if distance_m.abs() <= crate::limits::MAX_METRES { Ok(distance_m) } else { Err("bad_value") }
}
