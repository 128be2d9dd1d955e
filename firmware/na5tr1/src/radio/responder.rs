//! The answering end of a ranging exchange. As with the vendor's driver, a new request ends the one before.

use super::data::Sender;
use super::{Event, Radio};
use crate::ranging::memory::{Memory, Round};
use crate::ranging::{Failure, FrameTiming, Leg, Mark, Measurement, Method, Status, Step, StepFrame};
use crate::{Address, Confirm, Flags, Instant, Port};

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
    pub result: Measurement,
    memory: Memory,
}

impl Responder {
    pub const IDLE: Self = Self {
        stage: Stage::Idle,
        method: Method::ThreeWayA,
        status: Status(0),
        mark: None,
        since: Instant(0),
        result: Measurement::NONE,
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

    /// Joins the asker's values with this station's of the same round.
    #[inline(always)]
    fn join(&mut self, askers: &StepFrame, own_are_sound: bool) {
        let round = &self.memory.current;
        let sound = own_are_sound && askers.status.has(Status::REQUEST_SENT | Status::REPLY_HEARD);
        self.result.peer = round.peer;
        self.result.out = Leg { sender: askers.ack, receiver: round.frame };
        self.result.back = Leg { sender: round.ack, receiver: askers.frame };
        self.result.failure = (!sound).then_some(Failure::NoTiming);
    }
}

impl<P: Port> Radio<P> {
    /// The result of the last exchange that this station answered in 3W_B or 2W_PP.
    ///
    /// An asker on the vendor's firmware does not say when it had to repeat a frame, so after a lost
    /// acknowledgement such a result can be some metres out.
    pub fn answered(&self) -> &Measurement {
        &self.responder.result
    }

    #[inline(always)]
    pub(super) fn take_request(
        &mut self,
        request: &StepFrame,
        mark: Option<Mark>,
        timing: Option<FrameTiming>,
    ) {
        if !self.derived.can_range {
            return;
        }
        self.tx.abandon(Sender::Responder);
        let responder = &mut self.responder;
        responder.memory.turn_to(&self.inbox.header.source, request.method == Method::PingPong);
        let carries_last = core::mem::take(&mut responder.memory.current.sound);
        if request.method == Method::PingPong {
            responder.join(request, carries_last);
        }
        responder.method = request.method;
        responder.mark = mark.map(|mark| Mark { carries_last, ..mark });
        responder.stage = Stage::OwingReply;
        responder.status = Status(0);
        if let Some(timing) = timing {
            responder.status = Status(Status::REQUEST_HEARD);
            responder.memory.current.frame = timing;
        }
    }

    pub(super) fn take_askers_values(&mut self, values: &StepFrame, mark: Option<Mark>) {
        let responder = &mut self.responder;
        if responder.stage != Stage::AwaitingValues
            || self.inbox.header.source != responder.memory.current.peer
            || mark != responder.mark
        {
            return;
        }
        responder.join(values, responder.status.has(Status::REQUEST_HEARD | Status::REPLY_SENT));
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
        let Round { peer, ack, frame, .. } = responder.memory.current;
        let replying = responder.stage == Stage::OwingReply;
        responder.stage = Stage::Idle;
        let (step, user_data) = if replying {
            let Some(user_data) = answer(&peer) else { return };
            responder.stage = Stage::Replying;
            (Step::Reply, user_data)
        } else {
            (if responder.method == Method::ThreeWayA { Step::Values } else { Step::Report }, &[][..])
        };
        // In step 1 of 2W_PP `ack` is still that of the round before, which is how the asker learns it.
        let frame = StepFrame { method: responder.method, ack, frame, status: responder.status, step };
        let mark = responder.mark;
        let length = self.load_step(&frame, mark, user_data);
        self.start(
            now,
            if replying { Sender::Responder } else { Sender::Abandoned },
            &peer,
            Flags::RANGING,
            length,
        );
        if frame.method == Method::PingPong && self.responder.result.failure.is_none() {
            self.tell(Event::Answered);
        }
    }

    /// Step 1 is over.
    #[inline(always)]
    pub(super) fn responder_sent(&mut self, now: Instant, confirm: Confirm) {
        // Only in 3W_A does the asker wait for the last copy before it uses its timing.
        let counts =
            confirm.delivered && (confirm.retries == 0 || self.responder.method == Method::ThreeWayA);
        if counts && let Some(ack) = self.ack_timing() {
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
