//! The responder's end of a ranging exchange. It may use the transmitter and the inbox.
//!
//! As with the vendor's driver, a new request ends the one before.

use super::inbox::Inbox;
use super::parameters::{AFTER_REPLY, Parameters};
use super::transmitter::{Sender, Transmitter, load_step};
use crate::address::Address;
use crate::chip::{Chip, Loaded};
use crate::frame::Confirm;
use crate::port::Port;
use crate::ranging::memory::{Memory, RoundTimings};
use crate::ranging::rotation::{self, Rotation};
use crate::ranging::{
    AckTiming, ExchangeStep, FrameTiming, Leg, Mark, Measurement, Method, Scale, Status, StepFrame,
};
use crate::registers::{ReadBlock, WINDOW};
use crate::time::Instant;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Idle,
    OwingReply,
    /// Step 2 of 3W_A, or the report of 3W_B.
    OwingValues,
    Replying,
    /// 3W_B.
    AwaitingValues,
}

/// Whether initiators take turns.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Turns {
    None,
    Possible,
    /// One ends with the exchange under way, or has ended with the last.
    Ending,
}

#[repr(C)]
pub struct Responder {
    stage: Stage,
    method: Method,
    status: Status,
    /// The request is known to be [signed](StepFrame::is_signed).
    signed: bool,
    turns: Turns,
    /// For the reply, if the request had one.
    mark: Option<Mark>,
    since: Instant,
    /// For the result: this station's timing of step 0 in the round that it is about, if that round is valid.
    request_heard: Option<FrameTiming>,
    memory: Memory<{ rotation::INITIATORS - 1 }>,
    rotation: Rotation,
}

impl Responder {
    pub const IDLE: Self = Self {
        stage: Stage::Idle,
        method: Method::ThreeWayA,
        status: Status(0),
        signed: false,
        turns: Turns::None,
        mark: None,
        since: Instant(0),
        request_heard: None,
        memory: Memory::EMPTY,
        rotation: Rotation::EMPTY,
    };

    #[inline(always)]
    pub fn is_active(&self) -> bool {
        self.stage != Stage::Idle
    }

    #[inline(always)]
    pub fn owes_frame(&self) -> bool {
        matches!(self.stage, Stage::OwingReply | Stage::OwingValues)
    }

    /// Whether step 2 is to follow the frame on the air.
    #[inline(always)]
    pub fn has_next_frame(&self) -> bool {
        self.stage == Stage::Replying && self.method == Method::ThreeWayA
    }

    pub fn reset(&mut self) {
        self.stage = Stage::Idle;
        self.memory.forget();
    }

    /// The result of the last exchange, whose initiator's values are still in the inbox.
    pub fn measurement(&self, inbox: &Inbox, scale: Option<Scale>) -> Measurement {
        let round = &self.memory.current;
        let mut result = Measurement { peer: round.peer, scale, ..Measurement::NONE };
        if let (Some(theirs), Some(request_heard)) = (inbox.step(), self.request_heard)
            && theirs.status.has(Status::REQUEST_SENT | Status::REPLY_HEARD)
        {
            result.failure = None;
            result.out = Leg { sender: theirs.ack, receiver: request_heard };
            result.back = Leg { sender: round.ack, receiver: theirs.frame };
        }
        result
    }

    /// Takes step 0, and says whether it completes the round before, as it can in 2W_PP.
    #[inline(always)]
    pub fn take_request(&mut self, inbox: &Inbox, method: Method, mark: Option<Mark>, signed: bool) -> bool {
        let mut timing = inbox.timing();
        let is_expected = self.memory.turn_to(&inbox.header().source, method == Method::PingPong);
        if method == Method::PingPong
            && let Some(Mark { round, .. }) = mark
            && self.memory.current.number.replace(round) == Some(round)
        {
            // A second copy. The initiator may get the reply to either, so the round must not count.
            (timing, self.memory.current.valid) = (None, false);
        }
        let carries_last = core::mem::take(&mut self.memory.current.valid);
        if carries_last {
            self.request_heard = (!self.memory.current.repeated).then_some(self.memory.current.frame);
        }
        if !is_expected || self.turns != Turns::None {
            // An initiator that gets no distance asks again.
            let completes =
                method != Method::PingPong || carries_last && mark.is_some_and(|mark| mark.carries_last);
            self.turns = if completes { Turns::Ending } else { Turns::Possible };
        }
        (self.stage, self.method, self.status) = (Stage::OwingReply, method, Status(0));
        self.signed = signed;
        self.mark = mark.map(|mark| Mark { carries_last, ..mark });
        if let Some(timing) = timing {
            (self.status, self.memory.current.frame) = (Status(Status::REQUEST_HEARD), timing);
        }
        carries_last
    }

    /// Takes step 2 of 3W_B, and says whether it completes the exchange under way.
    pub fn take_values(&mut self, source: &Address, mark: Option<Mark>) -> bool {
        let expected =
            self.stage == Stage::AwaitingValues && *source == self.memory.current.peer && mark == self.mark;
        if expected {
            self.request_heard = self.has_both_timings().then_some(self.memory.current.frame);
            self.stage = if mark.is_some() { Stage::OwingValues } else { Stage::Idle };
        }
        expected
    }

    #[inline(always)]
    fn has_both_timings(&self) -> bool {
        self.status.has(Status::REQUEST_HEARD | Status::REPLY_SENT)
    }

