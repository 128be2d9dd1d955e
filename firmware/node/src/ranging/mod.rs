//! Rounds of ranging. This may use the driver, and `air`'s outbox.
//!
//! The node at the host keeps the [`Schedule`]: it gives each initiator its turn, so that only one exchange is
//! on the air at a time. A [`Round`] is one initiator's exchanges with each peer. A remote initiator gets its
//! round by [`Delegation`], runs it as a [`RoundService`], and reports back. `preparation` shortens the pauses
//! between all these.
//!
//! Answering another initiator's exchange needs nothing here: the driver does that.

mod assignment;
mod delegation;
mod layout;
mod preparation;
mod roster;
mod round;
mod schedule;
mod service;

pub use schedule::Progress;

use na5tr1::ranging::Measurement;
use na5tr1::{Port, Radio};
use nanoloc_protocol::air::Message;
use nanoloc_protocol::link::{RangeJob, Record, Refusal};
use nanoloc_protocol::settings::Offsets;
use nanoloc_protocol::{Address, Instant, List, Millimetres, Outcome, RadioSettings};

use self::delegation::Delegation;
use self::round::{Client, Round, Stage};
use self::schedule::Schedule;
use self::service::RoundService;
use crate::air::{Outbox, Purpose};
use crate::alarm::Alarm;

/// A peer's turn that is over, but whose distance is yet to be worked out.
#[derive(Clone, Copy)]
pub struct Turn {
    place: u8,
    /// It was the last, and the round has already started again. So the record is due as soon as the distance is.
    pub round_restarted: bool,
}

#[repr(C)]
pub struct Ranging {
    /// The outbox's draft, if it still has one, is the message that is to follow the round under way.
    draft_is_current: bool,
    /// The offset in force makes up for an error that the driver no longer has.
    outdated_offset: Option<Millimetres>,
    /// The host's job has had a round of this node's own, and been told of that offset.
    has_warned: bool,
    delegation: Delegation,
    round: Round,
    service: RoundService,
    schedule: Schedule,
}

/// The host's job.
impl Ranging {
    pub const IDLE: Self = Self {
        draft_is_current: false,
        outdated_offset: None,
        has_warned: false,
        service: RoundService::NONE,
        delegation: Delegation::NONE,
        round: Round::NONE,
        schedule: Schedule::EMPTY,
    };

    pub fn set_initiators(&mut self, initiators: &List<'_, Address>) -> Result<(), Refusal> {
        self.draft_is_current = false;
        self.schedule.set_initiators(initiators)
    }

    pub fn set_peers(&mut self, peers: &List<'_, Address>) -> Result<(), Refusal> {
        self.draft_is_current = false;
        self.schedule.set_peers(peers)
    }

    pub fn ask_for_peers(&mut self) {
        self.draft_is_current = false;
        self.schedule.ask_for_peers();
    }

    pub fn assign_peers(
        &mut self,
        initiator: &Address,
        rounds: u8,
        peers: &List<'_, Address>,
    ) -> Result<(), Refusal> {
        self.schedule.assign_peers(initiator, rounds, peers)
    }

    #[inline(always)]
    pub fn lacks_peers(&self) -> bool {
        self.schedule.lacks_peers()
    }

    /// The initiator whose peers the host is to be asked for now.
    pub fn take_question(&mut self, now: Instant) -> Option<Address> {
        self.schedule.take_question(now, self.is_in_round())
    }

    pub fn start_job(&mut self, now: Instant, job: &RangeJob) {
        self.has_warned = false;
        self.schedule.start(now, job);
    }

    pub fn stop_job(&mut self) {
        self.draft_is_current = false;
        self.schedule.forget_plans();
        self.round.disown();
    }

    /// Begins the job's next round if its time has come. `own` is this node's address.
    #[inline(always)]
    pub fn begin_round(
        &mut self,
        now: Instant,
        own: &Address,
        radio: &Radio<impl Port>,
        outbox: &mut Outbox,
        alarm: &mut Alarm,
    ) -> Progress {
        // Waiting for the radio keeps the round's time close to that of its ranges.
        let ready = outbox.is_empty() && (radio.is_idle() || radio.has_failed());
        if ready && self.schedule.enter_cycle(now, alarm) && self.schedule.has_peers() {
            let Some(plan) = self.schedule.plan() else {
                return self.schedule.end_cycle(now, radio.has_failed(), alarm);
            };
            let can_run = self.schedule.is_turn_of(own, plan)
                || self.delegation.draft(now, plan, &self.schedule, &self.round, outbox)
                    && outbox.post_draft(now);
            self.begin_planned_round(now, own);
            if !can_run {
                self.round.give_up();
            }
        }
        Progress::Running
    }

