//! Where things are in an encoded request and report. It uses no other module.
//!
//! Parsing or writing a whole message takes an AVR as long as a frame, so the steps that the air waits for look only
//! at these bytes.

use nanoloc_protocol::{Outcome, Wire};

const REQUEST: u8 = 0x03;
const REPORT: u8 = 0x04;
const OUTCOME_LENGTH: u8 = 3;

/// The number of a `RoundRequest`, and all that follows it.
#[inline(always)]
pub fn split_request(message: &[u8]) -> Option<(u8, &[u8])> {
    match message {
        [REQUEST, number, terms @ ..] => Some((*number, terms)),
        _ => None,
    }
}

/// Whether `message` is a whole `RoundReport` with this number and so many outcomes.
#[inline(always)]
pub fn is_report(message: &[u8], number: u8, outcomes: u8) -> bool {
    matches!(*message, [REPORT, its_number, count, ..] if its_number == number && count == outcomes)
        && message.len() >= outcome_offset(outcomes).into()
}

/// Where a `RoundReport` has the outcome for the peer at `place`.
#[inline(always)]
pub fn outcome_offset(place: u8) -> u8 {
    3 + OUTCOME_LENGTH * place
}

#[inline(always)]
pub fn outcome_bytes(outcome: &Outcome) -> [u8; OUTCOME_LENGTH as usize] {
    let mut bytes = [0; OUTCOME_LENGTH as usize];
    outcome.emit(&mut bytes);
    bytes
}

#[cfg(test)]
mod tests {
    use nanoloc_protocol::air::Message;
    use nanoloc_protocol::{Address, Cause, Method, Millimetres};

    use super::*;

    #[test]
    fn a_report_is_known_by_its_first_bytes_and_has_its_outcomes_in_their_places() {
        let outcomes = [Ok(Millimetres(-5)), Err(Cause::NoAck), Ok(Millimetres(150_000))];
        let mut buffer = [0; 16];
        let report =
            Message::RoundReport { round: 9, outcomes: outcomes[..].into() }.emit(&mut buffer).unwrap();
        assert!(is_report(report, 9, 3));
        assert!(!is_report(report, 8, 3) && !is_report(report, 9, 2) && !is_report(&report[..11], 9, 3));
        assert_eq!(split_request(report), None);
        for (place, outcome) in (0..).zip(&outcomes) {
            assert!(report[outcome_offset(place).into()..].starts_with(&outcome_bytes(outcome)));
        }
    }

    #[test]
    fn two_requests_for_the_same_round_differ_only_in_their_numbers() {
        let peers = [Address::from(1), Address::from(70_000)];
        let request = |round| Message::RoundRequest {
            round,
            method: Method::PingPong,
            attempts: 2,
            budget_ms: 40,
            next_in: 3,
            may_sleep: true,
            repeats: 0,
            peers: peers[..].into(),
        };
        let mut buffers = [[0; 32]; 2];
        let [first, second] = &mut buffers;
        let (number, terms) = split_request(request(5).emit(first).unwrap()).unwrap();
        assert_eq!((number, split_request(request(6).emit(second).unwrap())), (5, Some((6, terms))));
    }
}
