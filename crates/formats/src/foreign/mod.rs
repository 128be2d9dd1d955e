//! Range lines that other firmware prints: the vendor's ranging demo, swarm bee and DWM1001.
//!
//! ```
//! use nanoloc_formats::foreign::{Line, Parser};
//!
//! let Line::Ranges(found) = Parser::default().parse("#0012.47:242:0x0F", true) else { panic!() };
//! assert_eq!(found.ranges[0].anchor.as_deref(), Some("242"));
//! assert_eq!(found.ranges[0].distance_m, Ok(12.47));
//! ```

mod dwm;
mod stock;
mod swarm;

use crate::site::Point;
use crate::table::time;
use crate::text::trim;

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
    /// Who answered, if the line says.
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
    /// Who asked, if the line says.
    pub tag: Option<String>,
    /// At least one.
    pub ranges: Vec<Range>,
}

impl Ranges {
    fn single(firmware: Firmware, anchor: Option<String>, distance_m: Result<f64, &'static str>) -> Self {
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

/// Recognises the lines of one log or port.
#[derive(Debug, Default)]
pub struct Parser {
    /// Once lines are known to have a mark or a status, a bare number is only the remains of one.
    seen_full_line: bool,
    /// The node named in a swarm bee request, whose reply does not repeat it.
    asked: Option<String>,
}

impl Parser {
    /// Reads a line, given without its end. `terminated` says whether it had one.
    pub fn parse(&mut self, line: &str, terminated: bool) -> Line {
        let (time_s, text) = split_stamp(trim(line));
        if text.is_empty() {
            return Line::Chatter;
        }
        let full = stock::parse(text)
            .or_else(|| swarm::parse(text, terminated, &mut self.asked))
            .or_else(|| dwm::parse(text));
        self.seen_full_line |= matches!(full, Some(Line::Ranges(_)));
        match full.or_else(|| stock::parse_bare(text).filter(|_| !self.seen_full_line)) {
            Some(Line::Ranges(ranges)) => Line::Ranges(Ranges { time_s, ..ranges }),
            other => other.unwrap_or(Line::Unknown),
        }
    }
}

/// Takes off a time stamp as terminal programs add it: `[TIME] `, `TIME -> ` or `TIME `.
fn split_stamp(line: &str) -> (Option<f64>, &str) {
    let bracketed = line.strip_prefix('[').and_then(|rest| rest.split_once(']'));
    let candidates = [bracketed, line.split_once(" -> "), line.split_once([' ', '\t'])];
    let stamped = candidates.into_iter().flatten().find_map(|(stamp, rest)| {
        let stamp = stamp.trim();
        let seconds = || stamp.parse().ok().filter(|seconds| (0.0..time::MAX_SECONDS).contains(seconds));
        Some((time::parse(stamp, "").or_else(seconds)?, trim(rest)))
    });
    stamped.map_or((None, line), |(time_s, rest)| (Some(time_s), rest))
}

/// Metres with exactly two decimals, as all of these print them; fewer means that the line was cut.
fn two_decimals(text: &str) -> Option<f64> {
    let (whole, fraction) = text.strip_prefix('-').unwrap_or(text).split_once('.')?;
    (is_digits(whole) && is_digits(fraction) && fraction.len() == 2).then(|| text.parse().ok())?
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_hex(text: &str, digits: usize) -> bool {
    text.len() == digits && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// A distance that the firmware calls good may still be payload bytes shown as a number.
fn plausible(distance_m: f64) -> Result<f64, &'static str> {
    if distance_m.abs() <= crate::limits::MAX_METRES { Ok(distance_m) } else { Err("bad_value") }
}