    /// A remote initiator's request must be on its way.
    #[inline(never)]
    pub fn begin_planned_round(&mut self, now: Instant, own: &Address) {
        self.draft_is_current = false;
        if !self.schedule.begin_round(now, own, &mut self.round) {
            return;
        }
        if self.round.partner() == own {
            self.round.start();
        } else {
            self.delegation.begin(&mut self.round);
        }
        self.schedule.spend_peers(self.round.terms().repeats);
    }

    /// The outdated offset, once in a job, if this node is about to add it for its own host.
    pub fn take_offset_warning(&mut self) -> Option<Millimetres> {
        let offset = self.outdated_offset.filter(|_| self.round.stage() == Stage::Due && !self.has_warned);
        self.has_warned |= offset.is_some();
        offset
    }

    pub fn request_sent(&mut self, now: Instant, delivered: bool) {
        if self.round.stage() == Stage::Delegated {
            self.delegation.request_sent(now, delivered, &self.round);
        }
    }

    pub fn take_report(
        &mut self,
        from: &Address,
        number: u8,
        outcomes: &List<'_, Outcome>,
        outbox: &mut Outbox,
    ) {
        self.round.take_report(from, number, outcomes);
        if self.round.stage() == Stage::Complete {
            outbox.withdraw_answered();
        }
    }

    /// Whether the host still wants the round's [record](Self::record).
    pub fn is_for_host(&self) -> bool {
        self.round.client() == Client::Host
    }

    #[inline(always)]
    pub fn peer_count(&self) -> u8 {
        self.round.peer_count()
    }

    #[inline(always)]
    pub fn record(&self) -> Record<'_> {
        self.round.record()
    }

    /// Goes on from a complete round of the job, once its record has gone out.
    pub fn close_round(&mut self, now: Instant, radio_is_down: bool, alarm: &mut Alarm) -> Progress {
        let wanted = self.is_for_host();
        if wanted {
            self.schedule.note_answers(&self.round);
        }
        alarm.wake_by(now);
        if self.round.repeat(now) {
            self.delegation.await_report(now, &self.round);
            if wanted {
                self.schedule.count_cycle();
            }
        } else if wanted && !self.schedule.has_turns_left() {
            return self.schedule.end_cycle(now, radio_is_down, alarm);
        }
        Progress::Running
    }

    /// The same for a round that has [already started again](Turn::round_restarted).
    #[inline(always)]
    pub fn close_restarted_round(&mut self, now: Instant) {
        self.round.set_start_time(now);
        self.schedule.count_cycle();
    }
}

/// The round under way, whoever it is for.
impl Ranging {
    #[inline(always)]
    pub fn is_in_round(&self) -> bool {
        self.round.stage() != Stage::Free
    }

    /// Whether a remote initiator has the air.
    pub fn is_delegated(&self) -> bool {
        self.round.stage() == Stage::Delegated
    }

    pub fn set_offset(&mut self, offsets: &Offsets, radio: &RadioSettings) {
        self.round.set_offset(offsets.of(radio));
        self.outdated_offset = (radio.fec && offsets.fec_is_outdated()).then_some(offsets.fec);
        // The next request may now call for a warning.
        self.service.forget_request();
    }

    pub fn cancel_round(&mut self) {
        self.round.cancel();
    }

    pub fn lose_exchange(&mut self) {
        self.round.lose_exchange();
    }

    /// Moves the round on, and says whether it is complete and waits to be [closed](Self::close_round).
    #[inline(always)]
    pub fn run(
        &mut self,
        now: Instant,
        radio: &mut Radio<impl Port>,
        outbox: &mut Outbox,
        alarm: &mut Alarm,
    ) -> bool {
        if self.round.stage() == Stage::Due {
            self.round.start_exchange(now, radio, alarm);
        }
        if self.round.stage() == Stage::Delegated && self.delegation.is_overdue(now, alarm) {
            self.round.give_up();
        }
        !self.report_to_client(now, outbox) && self.round.stage() == Stage::Complete
    }

