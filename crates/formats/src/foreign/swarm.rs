//! The ASCII interface of a swarm bee: `*RRN` notifications, and replies to `RATO`.

use super::line::{Firmware, Line, Ranges, is_digits, is_hex, plausible};

const ID_DIGITS: usize = 12;
const DISTANCE_DIGITS: usize = 6;

pub(super) fn parse(text: &str, terminated: bool, responder: &mut Option<String>) -> Option<Line> {
    if let Some(fields) = text.strip_prefix("*RRN") {
        let damaged = Line::Damaged("not a whole `*RRN:source,destination,status,distance` line");
        return Some(notification(fields, terminated).map_or(damaged, Line::Ranges));
    }
    if let Some(request) = text.strip_prefix("RATO ").or_else(|| text.strip_prefix("rato ")) {
        *responder =
            request.split_whitespace().nth(1).filter(|id| is_hex(id, ID_DIGITS)).map(str::to_uppercase);
        return Some(Line::Chatter);
    }
    if let Some(reply) = text.strip_prefix('=') {
        let measured = match reply.split(',').collect::<Vec<_>>()[..] {
            [status, distance, _rssi] => outcome(status, distance),
            _ => None,
        };
        let ranges = responder
            .take()
            .zip(measured)
            .map(|(id, outcome)| Ranges::single(Firmware::Swarm, Some(id), outcome));
        return Some(ranges.map_or(Line::Chatter, Line::Ranges));
    }
    ["*NIN", "*DNO", "*SDAT", "*AIR"].iter().any(|start| text.starts_with(start)).then_some(Line::Chatter)
}

fn notification(fields: &str, terminated: bool) -> Option<Ranges> {
    let fields: Vec<&str> = fields.strip_prefix(':')?.split(',').map(str::trim).collect();
    let [source, destination, status, distance, ref further @ ..] = fields[..] else { return None };
    let may_be_cut = !terminated && further.is_empty() && distance.len() < DISTANCE_DIGITS;
    if may_be_cut || !is_hex(source, ID_DIGITS) || !is_hex(destination, ID_DIGITS) {
        return None;
    }
    let ranges = Ranges::single(Firmware::Swarm, Some(destination.to_owned()), outcome(status, distance)?);
    Some(Ranges { tag: Some(source.to_owned()), ..ranges })
}

fn outcome(status: &str, centimetres: &str) -> Option<Result<f64, &'static str>> {
    Some(match status.parse::<u8>().ok()? {
        0 if is_digits(centimetres) => plausible(centimetres.parse::<f64>().ok()? / 100.0),
        0 => return None,
        2 => Err("no_ack"),
        3 => Err("timeout"),
        6 => Err("busy"),
        _ => Err("failed"),
    })
}
