//! The initiator's end of a ranging exchange. It may use the transmitter and the inbox.
//!
//! Each copy of a repeated frame has its own arrival time, and values from two copies give a distance that is
//! wrong by up to 19 m. A responder that [signs](StepFrame::is_signed) its reply keeps the copies of step 0
//! apart, and starts no frame of an exchange once it has the next request. With any other, step 0 counts only if it
//! was acknowledged at the first try, and after a failure the initiator holds off until the leftovers have passed.
//!
//! In 2W_PP the initiator signs its request in turn: it voids a round whose reply comes twice, so the responder need
//! not void one whose reply it had to repeat.

use super::inbox::Inbox;
use super::parameters::Parameters;
use super::transmitter::{Sender, Transmitter, load_step};
use crate::address::Address;
use crate::chip::{Chip, Loaded};
use crate::frame::Confirm;
use crate::port::Port;
use crate::ranging::memory::{Memory, RoundTimings, Stamp};
use crate::ranging::{
    ExchangeStep, Failure, FrameTiming, Leg, Mark, Measurement, Method, Scale, Status, StepFrame,
};
use crate::time::{Instant, Micros};

/// After a pause this long 2W_PP starts afresh, so that no round is reported long after it was measured. It
/// outlasts three other tags' first rounds, which are twice as long as later ones.
const LONGEST_PAUSE: Micros = Micros::from_millis(70);
/// The same for one peer's round while others are being ranged to. It allows for a pause and a turn.
const ROUND_LIFE: Micros = Micros::from_millis(100);
/// The most responders whose rounds 2W_PP remembers.
const RESPONDERS: usize = 6;
/// After an unsigned reply, so many exchanges allow for such a responder. It outlasts a round of any size.
const CAUTIOUS_EXCHANGES: u8 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Idle,
    HoldingOff,
    Requesting,
    AwaitingReply,
    /// 3W_A.
    AwaitingValues,
    /// 3W_B, as are the next two.
    OwingValues,
    SendingValues,
    AwaitingReport,
    /// The result is there, and is yet to be [released](Initiator::release_result).
    Concluded,
}

#[repr(C)]
pub struct Initiator {
    stage: Stage,
    /// The chip's destination and settings are as for the last exchange.
    can_repeat: bool,
    method: Method,
    /// That of the request that was [prepared](Self::prepare) last.
    prepared_method: Method,
    /// That request holds the values of a round, and so goes out of date with it.
    prepared_values: bool,
    round: u8,
    /// The responder marks its frames, and so will report.
    peer_is_ours: bool,
    /// In 2W_PP, of the round before the one under way.
    last_was_valid: bool,
    /// Frames that answer an earlier request, or an earlier copy of this one, may still come.
    expects_leftovers: bool,
    cautious_exchanges: u8,
    /// The start of the wait or the hold-off.
    since: Instant,
    result: Measurement,
    memory: Memory<{ RESPONDERS - 1 }>,
    /// When a request was last repeated, or an exchange failed.
    disturbed: Instant,
}

