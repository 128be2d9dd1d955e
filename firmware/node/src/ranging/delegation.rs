//! Asking a remote initiator for a round, and waiting for its report. It may use `round`, `schedule` and the
//! outbox.

use nanoloc_protocol::air::Message;
use nanoloc_protocol::{Address, Instant, MAX_PEERS, Micros};

use super::roster::Member;
use super::round::{NEXT_IN_SHIFT, Round, Terms};
use super::schedule::Schedule;
use crate::air::{Outbox, Purpose};
use crate::alarm::Alarm;

/// A remote round's budget: one peer that never answers, and about twice the usual time for each exchange.
const BUDGET_MS: u16 = 30;
const BUDGET_PER_EXCHANGE_MS: u16 = 4;
/// What a peer takes of a round, with a lost frame or two.
const USUAL_EXCHANGE_MS: u8 = 3;
/// For the exchange that starts as the budget ends, and every attempt at the report.
const REPORT_TIME: Micros = Micros::from_millis(60);

pub struct Delegation {
    /// The initiator answered its last request.
    answered_before: bool,
    /// When the report is given up. It is known once the request has had its attempts.
    deadline: Option<Instant>,
}

impl Delegation {
    pub const NONE: Self = Self { answered_before: false, deadline: None };

    /// Hands the round that has been planned to its initiator.
    #[inline(never)]
    pub fn request(
        &mut self,
        now: Instant,
        initiator: &Member,
        schedule: &Schedule,
        round: &mut Round,
        outbox: &mut Outbox,
    ) {
        let job = schedule.job();
        let mut peers = [Address([0; 6]); MAX_PEERS];
        peers.iter_mut().zip(round.ranges()).for_each(|(place, range)| *place = range.0);
        let budget_ms = (BUDGET_MS + BUDGET_PER_EXCHANGE_MS * round.most_exchanges()).min(255) as u8;
        let (number, repeats) = (round.terms().number.wrapping_add(1), schedule.repeats_for(initiator));
        let request = Message::RoundRequest {
            round: number,
            method: job.method,
            attempts: job.attempts,
            budget_ms,
            next_in: (schedule.time_to_next_cycle(now).0 >> NEXT_IN_SHIFT) as u16,
            may_sleep: job.let_tags_sleep && job.cycles != 1,
            repeats,
            peers: peers[..round.ranges().len()].into(),
        };
        // One more attempt than a peer gets, since a whole round hangs on it.
        let attempts = if schedule.is_silent(initiator) { 1 } else { job.attempts.saturating_add(1) };
        let pause_ms = if initiator.misses == 0 { USUAL_EXCHANGE_MS * round.peer_count() } else { 0 };
        round.delegate(Terms { number, repeats, budget: Micros::from_millis(1) * budget_ms });
        if !outbox.post(now, &initiator.address, &request, Purpose::RoundRequest { attempts, pause_ms }) {
            round.give_up();
        }
        *self = Self { answered_before: initiator.misses == 0, deadline: None };
    }

    pub fn request_sent(&mut self, now: Instant, delivered: bool, round: &Round) {
        // An initiator whose acknowledgement was lost is already ranging, and too busy to hear the repeats.
        if delivered || self.answered_before {
            self.await_report(now, round);
        } else {
            self.deadline = Some(now);
        }
    }

    pub fn await_report(&mut self, now: Instant, round: &Round) {
        self.deadline = Some(now + round.terms().budget + REPORT_TIME);
    }

    pub fn is_overdue(&self, now: Instant, alarm: &mut Alarm) -> bool {
        self.deadline.is_some_and(|deadline| alarm.is_due(now, deadline))
    }
}
