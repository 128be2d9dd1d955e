//! Asking a remote initiator for a round, and waiting for its report. It may use `round`, `schedule` and the
//! outbox.

use nanoloc_protocol::air::Message;
use nanoloc_protocol::{Address, Instant, MAX_PEERS, Micros};

use super::round::{NEXT_IN_SHIFT, Round, Terms, exchanges_per_peer};
use super::schedule::{Plan, Schedule};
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
    /// Those of the request that was written last.
    terms: Terms,
    /// How long to wait for its report if it is never acknowledged. No other is written until that is known.
    patience: Micros,
    /// When the report is given up. It is known once the request has had its attempts.
    deadline: Option<Instant>,
}

impl Delegation {
    pub const NONE: Self = Self { terms: Terms::NONE, patience: Micros(0), deadline: None };

    /// Writes the request for a planned round as the outbox's draft, and says whether it could.
    #[inline(never)]
    pub fn draft(
        &mut self,
        now: Instant,
        plan: Plan,
        schedule: &Schedule,
        last: &Round,
        outbox: &mut Outbox,
    ) -> bool {
        let Some(initiator) = schedule.initiator(plan) else { return false };
        let job = schedule.job();
        let mut peers = [Address([0; 6]); MAX_PEERS];
        let mut count = 0;
        for (place, peer) in peers.iter_mut().zip(schedule.peers(plan)) {
            (*place, count) = (*peer, count + 1);
        }
        let most_exchanges = u16::from(count) * u16::from(exchanges_per_peer(job.method, job.attempts));
        let budget_ms = (BUDGET_MS + BUDGET_PER_EXCHANGE_MS * most_exchanges).min(255) as u8;
        let (number, repeats) = (last.terms().number.wrapping_add(1), schedule.repeats_for(initiator));
        let request = Message::RoundRequest {
            round: number,
            method: job.method,
            attempts: job.attempts,
            budget_ms,
            next_in: (schedule.time_to_next_cycle(now).0 >> NEXT_IN_SHIFT) as u16,
            may_sleep: job.let_tags_sleep && job.cycles != 1,
            repeats,
            peers: peers[..usize::from(count).min(MAX_PEERS)].into(),
        };
        // One more attempt than a peer gets, since a whole round hangs on it.
        let attempts = if schedule.is_silent(initiator) { 1 } else { job.attempts.saturating_add(1) };
        let pause_ms = if initiator.misses == 0 { USUAL_EXCHANGE_MS * count } else { 0 };
        self.terms = Terms { number, repeats, budget: Micros::from_millis(1) * budget_ms };
        // An initiator whose acknowledgement was lost is already ranging, and too busy to hear the repeats. One
        // that has gone must not hold up the others, though.
        self.patience = if initiator.misses == 0 && !schedule.drops_silent_initiators() {
            self.terms.budget + REPORT_TIME
        } else {
            Micros::from_millis(2) * pause_ms
        };
        outbox.draft(&initiator.address, &request, Purpose::RoundRequest { attempts, pause_ms })
    }

    /// Hands the round to its initiator, whose request has been posted.
    pub fn begin(&mut self, round: &mut Round) {
        round.delegate(self.terms);
        self.deadline = None;
    }

    pub fn request_sent(&mut self, now: Instant, delivered: bool, round: &Round) {
        if delivered {
            self.await_report(now, round);
        } else {
            self.deadline = Some(now + self.patience);
        }
    }

    pub fn await_report(&mut self, now: Instant, round: &Round) {
        self.deadline = Some(now + round.terms().budget + REPORT_TIME);
    }

    pub fn is_overdue(&self, now: Instant, alarm: &mut Alarm) -> bool {
        self.deadline.is_some_and(|deadline| alarm.is_due(now, deadline))
    }
}