    /// Sends the frame that it owes, and says so, unless `answer` refuses the initiator.
    #[inline(always)]
    pub fn send_answer<'a>(
        &mut self,
        chip: &mut Chip<impl Port>,
        tx: &mut Transmitter,
        now: Instant,
        mut answer: impl FnMut(&Address) -> Option<&'a [u8]>,
    ) -> bool {
        let plain = self.method == Method::ThreeWayA;
        let replying = core::mem::replace(&mut self.stage, Stage::Idle) == Stage::OwingReply;
        let (mut step, mut sender, mut user_data) = (ExchangeStep::Report, Sender::Detached, &[][..]);
        let mut skip = 0;
        if replying {
            let Some(answer) = answer(&self.memory.current.peer) else { return false };
            (self.stage, step, sender, user_data) =
                (Stage::Replying, ExchangeStep::Reply, Sender::Responder, answer);
            // The method is still there, and the bytes up to the signature mean nothing in step 1 of 3W_A.
            if plain && chip.loaded() == Loaded::Answer {
                skip = StepFrame::ROUND_TRIP_AT;
            }
        } else if plain {
            step = ExchangeStep::Values;
        }
        chip.set_destination(&self.memory.current.peer);
        // In step 1 of 2W_PP `ack` is still that of the round before, which is how the initiator learns it.
        let RoundTimings { mut ack, frame, .. } = self.memory.current;
        let mut status = self.status;
        if replying && plain {
            ack.round_trip = StepFrame::SIGNATURE.round_trip;
        } else if replying && self.mark.is_some() {
            status.0 |= Status::SIGNED;
        }
        let frame = StepFrame { method: self.method, ack, frame, status, step };
        let length = load_step(chip, &frame, self.mark, skip, user_data);
        tx.send_step(chip, now, sender, length);
        if plain {
            chip.set_loaded(Loaded::Answer);
        }
        true
    }

    /// Step 1 is over.
    #[inline(always)]
    pub fn take_confirm(
        &mut self,
        chip: &mut Chip<impl Port>,
        tx: &mut Transmitter,
        now: Instant,
        confirm: Confirm,
    ) {
        if self.peer_reads_late() {
            tx.hold(now, |_| AFTER_REPLY);
        }
        let counts = confirm.delivered && (confirm.retries == 0 || self.may_repeat_reply());
        if counts && let Some(ack) = tx.ack_timing(chip) {
            if self.method == Method::ThreeWayA && !chip.has_frame() {
                return self.send_values(chip, tx, now, ack);
            }
            self.memory.current.ack = ack;
            self.status.0 |= Status::REPLY_SENT;
        }
        self.stage = match self.method {
            // Step 2 would only collide with the next request. The vendor's initiator waits 270 ms for it, though.
            Method::ThreeWayA if !confirm.delivered && self.initiator_is_ours(chip) => Stage::Idle,
            Method::ThreeWayA => Stage::OwingValues,
            Method::ThreeWayB => {
                self.since = now;
                Stage::AwaitingValues
            }
            Method::PingPong => {
                self.memory.current.valid = self.has_both_timings();
                self.memory.current.repeated = confirm.retries != 0;
                Stage::Idle
            }
        };
    }

    /// The initiator may run the vendor's firmware, which reads the reply's timing late. This driver reads it
    /// before it restarts its receiver, so that no frame can clear it.
    #[inline(always)]
    fn peer_reads_late(&self) -> bool {
        !self.signed && self.mark.is_none()
    }

    /// Whether the initiator never mixes the values of two copies of the reply. In 3W_A it times the last.
    #[inline(always)]
    fn may_repeat_reply(&self) -> bool {
        self.method == Method::ThreeWayA || self.method == Method::PingPong && self.signed
    }

    /// The fast timing has not read the request's signature, which is still in the receive buffer.
    #[inline(never)]
    fn initiator_is_ours(&self, chip: &mut Chip<impl Port>) -> bool {
        !self.peer_reads_late() || {
            chip.select(chip.rx_page());
            let round_trip = chip.read_block(ReadBlock(WINDOW + StepFrame::ROUND_TRIP_AT));
            u16::from_le_bytes(round_trip) == StepFrame::SIGNATURE.round_trip
        }
    }

    /// Step 2 of 3W_A when all went well. The air is idle until it starts, and nothing has been sent since step 1,
    /// so only what differs from that is written.
    #[inline(always)]
    fn send_values(
        &mut self,
        chip: &mut Chip<impl Port>,
        tx: &mut Transmitter,
        now: Instant,
        ack: AckTiming,
    ) {
        let values = StepFrame {
            method: Method::ThreeWayA,
            ack,
            frame: self.memory.current.frame,
            status: Status(self.status.0 | Status::REPLY_SENT),
            step: ExchangeStep::Values,
        };
        let mut bytes = [0; StepFrame::LENGTH];
        values.emit_into(&mut bytes);
        chip.write_page(chip.tx_page(), StepFrame::ACK_AT, &bytes[StepFrame::ACK_AT.into()..]);
        tx.send_step(chip, now, Sender::Detached, StepFrame::LENGTH as u8);
        self.stage = Stage::Idle;
    }

    #[inline(always)]
    pub fn has_ended_turn(&self) -> bool {
        self.turns == Turns::Ending && !self.is_active()
    }

    /// Turns to the initiator that is likely to be next, and gives it. Done later, that would hold up its reply.
    #[inline(never)]
    pub fn turn_to_next(&mut self) -> Option<&Address> {
        self.turns = Turns::None;
        let next = self.rotation.note_turn(&self.memory.current.peer)?;
        self.memory.turn_to(next, self.method == Method::PingPong);
        (self.turns, self.request_heard) = (Turns::Possible, None);
        Some(next)
    }

    pub fn enforce_limit(&mut self, now: Instant, parameters: &Parameters) {
        if self.stage == Stage::AwaitingValues && now.since(self.since) >= parameters.answer_limit() {
            self.stage = Stage::Idle;
        }
    }
}
