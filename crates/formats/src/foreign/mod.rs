//! Range lines that other firmware prints: the vendor's ranging demo, swarm bee and DWM1001.
//! It uses `text`, and knows nothing of tables.
//!
//! ```
//! use nanoloc_formats::foreign::{Line, Parser};
//!
//! let Line::Ranges(found) = Parser::default().parse("#0012.47:242:0x0F", true) else { panic!() };
//! assert_eq!(found.ranges[0].anchor.as_deref(), Some("242"));
//! assert_eq!(found.ranges[0].distance_m, Ok(12.47));
//! ```

mod dwm;
mod line;
mod stock;
mod swarm;

use crate::text::time::Calendar;
use crate::text::{stamp, trim};
pub use line::{Firmware, Line, Range, Ranges};

/// Recognises the lines of one log or port.
#[derive(Debug, Default)]
pub struct Parser {
    /// Once lines are known to have a mark or a status, a bare number is only the remains of one.
    seen_full_line: bool,
    /// The responder named in a swarm bee request, whose reply does not repeat it.
    responder: Option<String>,
    calendar: Calendar,
}

impl Parser {
    /// Reads a line, given without its end. `terminated` says whether it had one.
    pub fn parse(&mut self, line: &str, terminated: bool) -> Line {
        let stamped = stamp::split(line).or_else(|| stamp::split_first_cell(line));
        let text = stamped.map_or(trim(line), |stamped| stamped.text);
        if text.is_empty() {
            return Line::Chatter;
        }
        let full = stock::parse(text)
            .or_else(|| swarm::parse(text, terminated, &mut self.responder))
            .or_else(|| dwm::parse(text));
        self.seen_full_line |= matches!(full, Some(Line::Ranges(_)));
        match full.or_else(|| stock::parse_bare(text).filter(|_| !self.seen_full_line)) {
            Some(Line::Ranges(ranges)) => {
                Line::Ranges(Ranges { time_s: stamped.map(|it| self.calendar.seconds(it.moment)), ..ranges })
            }
            other => other.unwrap_or(Line::Unknown),
        }
    }
}
