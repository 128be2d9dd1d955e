//! Sending: channel access, the buffer halves, the wait for an acknowledgement, and retries.

use std::time::Duration;

use super::analogue::gain_for;
use super::clock::count_bytes;
use super::memory::{BEACON_TX_TIME, HALF, OWN_ADDRESSES, TX_DESTINATION, TX_LENGTH};
use super::registers::{self as reg, little_endian};
use super::{ACK_GAP, Arrival, LISTENING_GAP, Radio, Reply, Request, Rule, START, STOP, Timer};
use crate::Time;
use crate::air::{Antenna, Content, Emission, Frame, FrameKind, Station};
use crate::time::micros;

const BACKOFF_SLOT: Duration = micros(24);
/// From the end of our frame until the receiver can take another's.
const TURN_ROUND: Duration = micros(8);
/// How often carrier sensing looks again at a signal that has no end in sight.
const SENSING_PERIOD: Duration = micros(500);
const TX_END: u8 = 0x04;
const TX_UNDERRUN: u8 = 0x08;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Idle,
    /// Waiting for the gap, the backoff, a free channel or the end of our own acknowledgement.
    Waiting,
    OnAir {
        ack_time: Duration,
    },
    AwaitingAck {
        frame_end: Time,
    },
}

#[derive(Default)]
pub struct Transmitter {
    phase: Phase,
    /// A bit for each buffer half that the host has handed over.
    halves_ready: u8,
    pub retries: u8,
    pub backoff_state: u8,
    backoff: Duration,
    length: usize,
    source: Station,
}

impl Transmitter {
    pub fn is_sending(&self) -> bool {
        self.phase != Phase::Idle
    }

    pub fn awaits_ack(&self) -> bool {
        matches!(self.phase, Phase::AwaitingAck { .. })
    }

    /// Whether the receiver is cut off from other stations' frames.
    pub fn has_antenna(&self) -> bool {
        !matches!(self.phase, Phase::Idle | Phase::Waiting)
    }

    pub fn halt(&mut self) {
        self.phase = Phase::Idle;
        self.halves_ready = 0;
    }

    /// The chip's generator is undocumented. Like any shift register, this one gives equal draws for equal
    /// seeds, and only zeros for a seed of zero.
    fn draw(&mut self, bits: u8) -> u8 {
        (0..bits).fold(0, |drawn, _| {
            let bit = self.backoff_state & 1;
            self.backoff_state = self.backoff_state >> 1 ^ (bit * 0xB8);
            drawn << 1 | bit
        })
    }
}

impl Radio {
    pub(super) fn tx_page(&self) -> usize {
        if self.registers.has(reg::BUFFER_SWAP) { 2 } else { 3 }
    }

    /// Whether the chip has yet to give back the half of the transmit buffer that holds `offset`.
    pub(super) fn holds_tx_byte(&self, offset: usize) -> bool {
        let half = offset / HALF;
        self.transmitter.is_sending()
            && self.transmitter.halves_ready & 1 << half != 0
            && half * HALF < self.transmitter.length
    }

    pub(super) fn transmit_command(&mut self, command: u8, now: Time) {
        if command & STOP != 0 {
            match self.transmitter.phase {
                Phase::OnAir { .. } => self.requests.push_back(Request::Cut),
                Phase::AwaitingAck { .. } => self.abandon_reception(),
                Phase::Idle | Phase::Waiting => {}
            }
            self.transmitter.halt();
            self.cancel(Timer::Send);
        }
        self.transmitter.halves_ready |= command >> 2 & 3;
        if command & START == 0 {
            return;
        }
        if self.transmitter.is_sending() {
            return self.report(Rule::SendWhileSending);
        }
        let kind = self.tx_kind();
        self.transmitter.length = self.tx_length_and_flags() & Frame::MAX_PAYLOAD;
        self.transmitter.retries = 0;
        self.forbid(self.transmitter.length == 0 && kind != FrameKind::BEACON, Rule::EmptyFrame);
        self.forbid(
            kind != FrameKind::DATA && self.registers.has(reg::WAIT_FOR_ACK),
            Rule::AckWaitOnBroadcast,
        );
        self.queue_try(now);
    }

    fn tx_kind(&self) -> FrameKind {
        FrameKind(self.registers.get(reg::TX_TYPE) & 0x0F)
    }

    fn tx_length_and_flags(&self) -> usize {
        little_endian(&self.memory.pages[0][TX_LENGTH..][..2]) as usize
    }

    fn queue_try(&mut self, now: Time) {
        let slots = if self.registers.has(reg::RANDOM_BACKOFF) {
            self.transmitter.draw((3 + self.transmitter.retries).min(8))
        } else {
            self.registers.get(reg::BACKOFF_SEED)
        };
        self.transmitter.backoff = BACKOFF_SLOT * u32::from(slots);
        self.transmitter.phase = Phase::Waiting;
        self.try_after(now);
    }

    /// Sends once the gap and the backoff have passed after `free_at`.
    pub(super) fn try_after(&mut self, free_at: Time) {
        if self.transmitter.phase == Phase::Waiting {
            self.call_at(Timer::Send, free_at + LISTENING_GAP + self.transmitter.backoff);
        }
    }

