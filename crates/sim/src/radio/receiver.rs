//! Receiving: the filters, the buffer halves and the automatic acknowledgement.

use std::time::Duration;

use rand::RngExt;

use super::analogue::{HIGHEST_GAIN, gain_for, held_gain, power_dbm};
use super::events::Group;
use super::memory::{BEACON_RX_TIME, HALF, OWN_ADDRESSES, RX_DESTINATION, RX_LENGTH, RX_SOURCE};
use super::oscillator::Direction;
use super::registers::{self as reg, little_endian};
use super::requests::Timer;
use super::resources::Resources;
use super::rule::Rule;
use super::timing::flight_time;
use crate::phy::{
    ACK_GAP, AckTiming, Antenna, Arrival, Content, Emission, Frame, FrameKind, Signal, Station,
};
use crate::time::{Time, micros};

const START_UP: Duration = micros(6);
const RX_END: u8 = 0x04;
const RX_HEADER_END: u8 = 0x08;
const RX_OVERFLOW: u8 = 0x10;
const ADDRESS_MATCH: u8 = 0x30;
const HEADER_OK: u8 = 0x40;
const PAYLOAD_OK: u8 = 0x80;

/// The frame that the receiver is locked on to.
#[derive(Clone, Copy)]
struct Reception {
    transmission: u64,
    has_header: bool,
    /// The halves that this frame has filled.
    halves_taken: u8,
}

/// The acknowledgement outlives the reception: the host hears of a frame, and may restart the receiver,
/// before it has gone out.
#[derive(Clone, Copy)]
enum Ack {
    Due(Station, AckTiming),
    OnAir,
}

#[derive(Default)]
pub struct Receiver {
    on: bool,
    /// A start came in the middle of a frame, and is carried out after it.
    start_remembered: bool,
    ready_at: Time,
    /// A bit for each buffer half that the host has handed over.
    halves_free: u8,
    reception: Option<Reception>,
    ack: Option<Ack>,
    status: u8,
    frame_gain: u8,
}

impl Receiver {
    pub fn is_on(&self) -> bool {
        self.on
    }

    /// Whether it is on and would notice a frame that begins now.
    pub fn is_ready(&self, now: Time) -> bool {
        self.on && self.ready_at <= now && self.ack.is_none()
    }

    pub fn is_locked(&self) -> bool {
        self.reception.is_some()
    }

    pub fn is_locked_on(&self, transmission: u64) -> bool {
        self.reception.is_some_and(|reception| reception.transmission == transmission)
    }

    pub fn is_acknowledging(&self) -> bool {
        self.ack.is_some()
    }

    pub fn status(&self) -> u8 {
        self.status
    }

    /// The gain follows the air while the receiver searches, and is the frame's from its header on.
    pub fn gain(&self, chip: &mut Resources, antenna: &impl Antenna) -> u8 {
        let searching = self.on && !self.reception.is_some_and(|reception| reception.has_header);
        held_gain(&chip.registers).unwrap_or_else(|| match chip.signal(Direction::Rx) {
            Ok(tuning) if searching => {
                let present = antenna.sense(&tuning).filter(|sensed| sensed.end > antenna.now());
                present.map(|sensed| gain_for(sensed.level_dbm)).min().unwrap_or(HIGHEST_GAIN)
            }
            _ => self.frame_gain,
        })
    }

    /// Ends all that it is doing, the acknowledgement included.
    pub fn halt(&mut self) {
        *self = Self { status: self.status, frame_gain: self.frame_gain, ..Self::default() };
    }

    pub fn stop(&mut self) {
        (self.on, self.start_remembered, self.halves_free) = (false, false, 0);
    }

    pub fn hand_over(&mut self, halves: u8) {
        self.halves_free |= halves;
    }

    pub fn start(&mut self, chip: &mut Resources, now: Time) {
        if self.on {
            self.start_remembered = self.is_locked();
            return chip.requests.report(Rule::ReceiverAlreadyOn);
        }
        if let Err(rule) = chip.signal(Direction::Rx) {
            chip.requests.report(rule);
        }
        self.on = true;
        self.ready_at = self.ready_at.max(now + START_UP);
    }

    /// It is deaf until `time`.
    pub fn set_ready_at(&mut self, time: Time) {
        self.ready_at = time;
    }

    /// Whether it is free, and set up for the chirps and the sync word of `sent`.
    pub fn can_synchronise(&self, sent: &Signal, chip: &mut Resources) -> bool {
        let tolerated_bits = u32::from(chip.registers.get(reg::SYNC_ERRORS) >> 4);
        !self.is_locked()
            && chip.signal(Direction::Rx).is_ok_and(|own| {
                own.detects(sent) && (own.sync_word ^ sent.sync_word).count_ones() <= tolerated_bits
            })
    }

    pub fn lock_on(&mut self, transmission: u64) {
        self.reception = Some(Reception { transmission, has_header: false, halves_taken: 0 });
    }

    /// Drops the frame that is arriving, and takes back the halves that it filled.
    pub fn abandon_frame(&mut self) {
        if let Some(reception) = self.reception.take() {
            self.halves_free |= reception.halves_taken;
        }
    }

