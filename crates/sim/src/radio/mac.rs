//! Medium access: how the transmitter and the receiver share one antenna, and what each frame is timed by.
//!
//! Neither of the two knows of the other. Whatever concerns both is decided here.

use std::time::Duration;

use nanoloc_protocol::Quirk;

use super::receiver::Receiver;
use super::requests::Timer;
use super::resources::Resources;
use super::timing::TimingRegisters;
use super::transmitter::{Phase, Transmitter};
use crate::phy::{AckTiming, Antenna, Arrival, Frame, FrameKind, LISTENING_GAP, Signal};
use crate::time::{Time, micros};

/// From the end of our frame until the receiver can take another's.
const TURN_ROUND: Duration = micros(8);

// The transmit and receive commands have the same layout.
const STOP: u8 = 0x01;
const START: u8 = 0x02;

fn buffer_halves(command: u8) -> u8 {
    command >> 2 & 3
}

/// The parts that a frame concerns, borrowed for one event.
pub(crate) struct Mac<'a> {
    transmitter: &'a mut Transmitter,
    receiver: &'a mut Receiver,
    timing: &'a mut TimingRegisters,
    chip: &'a mut Resources,
}

/// What the host and the timers do.
impl<'a> Mac<'a> {
    pub(super) fn new(
        transmitter: &'a mut Transmitter,
        receiver: &'a mut Receiver,
        timing: &'a mut TimingRegisters,
        chip: &'a mut Resources,
    ) -> Self {
        Self { transmitter, receiver, timing, chip }
    }

    pub(super) fn transmit_command(&mut self, command: u8, now: Time) {
        if command & STOP != 0 {
            if self.transmitter.awaits_ack() {
                self.receiver.abandon_frame();
            }
            self.transmitter.stop(self.chip);
        }
        self.transmitter.hand_over(buffer_halves(command));
        if command & START == 0 {
            return;
        }
        if self.receiver.is_acknowledging() && !self.transmitter.is_sending() {
            if self.chip.quirks.has(Quirk::SendLostInAck) {
                return;
            } else if self.chip.quirks.has(Quirk::SendCutsAck) {
                self.chip.requests.cut();
                self.ack_ended(now);
            }
        }
        let hears_ack = self.receiver.is_on() || !self.chip.quirks.has(Quirk::AckNeedsReceiver);
        self.transmitter.start(hears_ack, self.chip, now);
    }

    pub(super) fn receive_command(&mut self, command: u8, now: Time) {
        if command & STOP != 0 {
            // An acknowledgement that is arriving belongs to the send.
            if !self.transmitter.awaits_ack() {
                self.receiver.abandon_frame();
            }
            self.receiver.stop();
        }
        self.receiver.hand_over(buffer_halves(command));
        if command & START != 0 {
            self.receiver.start(self.chip, now);
        }
    }

    pub(super) fn send_timer_expired(&mut self, antenna: &impl Antenna) {
        match self.transmitter.phase() {
            // The end of the acknowledgement sets the timer again.
            Phase::Waiting if self.receiver.is_acknowledging() => {}
            Phase::Waiting if self.transmitter.defers(self.chip, antenna) => {}
            Phase::Waiting => {
                self.receiver.abandon_frame();
                self.transmitter.emit_frame(self.chip, antenna.now());
            }
            // An acknowledgement that has begun is heard out.
            Phase::AwaitingAck { .. } if self.receiver.is_locked() => {}
            Phase::AwaitingAck { .. } => self.transmitter.ack_missed(self.chip, antenna.now()),
            Phase::Idle | Phase::OnAir { .. } => {}
        }
    }

    pub(super) fn emit_ack(&mut self, now: Time) {
        if let Err(rule) = self.receiver.emit_ack(self.chip) {
            self.chip.requests.report(rule);
            self.ack_ended(now);
        }
    }

    pub(super) fn sync_word_found(&mut self) {
        if self.receiver.is_locked() {
            *self.timing = TimingRegisters::default();
        }
    }

    fn ack_ended(&mut self, now: Time) {
        self.receiver.ack_ended();
        self.receiver.set_ready_at(now + LISTENING_GAP);
        self.transmitter.try_after(now, self.chip);
    }
}

/// What the air does, in the order of a frame's course.
impl Mac<'_> {
    pub(super) fn would_lock_on(&mut self, sent: &Signal, kind: FrameKind, now: Time) -> bool {
        let ready = self.receiver.is_ready(now) && !self.transmitter.has_antenna();
        let listening = match kind {
            FrameKind::ACK if self.transmitter.awaits_ack() => self.transmitter.hears_ack(),
            // Another station's acknowledgement has no effect but that of its sync word.
            FrameKind::ACK => ready && self.chip.quirks.has(Quirk::TimingLostAtSync),
            _ => ready,
        };
        listening && self.receiver.can_synchronise(sent, self.chip)
    }

    pub fn lock_on(&mut self, transmission: u64, signal: &Signal, now: Time) {
        self.receiver.lock_on(transmission);
        if self.chip.quirks.has(Quirk::TimingLostAtSync) {
            self.chip.requests.set_timer(Timer::Sync, now + signal.time_to_sync());
        }
    }

    pub fn is_locked_on(&self, transmission: u64) -> bool {
        self.receiver.is_locked_on(transmission)
    }

    pub fn header_arrived(&mut self, frame: &Frame, signal: &Signal, intact: bool, level_dbm: f64) {
        self.receiver.header_arrived(frame, signal, intact, level_dbm, self.chip);
    }

    /// The first byte for half number `index` of the payload is arriving.
    pub fn half_begins(&mut self, index: usize) {
        self.receiver.claim_half(index, self.chip);
    }

    pub fn half_arrived(&mut self, index: usize, bytes: &[u8]) {
        self.receiver.store_half(index, bytes, self.chip);
    }

    /// Fills `bytes` with half number `index` of the frame being sent. `false` abandons the frame.
    pub fn fetch_half(&mut self, index: usize, bytes: &mut [u8], now: Time) -> bool {
        let carries_on = self.transmitter.fetch_half(index, bytes, self.chip);
        if !carries_on {
            self.receiver.set_ready_at(now + TURN_ROUND);
        }
        carries_on
    }

    pub fn frame_arrived(&mut self, arrival: &Arrival) {
        let is_data = arrival.frame.kind == FrameKind::DATA;
        let timing = is_data.then(|| self.timing.time_frame(self.chip, arrival.now));
        self.receiver.frame_arrived(arrival, timing, self.chip);
    }

    /// Our own frame or acknowledgement is over.
    pub fn emission_ended(&mut self, now: Time) {
        if let Phase::OnAir { .. } = self.transmitter.phase() {
            self.receiver.set_ready_at(now + TURN_ROUND);
            self.transmitter.frame_ended(self.chip, now);
        } else {
            self.ack_ended(now);
        }
    }

    /// An injected acknowledgement has no `timing`.
    pub fn ack_arrived(&mut self, ack: &Arrival, timing: Option<&AckTiming>) {
        self.receiver.abandon_frame();
        if let Some((frame_end, timing)) = self.transmitter.take_ack(ack, self.chip).zip(timing) {
            self.timing.time_ack(ack, timing, frame_end, self.chip);
        }
    }
}
