//! Sending: channel access, the buffer halves, the wait for an acknowledgement, and retries.

use std::time::Duration;

use super::analogue::{gain_for, held_gain, power_dbm};
use super::clock::count_bytes;
use super::events::Group;
use super::memory::{BEACON_TX_TIME, HALF, OWN_ADDRESSES, TX_DESTINATION, TX_LENGTH};
use super::oscillator::Direction;
use super::registers as reg;
use super::requests::Timer;
use super::resources::Resources;
use super::rule::Rule;
use crate::phy::{ACK_GAP, Antenna, Arrival, Content, Emission, Frame, FrameKind, LISTENING_GAP, Station};
use crate::time::{Time, micros};

const BACKOFF_SLOT: Duration = micros(24);
/// How often carrier sensing looks again at a signal that has no end in sight.
const SENSING_PERIOD: Duration = micros(500);
const TX_END: u8 = 0x04;
const TX_UNDERRUN: u8 = 0x08;

/// The chip carries out a whole send by itself, retries included. Each try goes through the last three of
/// these, and one timer serves them all.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Phase {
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
    retries: u8,
    /// Whether this send can hear its acknowledgement.
    hears_ack: bool,
    backoff_state: u8,
    backoff: Duration,
    length: usize,
    source: Station,
}

impl Transmitter {
    pub fn phase(&self) -> Phase {
        self.phase
    }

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

    pub fn hears_ack(&self) -> bool {
        self.hears_ack
    }

    pub fn retries(&self) -> u8 {
        self.retries
    }

    /// Whether the chip has yet to give back the half of the transmit buffer that holds `offset`.
    pub fn holds_byte(&self, offset: usize) -> bool {
        let half = offset / HALF;
        self.is_sending() && self.halves_ready & 1 << half != 0 && half * HALF < self.length
    }

    pub fn seed_backoff(&mut self, seed: u8) {
        self.backoff_state = seed;
    }

    pub fn hand_over(&mut self, halves: u8) {
        self.halves_ready |= halves;
    }

    /// Abandons the send, and takes back both halves.
    pub fn stop(&mut self, chip: &mut Resources) {
        if let Phase::OnAir { .. } = self.phase {
            chip.requests.cut();
        }
        chip.requests.cancel_timer(Timer::Send);
        (self.phase, self.halves_ready) = (Phase::Idle, 0);
    }

    pub fn start(&mut self, hears_ack: bool, chip: &mut Resources, now: Time) {
        if self.is_sending() {
            return chip.requests.report(Rule::SendWhileSending);
        }
        let kind = frame_kind(chip);
        (self.length, self.retries, self.hears_ack) = (length_and_flags(chip).0, 0, hears_ack);
        chip.requests.report_if(self.length == 0 && kind != FrameKind::BEACON, Rule::EmptyFrame);
        let waits_for_ack = chip.registers.has(reg::WAIT_FOR_ACK);
        chip.requests.report_if(kind != FrameKind::DATA && waits_for_ack, Rule::AckWaitOnBroadcast);
        self.queue_try(chip, now);
    }

    /// If a try is waiting, it goes once the gap and the backoff have passed after `free_at`.
    pub fn try_after(&self, free_at: Time, chip: &mut Resources) {
        if self.phase == Phase::Waiting {
            chip.requests.set_timer(Timer::Send, free_at + LISTENING_GAP + self.backoff);
        }
    }

    /// Puts the try off, and says so, if carrier sensing finds the channel busy.
    pub fn defers(&self, chip: &mut Resources, antenna: &impl Antenna) -> bool {
        let Some(end) = channel_busy_until(chip, antenna) else { return false };
        self.try_after(end.min(antenna.now() + SENSING_PERIOD), chip);
        true
    }

    /// Every try reads the header and the payload from RAM afresh.
    pub fn emit_frame(&mut self, chip: &mut Resources, now: Time) {
        let signal = match chip.signal(Direction::Tx) {
            Ok(signal) => signal,
            Err(rule) => {
                chip.requests.report(rule);
                self.retries = retry_limit(chip) + 1;
                return self.finish(chip);
            }
        };
        let kind = frame_kind(chip);
        let destination = match kind {
            FrameKind::BEACON if chip.registers.has(reg::BEACON_AUTO_TIME) => {
                count_bytes(chip.clock.count(now) + u64::from(chip.registers.get(reg::BEACON_TX_DELAY)))
            }
            FrameKind::BEACON => chip.memory.header(BEACON_TX_TIME),
            _ => chip.memory.header(TX_DESTINATION),
        };
        let source = chip.memory.header(OWN_ADDRESSES[usize::from(chip.registers.has(reg::SECOND_SOURCE))]);
        let (length, flags) = length_and_flags(chip);
        let frame = Frame { kind, destination, source, flags, payload: vec![0; length], damage: None };
        (self.source, self.length) = (source, length);
        self.phase = Phase::OnAir { ack_time: signal.ack_time() };
        let power_dbm = power_dbm(chip.registers.get(reg::POWER_DATA));
        chip.requests.emit(Emission { signal, power_dbm, content: Content::Frame(frame) });
    }

