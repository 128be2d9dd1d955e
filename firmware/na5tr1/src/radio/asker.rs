//! The asking end of a ranging exchange.
//!
//! Each copy of a repeated frame has its own arrival time, and values from two copies give a distance that is
//! wrong by up to 19 m. So step 0 counts only if it was acknowledged at the first try. The frames of 3W_A have
//! no round number, so after a failure the asker holds off until the peer's leftovers have passed.

use super::send::Sender;
use super::{Event, Radio};
use crate::chip::Loaded;
use crate::ranging::memory::{Memory, Round};
use crate::ranging::{
    ExchangeStep, Failure, FrameTiming, Leg, Mark, Measurement, Method, Scale, Status, StepFrame,
};
use crate::{Address, Confirm, Instant, MAX_PAYLOAD, Micros, Port, Refused};

/// A responder on the vendor's firmware may tune its oscillator, twice 6 ms, in the middle of an exchange.
const PEER_PAUSE: Micros = Micros::from_millis(15);
/// After a pause this long 2W_PP starts afresh, so that no round is reported long after it was measured.
const ROUND_LIFE: Micros = Micros::from_millis(50);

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
}

#[repr(C)]
pub struct Asker {
    stage: Stage,
    /// The chip's destination and settings are as for the last exchange.
    pub still_aimed: bool,
    method: Method,
    round: u8,
    /// The responder marks its frames, and so will report.
    peer_is_ours: bool,
    /// In 2W_PP, of the round before the one under way.
    last_was_sound: bool,
    /// The start of the wait or the hold-off.
    since: Instant,
    result: Measurement,
    memory: Memory,
}

impl Asker {
    pub const IDLE: Self = Self {
        stage: Stage::Idle,
        still_aimed: false,
        method: Method::ThreeWayA,
        round: 0,
        peer_is_ours: false,
        since: Instant(0),
        result: Measurement::NONE,
        last_was_sound: false,
        memory: Memory::EMPTY,
    };

    #[inline(always)]
    pub fn is_active(&self) -> bool {
        !matches!(self.stage, Stage::Idle | Stage::HoldingOff)
    }

    #[inline(always)]
    pub fn owes_frame(&self) -> bool {
        self.stage == Stage::OwingValues
    }

    pub fn reset(&mut self) {
        (self.stage, self.still_aimed) = (Stage::Idle, false);
        self.memory.forget();
    }

    /// Puts this station's values of a round, and the responder's from step 1, into the result.
    #[inline(never)]
    fn prepare_result(&mut self) {
        let round = &self.memory.current;
        self.result.out = Leg { sender: round.ack, receiver: round.peer_frame };
        self.result.back.receiver = round.frame;
    }
}

impl<P: Port> Radio<P> {
    /// Starts an exchange with `peer`. [`Event::Ranged`] follows.
    ///
    /// `user_data` goes in the first frame: up to 116 bytes in 3W_A, and 114 in the other methods.
    /// For a few milliseconds after a failed exchange the next is refused as busy.
    pub fn range(
        &mut self,
        now: Instant,
        peer: &Address,
        method: Method,
        user_data: &[u8],
    ) -> Result<(), Refused> {
        let plain = method == Method::ThreeWayA;
        if !self.derived.can_range || !self.upkeep.receiver_wanted || peer.is_broadcast() {
            return Err(Refused::Unsupported);
        }
        if user_data.len() > MAX_PAYLOAD - StepFrame::LENGTH - if plain { 0 } else { Mark::LENGTH } {
            return Err(Refused::Length);
        }
        if self.asker.stage != Stage::Idle {
            return Err(Refused::Busy);
        }
        self.claim_transmitter()?;

        self.asker.method = method;
        self.asker.memory.turn_to(peer, method == Method::PingPong);
        self.chip.set_destination(peer);
        self.request(now, user_data);
        Ok(())
    }

    /// Starts another exchange like the last, with no user data. Straight after [`Event::Ranged`] this is the
    /// quickest way; where it is refused, use [`Self::range`].
    #[inline(always)]
    pub fn range_again(&mut self, now: Instant) -> Result<(), Refused> {
        if !self.asker.still_aimed || self.asker.stage != Stage::Idle {
            return Err(Refused::Busy);
        }
        self.claim_transmitter()?;
        self.request(now, &[]);
        Ok(())
    }

    /// The result of the last exchange that this station asked for. It holds until the next poll, even if
    /// another exchange is started first.
    pub fn measurement(&self) -> &Measurement {
        &self.asker.result
    }

    #[inline(always)]
    fn request(&mut self, now: Instant, user_data: &[u8]) {
        self.asker.round = (self.asker.round + 1) & 0x7F;
        if self.asker.method == Method::ThreeWayA
            && self.chip.loaded == Loaded::BlankRequest
            && user_data.is_empty()
        {
            self.start_step(now, Sender::Asker, StepFrame::LENGTH as u8);
        } else {
            self.load_and_send(now, ExchangeStep::Request, user_data);
        }
        self.asker.stage = Stage::Requesting;
        self.asker.still_aimed = true;
        self.asker.last_was_sound = core::mem::take(&mut self.asker.memory.current.sound);
    }