    /// An exchange is over. The next one starts first, and [the arithmetic](Self::finish_turn) and the record
    /// are done while it is on the air. `may_restart` says whether a round with so many peers can follow at once.
    #[inline(always)]
    pub fn end_exchange(
        &mut self,
        now: Instant,
        radio: &mut Radio<impl Port>,
        outbox: &Outbox,
        alarm: &mut Alarm,
        may_restart: impl FnOnce(u8) -> bool,
    ) -> Option<Turn> {
        let round = &mut self.round;
        if round.stage() != Stage::Exchanging {
            return None;
        }
        if round.retry(radio.measurement()) {
            round.start_exchange(now, radio, alarm);
            return None;
        }
        let place = round.next_turn();
        let round_restarted = round.stage() == Stage::Complete
            && self.schedule.is_back_to_back()
            && round.client() == Client::Host
            && outbox.is_empty()
            && may_restart(round.peer_count())
            && round.start_again(now, radio);
        if round.stage() == Stage::Due && outbox.is_empty() {
            round.start_next_exchange(now, radio, alarm);
        }
        Some(Turn { place, round_restarted })
    }

    /// Says whether the turn gave a distance.
    #[inline(always)]
    pub fn finish_turn(&mut self, turn: Turn, measurement: &Measurement) -> bool {
        self.round.take_distance(turn.place, measurement)
    }
}

/// Rounds for a remote client.
impl Ranging {
    pub fn has_client(&self) -> bool {
        self.service.is_in_use()
    }

    /// Starts the round that `request`, which was parsed from `bytes`, asks for.
    pub fn take_request(
        &mut self,
        now: Instant,
        from: &Address,
        request: &Message<'_>,
        bytes: &[u8],
        outbox: &mut Outbox,
    ) {
        if !self.service.accept(now, from, request, &mut self.round) {
            return;
        }
        self.draft_is_current = false;
        outbox.withdraw_answered();
        if let Some(offset) = self.outdated_offset {
            outbox.post(now, from, &Message::OutdatedOffset { offset }, Purpose::Unreported);
        } else if self.round.terms().repeats == 0 {
            self.service.keep(bytes);
        }
    }

    /// Says whether a remote client's round is complete, and then posts its report if the outbox has room.
    #[inline(always)]
    pub fn report_to_client(&mut self, now: Instant, outbox: &mut Outbox) -> bool {
        let due = self.round.stage() == Stage::Complete && self.round.client() == Client::Remote;
        if due {
            self.post_report(now, outbox);
        }
        due
    }

    #[inline(never)]
    fn post_report(&mut self, now: Instant, outbox: &mut Outbox) {
        if outbox.post(now, self.round.partner(), &self.round.report(), Purpose::RoundReport) {
            self.round.await_delivery();
        }
    }

    /// Starts the request's next round, or says that it was the last. A client that is not heard gets no more.
    pub fn report_sent(
        &mut self,
        now: Instant,
        delivered: bool,
        radio: &mut Radio<impl Port>,
        alarm: &mut Alarm,
    ) -> bool {
        if self.round.stage() != Stage::Reporting {
            return false;
        }
        if delivered && self.round.repeat(now) {
            self.round.start_exchange(now, radio, alarm);
            return false;
        }
        self.round.cancel();
        true
    }

    /// Powers the radio down if the client allows it and there is time. Then it gives the client, and when its
    /// next request is due.
    pub fn sleep(&mut self, now: Instant, radio: &mut Radio<impl Port>) -> Option<(&Address, Instant)> {
        self.service.sleep(now, radio)
    }

    /// The radio is up again, maybe before the sleep is over.
    pub fn sleep_on(&mut self, now: Instant, radio: &mut Radio<impl Port>) {
        self.service.sleep_on(now, radio);
    }

    pub fn wake(&mut self, radio: &mut Radio<impl Port>) {
        self.service.wake(radio);
    }

    pub fn tick(&mut self, now: Instant) {
        self.service.tick(now);
    }
}
