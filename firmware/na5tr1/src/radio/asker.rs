//! The asking end of a ranging exchange.
//!
//! Each copy of a repeated frame has its own arrival time, and values from two copies give a distance that is
//! wrong by up to 19 m. So step 0 counts only if it was acknowledged at the first try. The frames of 3W_A have
//! no round number, so after a failure the asker holds off until the peer's leftovers have passed.

use super::data::Sender;
use super::{Event, Radio};
use crate::ranging::memory::{Memory, Round};
use crate::ranging::{Failure, FrameTiming, Leg, Mark, Measurement, Method, Status, Step, StepFrame};
use crate::{Address, Confirm, Flags, Instant, MAX_PAYLOAD, Micros, Port, Refused};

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
    method: Method,
    round: u8,
    /// The responder marks its frames, and so will report.
    peer_is_ours: bool,
    /// The start of the wait or the hold-off.
    since: Instant,
    result: Measurement,
    /// In 2W_PP, the round before the one under way.
    last: Round,
    memory: Memory,
}

impl Asker {
    pub const IDLE: Self = Self {
        stage: Stage::Idle,
        method: Method::ThreeWayA,
        round: 0,
        peer_is_ours: false,
        since: Instant(0),
        result: Measurement::NONE,
        last: Round::NONE,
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
        self.stage = Stage::Idle;
        self.memory.forget();
    }

    #[inline(always)]
    fn frame(&self, step: Step, sound: bool) -> StepFrame {
        let Round { ack, frame, .. } = self.memory.current;
        let status = Status(if sound { Status::REQUEST_SENT | Status::REPLY_HEARD } else { 0 });
        StepFrame { method: self.method, ack, frame, status, step }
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

        let asker = &mut self.asker;
        asker.method = method;
        asker.round = (asker.round + 1) & 0x7F;
        asker.memory.turn_to(peer, method == Method::PingPong);
        let length =
            if plain { self.load_blank_request(user_data) } else { self.load_marked_request(user_data) };
        self.start(now, Sender::Asker, peer, Flags::RANGING, length);
        self.asker.stage = Stage::Requesting;
        self.asker.last = self.asker.memory.current;
        self.asker.memory.current.sound = false;
        Ok(())
    }

    /// The result of the last exchange that this station asked for. It holds until the next one ends.
    pub fn measurement(&self) -> &Measurement {
        &self.asker.result
    }

    #[inline(always)]
    fn load_blank_request(&mut self, user_data: &[u8]) -> u8 {
        if self.chip.holds_blank_request && user_data.is_empty() {
            return StepFrame::LENGTH as u8;
        }
        let Leg { sender: ack, receiver: frame } = Leg::EMPTY;
        let blank =
            StepFrame { method: Method::ThreeWayA, ack, frame, status: Status(0), step: Step::Request };
        let length = self.load_step(&blank, None, user_data);
        self.chip.holds_blank_request = true;
        length
    }

    #[inline(always)]
    fn load_marked_request(&mut self, user_data: &[u8]) -> u8 {
        let carries_last = self.asker.memory.current.sound;
        let mark = Mark { round: self.asker.round, carries_last };
        self.load_step(&self.asker.frame(Step::Request, carries_last), Some(mark), user_data)
    }

    pub(super) fn send_values(&mut self, now: Instant) {
        let mark = self.asker.peer_is_ours.then_some(Mark { round: self.asker.round, carries_last: false });
        let length = self.load_step(&self.asker.frame(Step::Values, true), mark, &[]);
        let peer = self.asker.memory.current.peer;
        self.start(now, Sender::Asker, &peer, Flags::RANGING, length);
        self.asker.stage = Stage::SendingValues;
    }

    pub(super) fn asker_sent(&mut self, now: Instant, confirm: Confirm) {
        self.asker.since = now;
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
            self.asker.memory.current.ack = ack;
            self.asker.stage = Stage::AwaitingReply;
        } else {
            self.fail(now, Failure::NoTiming);
        }
    }

    /// A responder's frame has arrived.
    #[inline(always)]
    pub(super) fn take_answer(
        &mut self,
        now: Instant,
        frame: &StepFrame,
        mark: Option<Mark>,
        timing: Option<FrameTiming>,
    ) {
        let asker = &mut self.asker;
        if asker.stage == Stage::HoldingOff {
            asker.since = now;
        }
        if self.inbox.header.source != asker.memory.current.peer
            || frame.method != asker.method
            || mark.is_some_and(|mark| mark.round != asker.round)
        {
            return;
        }
        match (asker.stage, frame.step) {
            // In 3W_A the responder times the acknowledgement that it hears, which is that of the last copy.
            (Stage::AwaitingReply | Stage::AwaitingValues, Step::Reply) => match timing {
                Some(timing) if frame.status.has(Status::REQUEST_HEARD) => {
                    self.take_reply(frame, mark, timing)
                }
                _ => self.fail(now, Failure::NoTiming),
            },
            (Stage::AwaitingValues, Step::Values)
            | (Stage::SendingValues | Stage::AwaitingReport, Step::Report) => {
                let round = &asker.memory.current;
                if frame.status.has(Status::REQUEST_HEARD | Status::REPLY_SENT)
                    && frame.frame == round.peer_frame
                {
                    asker.result.out = Leg { sender: round.ack, receiver: round.peer_frame };
                    asker.result.back = Leg { sender: frame.ack, receiver: round.frame };
                    self.conclude(None);
                } else {
                    self.fail(now, Failure::NoTiming);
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
        asker.peer_is_ours = mark.is_some();
        match asker.method {
            Method::ThreeWayA => asker.stage = Stage::AwaitingValues,
            Method::ThreeWayB => asker.stage = Stage::OwingValues,
            Method::PingPong => {
                asker.memory.current.sound = true;
                asker.result.out = Leg { sender: asker.last.ack, receiver: asker.last.peer_frame };
                asker.result.back = Leg { sender: reply.ack, receiver: asker.last.frame };
                let failure = match mark {
                    None => Some(Failure::StockPeer),
                    Some(mark) if mark.carries_last && asker.last.sound => None,
                    Some(_) => Some(Failure::FirstRound),
                };
                self.conclude(failure);
            }
        }
    }

    #[inline(always)]
    fn conclude(&mut self, failure: Option<Failure>) {
        let asker = &mut self.asker;
        asker.stage = Stage::Idle;
        asker.result.failure = failure;
        asker.result.peer = asker.memory.current.peer;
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

    pub(super) fn set_scale(&mut self, scale: Option<crate::ranging::Scale>) {
        self.asker.result.scale = scale;
        self.responder.result.scale = scale;
    }
}