    #[inline(never)]
    fn load_and_send(&mut self, now: Instant, step: ExchangeStep, user_data: &[u8]) {
        let asker = &self.asker;
        let Round { sound, ack, frame, .. } = asker.memory.current;
        let vouched = sound || step == ExchangeStep::Values;
        let status = Status(if vouched { Status::REQUEST_SENT | Status::REPLY_HEARD } else { 0 });
        let blank = asker.method == Method::ThreeWayA;
        let marked = if step == ExchangeStep::Values { asker.peer_is_ours } else { !blank };
        let mark = marked.then_some(Mark { round: asker.round, carries_last: sound });
        let frame = StepFrame { method: asker.method, ack, frame, status, step };
        let length = self.load_step(&frame, mark, 0, user_data);
        self.start_step(now, Sender::Asker, length);
        if blank {
            self.chip.loaded = Loaded::BlankRequest;
        }
    }

    pub(super) fn send_values(&mut self, now: Instant) {
        self.chip.set_destination(&self.asker.memory.current.peer);
        self.load_and_send(now, ExchangeStep::Values, &[]);
        self.asker.stage = Stage::SendingValues;
    }

    #[inline(never)]
    pub(super) fn asker_sent(&mut self, now: Instant, confirm: Confirm) {
        self.asker.since = now;
        self.asker.result.peer = self.asker.memory.current.peer;
        if !confirm.delivered {
            return self.fail(now, Failure::NoAck);
        }
        if self.asker.stage == Stage::SendingValues {
            self.asker.stage = Stage::AwaitingReport;
            if !self.asker.peer_is_ours {
                self.conclude(Some(Failure::StockPeer));
            }
        } else if confirm.retries != 0 {
            self.fail(now, Failure::Repeated);
        } else if let Some(ack) = self.ack_timing() {
            // In 2W_PP the result is that of the round before.
            self.asker.prepare_result();
            self.asker.memory.current.ack = ack;
            self.asker.stage = Stage::AwaitingReply;
        } else {
            self.fail(now, Failure::NoTiming);
        }
    }

    /// A responder's frame has arrived.
    #[inline(always)]
    pub(super) fn take_answer(&mut self, now: Instant, frame: &StepFrame, mark: Option<Mark>) {
        let asker = &mut self.asker;
        if asker.stage == Stage::HoldingOff {
            asker.since = now;
        }
        if !self.inbox.header.source.is(&asker.memory.current.peer)
            || frame.method != asker.method
            || mark.is_some_and(|mark| mark.round != asker.round)
        {
            return;
        }
        asker.result.back.sender = frame.ack;
        match (asker.stage, frame.step) {
            (Stage::AwaitingValues, ExchangeStep::Values)
            | (Stage::SendingValues | Stage::AwaitingReport, ExchangeStep::Report) => {
                let agree = frame.frame == asker.result.out.receiver;
                if agree && frame.status.has(Status::REQUEST_HEARD | Status::REPLY_SENT) {
                    self.conclude(None);
                } else {
                    self.fail(now, Failure::NoTiming);
                }
            }
            // In 3W_A the responder times the acknowledgement that it hears, which is that of the last copy.
            (Stage::AwaitingReply | Stage::AwaitingValues, ExchangeStep::Reply) => {
                match self.frame_timing() {
                    Some(timing) if frame.status.has(Status::REQUEST_HEARD) => {
                        self.take_reply(frame, mark, timing)
                    }
                    _ => self.fail(now, Failure::NoTiming),
                }
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn take_reply(&mut self, reply: &StepFrame, mark: Option<Mark>, timing: FrameTiming) {
        let asker = &mut self.asker;
        asker.memory.current.frame = timing;
        asker.memory.current.peer_frame = reply.frame;
        if asker.method == Method::PingPong {
            asker.memory.current.sound = true;
            let failure = match mark {
                None => Some(Failure::StockPeer),
                Some(mark) if mark.carries_last && asker.last_was_sound => None,
                Some(_) => Some(Failure::FirstRound),
            };
            return self.conclude(failure);
        }
        asker.peer_is_ours = mark.is_some();
        asker.stage = Stage::OwingValues;
        if asker.method == Method::ThreeWayA {
            asker.stage = Stage::AwaitingValues;
            self.restart_receiver();
        }
        self.asker.prepare_result();
    }

    #[inline(always)]
    fn conclude(&mut self, failure: Option<Failure>) {
        self.asker.stage = Stage::Idle;
        self.asker.result.failure = failure;
        self.tx.abandon(Sender::Asker);
        self.tell(Event::Ranged);
    }

    #[inline(never)]
    fn fail(&mut self, now: Instant, failure: Failure) {
        self.conclude(Some(failure));
        self.asker.stage = Stage::HoldingOff;
        self.asker.since = now;
        self.upkeep.hurry();
    }

    /// The longest that the other end can take over its next two frames.
    pub(super) fn answer_limit(&self) -> Micros {
        self.two_frames_time() + PEER_PAUSE
    }

    /// Ends a wait that has run out, and gives the time at which the next one will.
    pub(super) fn limit_asker(&mut self, now: Instant) -> Option<Instant> {
        let waited = now.since(self.asker.since);
        let limit = match self.asker.stage {
            Stage::Idle => {
                if waited >= ROUND_LIFE {
                    self.asker.memory.forget();
                }
                return None;
            }
            Stage::HoldingOff => self.two_frames_time(),
            Stage::AwaitingReply | Stage::AwaitingValues | Stage::AwaitingReport => self.answer_limit(),
            Stage::Requesting | Stage::OwingValues | Stage::SendingValues => return None,
        };
        if waited < limit {
            return Some(self.asker.since + limit);
        }
        if self.asker.stage == Stage::HoldingOff {
            self.asker.stage = Stage::Idle;
        } else {
            self.fail(now, Failure::NoReply);
        }
        None
    }

    pub(super) fn set_scale(&mut self, scale: Option<Scale>) {
        self.asker.result.scale = scale;
    }
}