impl Initiator {
    pub const IDLE: Self = Self {
        stage: Stage::Idle,
        can_repeat: false,
        method: Method::ThreeWayA,
        prepared_method: Method::ThreeWayA,
        prepared_values: false,
        round: 0,
        peer_is_ours: false,
        last_was_valid: false,
        expects_leftovers: false,
        cautious_exchanges: 0,
        disturbed: Instant(0),
        since: Instant(0),
        result: Measurement::NONE,
        memory: Memory::EMPTY,
    };

    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.stage == Stage::Idle
    }

    #[inline(always)]
    pub fn is_active(&self) -> bool {
        !matches!(self.stage, Stage::Idle | Stage::HoldingOff)
    }

    #[inline(always)]
    pub fn owes_frame(&self) -> bool {
        self.stage == Stage::OwingValues
    }

    #[inline(always)]
    pub fn has_result(&self) -> bool {
        self.stage == Stage::Concluded
    }

    #[inline(always)]
    pub fn can_repeat(&self) -> bool {
        self.can_repeat && self.is_idle()
    }

    /// Whether the exchange under way, if any, has sent its last frame.
    #[inline(always)]
    pub fn has_sent_all(&self) -> bool {
        match self.stage {
            Stage::Idle | Stage::AwaitingValues | Stage::AwaitingReport => true,
            Stage::AwaitingReply => self.method != Method::ThreeWayB,
            _ => false,
        }
    }

    /// Someone else has used the transmitter.
    #[inline(always)]
    pub fn forget_destination(&mut self) {
        self.can_repeat = false;
    }

    #[inline(always)]
    pub fn measurement(&self) -> &Measurement {
        &self.result
    }

    pub fn set_scale(&mut self, scale: Option<Scale>) {
        self.result.scale = scale;
    }

    pub fn reset(&mut self) {
        (self.stage, self.can_repeat) = (Stage::Idle, false);
        self.memory.forget();
    }

    #[inline(always)]
    pub fn turn_to(&mut self, chip: &mut Chip<impl Port>, peer: &Address, method: Method) {
        self.method = method;
        self.memory.turn_to(peer, method == Method::PingPong);
        chip.set_destination(peer);
    }

    /// Sends step 0.
    #[inline(always)]
    pub fn request(
        &mut self,
        chip: &mut Chip<impl Port>,
        tx: &mut Transmitter,
        now: Instant,
        user_data: &[u8],
    ) {
        self.round = self.next_round();
        if self.method == Method::ThreeWayA && chip.loaded() == Loaded::BlankRequest && user_data.is_empty() {
            tx.send_step(chip, now, Sender::Initiator, StepFrame::LENGTH as u8);
        } else {
            self.load_and_send(chip, tx, now, ExchangeStep::Request, user_data);
        }
        self.note_request();
    }

    #[inline(always)]
    fn next_round(&self) -> u8 {
        (self.round + 1) & 0x7F
    }

    #[inline(always)]
    fn note_request(&mut self) {
        (self.stage, self.can_repeat) = (Stage::Requesting, true);
        self.last_was_valid = core::mem::take(&mut self.memory.current.valid);
        self.cautious_exchanges = self.cautious_exchanges.saturating_sub(1);
    }

    /// Loads step 0 of the next exchange, and says so, unless it would need the values of the one under way.
    pub fn prepare(
        &mut self,
        chip: &mut Chip<impl Port>,
        tx: &Transmitter,
        peer: &Address,
        method: Method,
    ) -> bool {
        if self.is_active() && self.memory.current.peer.is(peer) {
            return false;
        }
        let mut length = StepFrame::LENGTH as u8;
        chip.set_destination(peer);
        if method != Method::ThreeWayA || chip.loaded() != Loaded::BlankRequest {
            let last = self.memory.find(peer).filter(|_| method == Method::PingPong);
            let last = last.unwrap_or(&RoundTimings::NONE);
            let number = (method != Method::ThreeWayA).then_some(self.next_round());
            length = self.load(chip, method, ExchangeStep::Request, last, number, &[]);
            self.prepared_values = last.valid;
        }
        tx.set_step_header(chip, length);
        chip.set_loaded(Loaded::PreparedRequest);
        (self.prepared_method, self.can_repeat) = (method, false);
        true
    }

    /// That frame has been started. Its peer's values are looked up while it is on the air.
    #[inline(never)]
    pub fn note_prepared_request(&mut self, chip: &mut Chip<impl Port>) {
        (self.method, self.round) = (self.prepared_method, self.next_round());
        chip.set_loaded(if self.method == Method::ThreeWayA { Loaded::BlankRequest } else { Loaded::Other });
        self.memory.turn_to(chip.destination(), self.method == Method::PingPong);
        self.note_request();
    }

    /// Sends step 2 of 3W_B.
    pub fn send_values(&mut self, chip: &mut Chip<impl Port>, tx: &mut Transmitter, now: Instant) {
        chip.set_destination(&self.memory.current.peer);
        self.load_and_send(chip, tx, now, ExchangeStep::Values, &[]);
        self.stage = Stage::SendingValues;
    }

    #[inline(never)]
    fn load_and_send(
        &self,
        chip: &mut Chip<impl Port>,
        tx: &mut Transmitter,
        now: Instant,
        step: ExchangeStep,
        user_data: &[u8],
    ) {
        let blank = self.method == Method::ThreeWayA;
        let marked = if step == ExchangeStep::Values { self.peer_is_ours } else { !blank };
        let length =
            self.load(chip, self.method, step, &self.memory.current, marked.then_some(self.round), user_data);
        tx.send_step(chip, now, Sender::Initiator, length);
        if blank {
            chip.set_loaded(Loaded::BlankRequest);
        }
    }

    /// Loads a frame with the values of `round`, marked with `number` if there is one, and gives its length.
    #[inline(always)]
    fn load(
        &self,
        chip: &mut Chip<impl Port>,
        method: Method,
        step: ExchangeStep,
        round: &RoundTimings,
        number: Option<u8>,
        user_data: &[u8],
    ) -> u8 {
        let RoundTimings { valid, ack, frame, .. } = *round;
        let has_values = valid || step == ExchangeStep::Values;
        let mut status = Status(if has_values { Status::REQUEST_SENT | Status::REPLY_HEARD } else { 0 });
        // The vendor's responder would take the extra bit for a fault.
        if valid && self.cautious_exchanges == 0 {
            status.0 |= Status::SIGNED;
        }
        let mark = number.map(|round| Mark { round, carries_last: valid });
        let ack = if method == Method::ThreeWayA { StepFrame::SIGNATURE } else { ack };
        load_step(chip, &StepFrame { method, ack, frame, status, step }, mark, 0, user_data)
    }

    /// Step 0, or step 2 of 3W_B, is over.
    #[inline(never)]
    pub fn take_confirm(
        &mut self,
        chip: &mut Chip<impl Port>,
        tx: &mut Transmitter,
        now: Instant,
        confirm: Confirm,
    ) {
        // First, as the reply's sync word may clear it.
        let ack = (self.stage == Stage::Requesting).then(|| tx.ack_timing(chip));
        self.since = now;
        self.result.peer = self.memory.current.peer;
        if confirm.retries != 0 {
            (self.expects_leftovers, self.disturbed) = (true, now);
        } else if self.expects_leftovers {
            self.expects_leftovers = now.since(self.disturbed) < tx.parameters().two_frames_time();
        }
        match ack {
            _ if !confirm.delivered => self.conclude(Some(Failure::NoAck)),
            None if self.peer_is_ours => self.stage = Stage::AwaitingReport,
            None => self.conclude(Some(Failure::StockPeer)),
            Some(_) if confirm.retries != 0 && self.method == Method::ThreeWayB => {
                self.conclude(Some(Failure::Repeated))
            }
            // A frame that is already here may have come before the request did.
            Some(_) if self.expects_leftovers && chip.has_frame() => self.conclude(Some(Failure::Repeated)),
            Some(None) => self.conclude(Some(Failure::NoTiming)),
            Some(Some(ack)) => {
                // In 2W_PP the result is that of the round before.
                self.prepare_result();
                (self.memory.current.ack, self.memory.current.stamp) = (ack, Stamp::at(now));
                self.stage = Stage::AwaitingReply;
            }
        }
    }

    /// A responder's frame has arrived.
    #[inline(always)]
    pub fn take_answer(
        &mut self,
        chip: &mut Chip<impl Port>,
        now: Instant,
        inbox: &Inbox,
        frame: &StepFrame,
        mark: Option<Mark>,
    ) {
        if self.stage == Stage::HoldingOff {
            self.since = now;
        }
        let source = &inbox.header().source;
        if !source.is(&self.memory.current.peer)
            || frame.method != self.method
            || mark.is_some_and(|mark| mark.round != self.round)
        {
            return self.take_stray(source);
        }
        match (self.stage, frame.step) {
            (Stage::AwaitingValues, ExchangeStep::Values)
            | (Stage::SendingValues | Stage::AwaitingReport, ExchangeStep::Report) => {
                self.result.back.sender = frame.ack;
                let agree = frame.frame == self.result.out.receiver;
                let whole = agree && frame.status.has(Status::REQUEST_HEARD | Status::REPLY_SENT);
                self.conclude((!whole).then_some(Failure::NoTiming));
            }
            // In 3W_A the responder times the acknowledgement that it hears, which is that of the last copy.
            (Stage::AwaitingReply | Stage::AwaitingValues, ExchangeStep::Reply) => {
                if !frame.is_signed() {
                    self.cautious_exchanges = CAUTIOUS_EXCHANGES;
                    if self.expects_leftovers {
                        return self.conclude(Some(Failure::Repeated));
                    }
                }
                match inbox.timing() {
                    Some(timing) if frame.status.has(Status::REQUEST_HEARD) => {
                        self.take_reply(chip, frame, mark, timing);
                        self.since = now;
                    }
                    _ => self.conclude(Some(Failure::NoTiming)),
                }
            }
            // The responder has given step 1 up.
            (Stage::AwaitingReply, ExchangeStep::Values) if !self.expects_leftovers => {
                self.conclude(Some(Failure::NoReply))
            }
            _ => self.take_stray(source),
        }
    }

    /// It may be another copy of a reply, whose acknowledgement the responder has now timed in place of the first's.
    #[inline(never)]
    fn take_stray(&mut self, source: &Address) {
        self.last_was_valid &= *source != self.memory.current.peer;
        self.memory.forget_peer(source);
    }

    #[inline(always)]
    fn take_reply(
        &mut self,
        chip: &mut Chip<impl Port>,
        reply: &StepFrame,
        mark: Option<Mark>,
        timing: FrameTiming,
    ) {
        (self.memory.current.frame, self.memory.current.peer_frame) = (timing, reply.frame);
        if self.method == Method::PingPong {
            self.result.back.sender = reply.ack;
            self.memory.current.valid = true;
            return self.conclude(match mark {
                None => Some(Failure::StockPeer),
                Some(mark) if mark.carries_last && self.last_was_valid => None,
                Some(_) => Some(Failure::FirstRound),
            });
        }
        self.peer_is_ours = mark.is_some();
        self.stage = Stage::OwingValues;
        if self.method == Method::ThreeWayA {
            self.stage = Stage::AwaitingValues;
            // Step 2 is about to start, so the receiver goes before the copying.
            chip.restart_receiver();
        }
        self.prepare_result();
    }

    /// Puts this station's values of a round, and the responder's from step 1, into the result.
    #[inline(never)]
    fn prepare_result(&mut self) {
        let round = &self.memory.current;
        self.result.out = Leg { sender: round.ack, receiver: round.peer_frame };
        self.result.back.receiver = round.frame;
    }

    #[inline(always)]
    fn conclude(&mut self, failure: Option<Failure>) {
        (self.stage, self.result.failure) = (Stage::Concluded, failure);
    }

    /// Ends a concluded exchange, and says whether a hold-off begins.
    #[inline(always)]
    pub fn release_result(&mut self, now: Instant) -> bool {
        let ran_its_course =
            matches!(self.result.failure, None | Some(Failure::StockPeer | Failure::FirstRound));
        self.stage = Stage::Idle;
        !ran_its_course && self.recover(now)
    }

    #[inline(never)]
    fn recover(&mut self, now: Instant) -> bool {
        let holds_off = self.is_cautious();
        (self.expects_leftovers, self.disturbed) = (!holds_off, now);
        if holds_off {
            (self.stage, self.since) = (Stage::HoldingOff, now);
        }
        holds_off
    }

    /// In 3W_B each end times a frame that the other may repeat, and no signature helps with that.
    fn is_cautious(&self) -> bool {
        self.cautious_exchanges != 0 || self.method == Method::ThreeWayB
    }

    #[inline(never)]
    fn expire_rounds(&mut self, chip: &mut Chip<impl Port>, now: Instant, has_paused: bool) {
        if has_paused {
            self.memory.forget();
        }
        if (has_paused || self.memory.expire(now, ROUND_LIFE))
            && core::mem::take(&mut self.prepared_values)
            && chip.loaded() == Loaded::PreparedRequest
        {
            chip.set_loaded(Loaded::Other);
        }
    }

    /// Ends a wait that has run out, and gives the time at which the next one will.
    pub fn enforce_limit(
        &mut self,
        chip: &mut Chip<impl Port>,
        now: Instant,
        parameters: &Parameters,
    ) -> Option<Instant> {
        let answer_limit =
            if self.is_cautious() { parameters.answer_limit() } else { parameters.prompt_answer_limit() };
        let waited = now.since(self.since);
        self.expire_rounds(chip, now, self.is_idle() && waited >= LONGEST_PAUSE);
        let limit = match self.stage {
            Stage::Idle => return None,
            Stage::HoldingOff => parameters.two_frames_time(),
            Stage::AwaitingReply | Stage::AwaitingValues | Stage::AwaitingReport => answer_limit,
            Stage::Requesting | Stage::OwingValues | Stage::SendingValues | Stage::Concluded => {
                return Some(now + answer_limit);
            }
        };
        if waited < limit {
            return Some(self.since + limit);
        }
        if self.stage == Stage::HoldingOff {
            self.stage = Stage::Idle;
            return None;
        }
        self.conclude(Some(Failure::NoReply));
        Some(now)
    }
}
