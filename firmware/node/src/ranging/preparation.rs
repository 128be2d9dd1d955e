//! Keeping the air busy from one exchange to the next, and from one remote initiator to the next.
//!
//! While a node waits for a frame, it has the radio prepare the one that it will send in return:
//!
//! | Waiting for | It prepares |
//! |---|---|
//! | A peer's answer | The request to the next peer, or after the last the report, less that peer's outcome |
//! | A remote initiator's report | The request to the next initiator |
//! | Its client's next request | The first exchange of the same round as before |
//!
//! The awaited frame is the *cue*. The prepared one starts as soon as a glance at the cue shows it to be right, and
//! all other work is done while it is on the air. Anything unexpected takes the usual way, which sends the same frames.

use na5tr1::{Port, Radio};
use nanoloc_protocol::{Address, Instant, Micros, air};

use super::round::{Client, NEXT_IN_SHIFT, Stage};
use super::{Ranging, Turn, layout};
use crate::air::{Outbox, Purpose};
use crate::alarm::Alarm;

/// A tag sleeps by the time that its request gives, so that may be out of date by one of its units at most.
const DRAFT_LIFE: Micros = Micros(1 << NEXT_IN_SHIFT);

impl Ranging {
    #[inline(always)]
    pub fn may_prepare(&self, radio: &Radio<impl Port>) -> bool {
        let waits = match self.round.stage() {
            Stage::Exchanging => self.round.peer_count() > 1 || self.round.client() == Client::Remote,
            Stage::Delegated => true,
            Stage::Free => self.awaits_same_request(),
            _ => false,
        };
        waits && radio.can_prepare()
    }

    #[inline(never)]
    pub fn prepare(
        &mut self,
        now: Instant,
        own: &Address,
        radio: &mut Radio<impl Port>,
        outbox: &mut Outbox,
        alarm: &mut Alarm,
    ) {
        let stage = self.round.stage();
        if stage == Stage::Free || stage == Stage::Exchanging && !self.round.is_last_turn() {
            if !radio.is_prepared() {
                self.round.prepare_exchange(radio);
            }
            return;
        }
        let is_outdated = stage == Stage::Delegated
            && self.schedule.job().interval.0 != 0
            && self.round.age(now) >= DRAFT_LIFE;
        let is_new = !(self.draft_is_current && outbox.has_draft());
        self.draft_is_current =
            !is_outdated && outbox.is_empty() && (!is_new || self.draft(now, own, outbox, alarm));
        if self.draft_is_current && (is_new || !radio.is_prepared()) {
            outbox.prepare_draft(radio);
        }
    }

    /// Writes the message that is to follow the round under way, and says whether there is one.
    fn draft(&mut self, now: Instant, own: &Address, outbox: &mut Outbox, alarm: &mut Alarm) -> bool {
        let round = &self.round;
        match (round.client(), round.stage()) {
            (Client::Remote, _) => outbox.draft(round.partner(), &round.report(), Purpose::RoundReport),
            (Client::Host, Stage::Delegated) if round.terms().repeats == 0 => {
                self.schedule.plan_ahead(now, alarm).is_some_and(|plan| {
                    !self.schedule.is_turn_of(own, plan)
                        && self.delegation.draft(now, plan, &self.schedule, round, outbox)
                })
            }
            _ => false,
        }
    }

    /// Starts the prepared report once the round's last turn is finished, and says whether it could.
    #[inline(always)]
    pub fn send_prepared_report(
        &mut self,
        now: Instant,
        turn: Turn,
        radio: &mut Radio<impl Port>,
        outbox: &mut Outbox,
    ) -> bool {
        let started = core::mem::take(&mut self.draft_is_current)
            && self.round.ranges().get(usize::from(turn.place)).is_some_and(|(_, outcome)| {
                let offset = layout::outcome_offset(turn.place);
                outbox.send_draft(now, offset, &layout::outcome_bytes(outcome), radio)
            });
        if started {
            self.round.await_delivery();
        }
        started
    }

    #[inline(always)]
    fn awaits_same_request(&self) -> bool {
        self.service.keeps_request() && self.round.client() == Client::Remote
    }

    /// Starts what is prepared if the frame just received is its cue. It says whether that has handed the air to the
    /// next initiator, whose round is then to be [begun](Self::begin_planned_round) as soon as this one is closed.
    /// `may_hand_over` says whether a round with so many peers can be closed at once, and another follow it.
    #[inline(always)]
    pub fn take_cue(
        &mut self,
        now: Instant,
        radio: &mut Radio<impl Port>,
        outbox: &mut Outbox,
        may_hand_over: impl FnOnce(u8) -> bool,
    ) -> bool {
        let (header, message) = radio.received();
        if header.flags != air::MESSAGE || header.kind != na5tr1::FrameKind::Data {
            return false;
        }
        let round = &self.round;
        match round.stage() {
            Stage::Delegated => {
                self.draft_is_current
                    && header.source == *round.partner()
                    && layout::is_report(message, round.terms().number, round.peer_count())
                    && may_hand_over(round.peer_count())
                    && outbox.send_draft(now, 0, &[], radio)
            }
            Stage::Free if self.awaits_same_request() && outbox.is_empty() => {
                if let Some(number) = self.service.match_request(&header.source, message)
                    && self.round.restart(now, number, radio)
                {
                    self.service.accept_again(now, number);
                }
                false
            }
            _ => false,
        }
    }
}
