//! The answering end of a ranging exchange. As with the vendor's driver, a new request ends the one before.

use super::send::Sender;
use super::{Event, Radio};
use crate::chip::Loaded;
use crate::ranging::memory::{Memory, Round};
use crate::ranging::{
    AckTiming, ExchangeStep, FrameTiming, Leg, Mark, Measurement, Method, Status, StepFrame,
};
use crate::{Address, Confirm, Instant, Port};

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

#[repr(C)]
pub struct Responder {
    stage: Stage,
    method: Method,
    status: Status,
    /// For the reply, if the request had one.
    mark: Option<Mark>,
    since: Instant,
    /// For the result: this station's timing of step 0 in the round that it is about, if that round is sound.
    request_heard: Option<FrameTiming>,
    memory: Memory,
}

impl Responder {
    pub const IDLE: Self = Self {
        stage: Stage::Idle,
        method: Method::ThreeWayA,
        status: Status(0),
        mark: None,
        since: Instant(0),
        request_heard: None,
        memory: Memory::EMPTY,
    };

    #[inline(always)]
    pub fn is_active(&self) -> bool {
        self.stage != Stage::Idle
    }

    #[inline(always)]
    pub fn owes_frame(&self) -> bool {
        matches!(self.stage, Stage::OwingReply | Stage::OwingValues)
    }

    pub fn reset(&mut self) {
        self.stage = Stage::Idle;
        self.memory.forget();
    }

    /// Whether step 2 is to follow the frame on the air.
    #[inline(always)]
    pub fn has_next_frame(&self) -> bool {
        self.stage == Stage::Replying && self.method == Method::ThreeWayA
    }
}

impl<P: Port> Radio<P> {
    /// The result of the last exchange that this station answered in 3W_B or 2W_PP.
    ///
    /// An asker on the vendor's firmware does not say when it had to repeat a frame, so after a lost
    /// acknowledgement such a result can be some metres out.
    pub fn answered(&self) -> Measurement {
        let round = &self.responder.memory.current;
        let mut result =
            Measurement { peer: round.peer, scale: self.measurement().scale, ..Measurement::NONE };
        if let (Some((askers, _)), Some(request_heard)) = (self.inbox.step(), self.responder.request_heard)
            && askers.status.has(Status::REQUEST_SENT | Status::REPLY_HEARD)
        {
            result.failure = None;
            result.out = Leg { sender: askers.ack, receiver: request_heard };
            result.back = Leg { sender: round.ack, receiver: askers.frame };
        }
        result
    }

    #[inline(always)]
    pub(super) fn take_request(&mut self, method: Method, mark: Option<Mark>) {
        if !self.derived.can_range {
            return;
        }
        self.tx.abandon(Sender::Responder);
        let timing = self.frame_timing();
        let responder = &mut self.responder;
        responder.memory.turn_to(&self.inbox.header.source, method == Method::PingPong);
        let carries_last = core::mem::take(&mut responder.memory.current.sound);
        if carries_last {
            responder.request_heard = Some(responder.memory.current.frame);
            self.events |= Event::Answered as u8;
        }
        responder.method = method;
        responder.mark = mark.map(|mark| Mark { carries_last, ..mark });
        responder.stage = Stage::OwingReply;
        responder.status = Status(0);
        if let Some(timing) = timing {
            responder.status = Status(Status::REQUEST_HEARD);
            responder.memory.current.frame = timing;
        }
    }

    pub(super) fn take_askers_values(&mut self, mark: Option<Mark>) {
        let responder = &mut self.responder;
        if responder.stage != Stage::AwaitingValues
            || self.inbox.header.source != responder.memory.current.peer
            || mark != responder.mark
        {
            return;
        }
        let sound = responder.status.has(Status::REQUEST_HEARD | Status::REPLY_SENT);
        responder.request_heard = sound.then_some(responder.memory.current.frame);
        responder.stage = if mark.is_some() { Stage::OwingValues } else { Stage::Idle };
        self.tell(Event::Answered);
    }

    #[inline(always)]
    pub(super) fn send_answer<'a>(
        &mut self,
        now: Instant,
        mut answer: impl FnMut(&Address) -> Option<&'a [u8]>,
    ) {
        let responder = &mut self.responder;
        let plain = responder.method == Method::ThreeWayA;
        let replying = core::mem::replace(&mut responder.stage, Stage::Idle) == Stage::OwingReply;
        let (mut step, mut sender, mut user_data) = (ExchangeStep::Report, Sender::Abandoned, &[][..]);
        let mut skip = 0;
        if replying {
            let Some(answer) = answer(&responder.memory.current.peer) else {
                return self.events &= !(Event::Answered as u8);
            };
            (responder.stage, step, sender, user_data) =
                (Stage::Replying, ExchangeStep::Reply, Sender::Responder, answer);
            if plain && self.chip.loaded == Loaded::Answer {
                skip = StepFrame::FRAME_AT;
            }
        } else if plain {
            step = ExchangeStep::Values;
        }
        self.chip.set_destination(&responder.memory.current.peer);
        // In step 1 of 2W_PP `ack` is still that of the round before, which is how the asker learns it.
        let Round { ack, frame, .. } = responder.memory.current;
        let frame = StepFrame { method: responder.method, ack, frame, status: responder.status, step };
        let length = self.load_step(&frame, self.responder.mark, skip, user_data);
        self.start_step(now, sender, length);
        self.asker.still_aimed = false;
        if plain {
            self.chip.loaded = Loaded::Answer;
        }
    }

    /// Step 2 of 3W_A when all went well. Nothing has been sent since step 1, so only what differs from that is written.
    #[inline(always)]
    fn send_responders_values(&mut self, now: Instant, ack: AckTiming) {
        let values = StepFrame {
            method: Method::ThreeWayA,
            ack,
            frame: self.responder.memory.current.frame,
            status: Status(self.responder.status.0 | Status::REPLY_SENT),
            step: ExchangeStep::Values,
        };
        let page = self.chip.tx_page();
        let mut bytes = [0; StepFrame::LENGTH];
        values.emit_into(&mut bytes);
        self.chip.write_page(page, StepFrame::ACK_AT, &bytes[StepFrame::ACK_AT.into()..]);
        self.start_step(now, Sender::Abandoned, StepFrame::LENGTH as u8);
        self.responder.stage = Stage::Idle;
    }

    /// Step 1 is over.
    #[inline(always)]
    pub(super) fn responder_sent(&mut self, now: Instant, confirm: Confirm) {
        // Only in 3W_A does the asker wait for the last copy before it uses its timing.
        let counts =
            confirm.delivered && (confirm.retries == 0 || self.responder.method == Method::ThreeWayA);
        if counts && let Some(ack) = self.ack_timing() {
            if self.responder.method == Method::ThreeWayA && !self.frame_waiting {
                return self.send_responders_values(now, ack);
            }
            self.responder.memory.current.ack = ack;
            self.responder.status.0 |= Status::REPLY_SENT;
        }
        let responder = &mut self.responder;
        responder.stage = match responder.method {
            Method::ThreeWayA => Stage::OwingValues,
            Method::ThreeWayB => {
                responder.since = now;
                Stage::AwaitingValues
            }
            Method::PingPong => {
                responder.memory.current.sound =
                    responder.status.has(Status::REQUEST_HEARD | Status::REPLY_SENT);
                Stage::Idle
            }
        };
    }

    pub(super) fn limit_responder(&mut self, now: Instant) {
        if self.responder.stage == Stage::AwaitingValues
            && now.since(self.responder.since) >= self.answer_limit()
        {
            self.responder.stage = Stage::Idle;
        }
    }
}