    pub fn header_arrived(
        &mut self,
        frame: &Frame,
        signal: &Signal,
        intact: bool,
        level_dbm: f64,
        chip: &mut Resources,
    ) {
        let Resources { registers, memory, events, .. } = chip;
        let is_own = |index: usize| u8::from(memory.header(OWN_ADDRESSES[index]) == frame.destination);
        let matches = if frame.kind == FrameKind::DATA { is_own(0) << 4 | is_own(1) << 5 } else { 0 };
        let accepted = match frame.kind {
            FrameKind::DATA => {
                registers.has(reg::ACCEPT_DATA) && (matches != 0 || !registers.has(reg::ADDRESS_FILTER))
            }
            FrameKind::BROADCAST => registers.has(reg::ACCEPT_BROADCAST),
            FrameKind::BEACON => registers.has(reg::ACCEPT_BEACON),
            _ => false,
        };
        if !(accepted && intact && signal.fec == registers.has(reg::FEC)) {
            return self.abandon_frame();
        }
        if frame.kind != FrameKind::BEACON {
            memory.set_header(RX_DESTINATION, &frame.destination);
        }
        let length_and_flags = frame.payload.len() as u16 | u16::from(frame.flags) << 13;
        memory.set_header(RX_SOURCE, &frame.source);
        memory.set_header(RX_LENGTH, &length_and_flags.to_le_bytes());
        self.status = frame.kind.0 | matches | HEADER_OK;
        self.frame_gain = gain_for(level_dbm);
        self.reception.iter_mut().for_each(|reception| reception.has_header = true);
        events.raise(Group::Rx, RX_HEADER_END);
    }

    /// Overflows unless the buffer half for part number `index` of the payload is free.
    pub fn claim_half(&mut self, index: usize, chip: &mut Resources) {
        if !self.is_locked() || self.halves_free & 1 << (index % 2) != 0 {
            return;
        }
        chip.events.raise(Group::Rx, RX_OVERFLOW);
        if chip.registers.has(reg::DROP_BAD_PAYLOAD) { self.abandon_frame() } else { self.stop_after_frame() }
    }

    pub fn store_half(&mut self, index: usize, bytes: &[u8], chip: &mut Resources) {
        let bit = 1 << (index % 2);
        chip.memory.buffer(chip.rx_page())[index % 2 * HALF..][..bytes.len()].copy_from_slice(bytes);
        self.halves_free &= !bit;
        self.reception.iter_mut().for_each(|reception| reception.halves_taken |= bit);
        chip.events.raise(Group::Rx, bit);
    }

    /// Only a data frame has a `timing`, and can be acknowledged.
    pub fn frame_arrived(&mut self, arrival: &Arrival, timing: Option<AckTiming>, chip: &mut Resources) {
        let Arrival { frame, now, .. } = *arrival;
        let intact = arrival.intact && arrival.signal.checksum_type == chip.registers.get(reg::CODING) & 3;
        let ack_mode = chip.registers.get(reg::RX_MODE) >> 2 & 3;
        if let Some(timing) = timing
            && self.status & ADDRESS_MATCH != 0
            && (ack_mode == 1 || ack_mode == 2 && intact)
        {
            self.ack = Some(Ack::Due(frame.source, timing));
            chip.requests.set_timer(Timer::Ack, now + flight_time(arrival.path_m) + ACK_GAP);
        }
        if intact {
            self.status |= PAYLOAD_OK;
        } else if chip.registers.has(reg::DROP_BAD_PAYLOAD) {
            return self.abandon_frame();
        } else if !frame.payload.is_empty() {
            let wrong_byte = chip.random.random_range(0..frame.payload.len().min(2 * HALF));
            let wrong_bits = chip.random.random_range(1..=u8::MAX);
            chip.memory.buffer(chip.rx_page())[wrong_byte] ^= wrong_bits;
        }
        if frame.kind == FrameKind::BEACON {
            take_beacon_time(frame.destination, chip, now);
        }
        chip.events.raise(Group::Rx, RX_END);
        self.stop_after_frame();
    }

    /// Sends the acknowledgement that is due, if there is one.
    pub fn emit_ack(&mut self, chip: &mut Resources) -> Result<(), Rule> {
        let Some(Ack::Due(destination, timing)) = self.ack else { return Ok(()) };
        let signal = chip.signal(Direction::Tx)?;
        let frame = Frame { kind: FrameKind::ACK, ..Frame::data([0; 6], destination, &[]) };
        let power_dbm = power_dbm(chip.registers.get(reg::POWER_CONTROL));
        chip.requests.emit(Emission { signal, power_dbm, content: Content::Ack(frame, timing) });
        self.ack = Some(Ack::OnAir);
        Ok(())
    }

    pub fn ack_ended(&mut self) {
        self.ack = None;
    }

    fn stop_after_frame(&mut self) {
        self.on = std::mem::take(&mut self.start_remembered);
        if self.on { self.abandon_frame() } else { self.reception = None }
    }
}

fn take_beacon_time(time: Station, chip: &mut Resources, now: Time) {
    if chip.registers.has(reg::BEACON_AUTO_TIME) {
        chip.clock.set(little_endian(&time) + u64::from(chip.registers.get(reg::BEACON_RX_DELAY)), now);
    } else {
        chip.memory.set_header(BEACON_RX_TIME, &time);
    }
}