    /// Gives back the half before number `index` and fills `bytes` from that one. `false` abandons the frame.
    pub fn fetch_half(&mut self, index: usize, bytes: &mut [u8], chip: &mut Resources) -> bool {
        // A frame that fits the buffer is repeated without being handed over again.
        let repeating = self.retries > 0 && self.length <= 2 * HALF;
        if let Some(sent) = index.checked_sub(1) {
            chip.events.raise(Group::Tx, 1 << (sent % 2));
            if !repeating {
                self.halves_ready &= !(1 << (sent % 2));
            }
        }
        if !bytes.is_empty() && !repeating && self.halves_ready & 1 << (index % 2) == 0 {
            chip.events.raise(Group::Tx, TX_UNDERRUN);
            if !chip.registers.has(reg::IGNORE_UNDERRUN) {
                self.finish(chip);
                return false;
            }
        }
        bytes.copy_from_slice(&chip.memory.buffer(chip.tx_page())[index % 2 * HALF..][..bytes.len()]);
        true
    }

    pub fn frame_ended(&mut self, chip: &mut Resources, now: Time) {
        match self.phase {
            Phase::OnAir { ack_time } if chip.registers.has(reg::WAIT_FOR_ACK) => {
                self.phase = Phase::AwaitingAck { frame_end: now };
                chip.requests.set_timer(Timer::Send, now + ACK_GAP + ack_time);
            }
            _ => self.finish(chip),
        }
    }

    /// If `ack` is the awaited one, ends the send and returns when the acknowledged frame ended.
    pub fn take_ack(&mut self, ack: &Arrival, chip: &mut Resources) -> Option<Time> {
        let Phase::AwaitingAck { frame_end } = self.phase else { return None };
        if ack.intact
            && ack.signal.fec == chip.registers.has(reg::FEC)
            && ack.frame.destination == self.source
        {
            self.finish(chip);
            return Some(frame_end);
        }
        if !chip.requests.timer_is_set(Timer::Send) {
            self.ack_missed(chip, ack.now);
        }
        None
    }

    pub fn ack_missed(&mut self, chip: &mut Resources, now: Time) {
        self.retries += 1;
        if self.retries > retry_limit(chip) { self.finish(chip) } else { self.queue_try(chip, now) }
    }

    fn queue_try(&mut self, chip: &mut Resources, now: Time) {
        let slots = if chip.registers.has(reg::RANDOM_BACKOFF) {
            self.draw((3 + self.retries).min(8))
        } else {
            chip.registers.get(reg::BACKOFF_SEED)
        };
        self.backoff = BACKOFF_SLOT * u32::from(slots);
        self.phase = Phase::Waiting;
        self.try_after(now, chip);
    }

    fn finish(&mut self, chip: &mut Resources) {
        chip.requests.cancel_timer(Timer::Send);
        self.phase = Phase::Idle;
        chip.events.raise(Group::Tx, TX_END);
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

fn frame_kind(chip: &Resources) -> FrameKind {
    FrameKind(chip.registers.get(reg::TX_TYPE) & 0x0F)
}

fn length_and_flags(chip: &Resources) -> (usize, u8) {
    let word = u16::from_le_bytes(chip.memory.header(TX_LENGTH));
    (usize::from(word) & Frame::MAX_PAYLOAD, (word >> 13) as u8)
}

fn retry_limit(chip: &Resources) -> u8 {
    (chip.registers.get(reg::RETRIES) >> 4).min(14)
}

fn channel_busy_until(chip: &mut Resources, antenna: &impl Antenna) -> Option<Time> {
    let (chirps, energy) = (chip.registers.has(reg::SENSE_CHIRPS), chip.registers.has(reg::SENSE_ENERGY));
    if !chirps && !energy {
        return None;
    }
    let threshold = chip.registers.get(reg::AGC_GAIN);
    let held_gain = held_gain(&chip.registers);
    if energy && held_gain.is_some_and(|gain| gain < threshold) {
        return Some(Time::NEVER);
    }
    let tuning = chip.signal(Direction::Rx).ok()?;
    let loud = |level_dbm| held_gain.is_none() && gain_for(level_dbm) < threshold;
    (antenna.sense(&tuning))
        .filter(|sensed| chirps && sensed.chirps || energy && loud(sensed.level_dbm))
        .map(|sensed| sensed.end)
        .filter(|&end| end + LISTENING_GAP > antenna.now())
        .max()
}