    pub(super) fn send_timer_due(&mut self, antenna: Antenna) {
        match self.transmitter.phase {
            // The end of the acknowledgement sets the timer again.
            Phase::Waiting if self.receiver.is_acknowledging() => {}
            Phase::Waiting => match self.channel_busy_until(antenna) {
                Some(end) => self.try_after(end.min(antenna.now + SENSING_PERIOD)),
                None => self.emit_frame(antenna.now),
            },
            // An acknowledgement that has begun is heard out.
            Phase::AwaitingAck { .. } if self.receiver.is_following() => {}
            Phase::AwaitingAck { .. } => self.ack_missed(antenna.now),
            Phase::Idle | Phase::OnAir { .. } => {}
        }
    }

    fn channel_busy_until(&mut self, antenna: Antenna) -> Option<Time> {
        let (chirps, energy) = (self.registers.has(reg::SENSE_CHIRPS), self.registers.has(reg::SENSE_ENERGY));
        if !chirps && !energy {
            return None;
        }
        let threshold = self.registers.get(reg::AGC_GAIN);
        let held_gain = self.held_gain();
        if energy && held_gain.is_some_and(|gain| gain < threshold) {
            return Some(Time::NEVER);
        }
        let tuning = self.receiver_signal()?;
        let loud = |level_dbm| held_gain.is_none() && gain_for(level_dbm) < threshold;
        (antenna.sense(&tuning))
            .filter(|sensed| chirps && sensed.chirps || energy && loud(sensed.level_dbm))
            .map(|sensed| sensed.end)
            .filter(|&end| end + LISTENING_GAP > antenna.now)
            .max()
    }

    /// Every try reads the header and the payload from RAM afresh.
    fn emit_frame(&mut self, now: Time) {
        self.abandon_reception();
        let signal = match self.signal(reg::LO_TX_CAPS) {
            Ok(signal) => signal,
            Err(rule) => {
                self.report(rule);
                self.transmitter.retries = self.retry_limit() + 1;
                return self.finish_send();
            }
        };
        let kind = self.tx_kind();
        let destination = match kind {
            FrameKind::BEACON if self.registers.has(reg::BEACON_AUTO_TIME) => {
                count_bytes(self.clock.count(now) + u64::from(self.registers.get(reg::BEACON_TX_DELAY)))
            }
            FrameKind::BEACON => self.memory.station(BEACON_TX_TIME),
            _ => self.memory.station(TX_DESTINATION),
        };
        let source = self.memory.station(OWN_ADDRESSES[usize::from(self.registers.has(reg::SECOND_SOURCE))]);
        let length_and_flags = self.tx_length_and_flags();
        let (length, flags) = (length_and_flags & Frame::MAX_PAYLOAD, (length_and_flags >> 13) as u8);
        let frame = Frame { kind, destination, source, flags, payload: vec![0; length], damage: None };
        (self.transmitter.source, self.transmitter.length) = (source, length);
        self.transmitter.phase = Phase::OnAir { ack_time: signal.ack_time() };
        let power_dbm = self.power_dbm(reg::POWER_DATA);
        self.requests.push_back(Request::Emit(Emission {
            signal,
            power_dbm,
            content: Content::Frame(frame),
        }));
    }

    /// Gives back the half before number `index` and fills `bytes` from that one. `false` abandons the frame.
    pub(crate) fn next_half(&mut self, index: usize, bytes: &mut [u8], now: Time) -> bool {
        // A frame that fits the buffer is repeated without being handed over again.
        let repeating = self.transmitter.retries > 0 && self.transmitter.length <= 2 * HALF;
        if let Some(sent) = index.checked_sub(1) {
            self.events.tx |= 1 << (sent % 2);
            if !repeating {
                self.transmitter.halves_ready &= !(1 << (sent % 2));
            }
        }
        if !bytes.is_empty() && !repeating && self.transmitter.halves_ready & 1 << (index % 2) == 0 {
            self.events.tx |= TX_UNDERRUN;
            if !self.registers.has(reg::IGNORE_UNDERRUN) {
                self.receiver.ready_at = now + TURN_ROUND;
                self.finish_send();
                return false;
            }
        }
        bytes.copy_from_slice(&self.memory.pages[self.tx_page()][index % 2 * HALF..][..bytes.len()]);
        true
    }

    pub(crate) fn emission_ended(&mut self, now: Time) {
        let Phase::OnAir { ack_time } = self.transmitter.phase else { return self.ack_sent(now) };
        self.receiver.ready_at = now + TURN_ROUND;
        if self.registers.has(reg::WAIT_FOR_ACK) {
            self.transmitter.phase = Phase::AwaitingAck { frame_end: now };
            self.call_at(Timer::Send, now + ACK_GAP + ack_time);
        } else {
            self.finish_send();
        }
    }

    pub(crate) fn ack_arrived(&mut self, ack: &Arrival, reply: Option<&Reply>) {
        self.abandon_reception();
        let Phase::AwaitingAck { frame_end } = self.transmitter.phase else { return };
        let same_coding = ack.signal.fec == self.registers.has(reg::FEC);
        if ack.intact && same_coding && ack.frame.destination == self.transmitter.source {
            if let Some(reply) = reply {
                self.time_ack(ack, reply, frame_end);
            }
            self.finish_send();
        } else if !self.is_set(Timer::Send) {
            self.ack_missed(ack.now);
        }
    }

    fn retry_limit(&self) -> u8 {
        (self.registers.get(reg::RETRIES) >> 4).min(14)
    }

    fn ack_missed(&mut self, now: Time) {
        self.transmitter.retries += 1;
        if self.transmitter.retries > self.retry_limit() { self.finish_send() } else { self.queue_try(now) }
    }

    fn finish_send(&mut self) {
        self.cancel(Timer::Send);
        self.transmitter.phase = Phase::Idle;
        self.events.tx |= TX_END;
    }
}
