//! The vendor's ranging demo: `#D:A:0xSS`, and the older `#D:A:S`, `D,S` and `D`.

use super::line::{Firmware, Line, Ranges, is_digits, is_hex, plausible, two_decimals};

/// From late 2009 on, the low four bits of the status stand for the four time values.
const ALL_VALUES: u8 = 0x0F;
const TIMEOUT: u8 = 0x40;
const BAD_VALUE: u8 = 0x80;
/// Before that, 0 is success and each bit is a fault.
const OLD_NO_ACK: u8 = 0x02;

/// The width to which a distance is padded.
const DISTANCE_WIDTH: usize = 7;

const CHATTER: [&str; 4] = ["RangingType", "APLCallback", "ErrorHandler", "System halted"];

pub(super) fn parse(text: &str) -> Option<Line> {
    if CHATTER.iter().any(|start| text.starts_with(start)) {
        return Some(Line::Chatter);
    }
    if let Some(fields) = text.strip_prefix('#') {
        // A swarm bee starts a long reply with `#` and a count.
        if three_digits(fields).is_some() {
            return Some(Line::Chatter);
        }
        let starts_with_number = fields.split(':').next().is_some_and(|first| first.parse::<f64>().is_ok());
        let damaged = Line::Damaged("not a whole `#distance:address:status` line");
        return marked(fields).or(starts_with_number.then_some(damaged));
    }
    let (distance, status) = text.split_once(',').filter(|(distance, _)| distance.len() >= DISTANCE_WIDTH)?;
    Some(line(None, old_outcome(two_decimals(distance)?, three_digits(status)?)))
}

/// The oldest shape, a distance alone.
pub(super) fn parse_bare(text: &str) -> Option<Line> {
    let zero_padded = text.starts_with('0') && !text.starts_with("0.");
    let outcome = match two_decimals(text).filter(|_| !zero_padded)? {
        -2.0 => Err("busy"),
        -3.0 => Err("timeout"),
        distance if distance < 0.0 => Err("bad_value"),
        distance => plausible(distance),
    };
    Some(line(None, outcome))
}

fn marked(fields: &str) -> Option<Line> {
    let (distance, rest) = fields.split_once(':')?;
    let (address, status) = rest.split_once(':')?;
    let distance = two_decimals(distance)?;
    let outcome = match status.strip_prefix("0x") {
        Some(hex) => outcome(distance, u8::from_str_radix(hex, 16).ok().filter(|_| is_hex(hex, 2))?),
        None => old_outcome(distance, three_digits(status)?),
    };
    Some(line(Some(three_digits(address)?.to_string()), outcome))
}

fn outcome(distance: f64, status: u8) -> Result<f64, &'static str> {
    match status {
        ALL_VALUES => plausible(distance),
        _ if status & TIMEOUT != 0 => Err("timeout"),
        _ if status & BAD_VALUE != 0 => Err("bad_value"),
        _ => Err("incomplete"),
    }
}

/// A decimal status may come from either driver. Neither prints the other's success beside a real distance.
fn old_outcome(distance: f64, status: u8) -> Result<f64, &'static str> {
    match status {
        0 | ALL_VALUES if distance > 0.0 => plausible(distance),
        OLD_NO_ACK => Err("no_ack"),
        0 | ALL_VALUES | BAD_VALUE.. => Err("bad_value"),
        _ => Err("incomplete"),
    }
}

fn three_digits(text: &str) -> Option<u8> {
    text.parse().ok().filter(|_| text.len() == 3 && is_digits(text))
}

fn line(anchor: Option<String>, outcome: Result<f64, &'static str>) -> Line {
    Line::Ranges(Ranges::single(Firmware::Stock, anchor, outcome))
}
