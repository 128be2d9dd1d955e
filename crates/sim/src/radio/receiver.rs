//! Receiving: the filters, the buffer halves and the automatic acknowledgement.

use std::time::Duration;

use rand::RngExt;

use super::analogue::gain_for;
use super::memory::{BEACON_RX_TIME, HALF, OWN_ADDRESSES, RX_DESTINATION, RX_LENGTH, RX_SOURCE};
use super::registers::{self as reg, little_endian};
use super::timing::flight_time;
use super::{ACK_GAP, LISTENING_GAP, Radio, Reply, Request, Rule, START, STOP, Timer};
use crate::Time;
use crate::air::{Content, Emission, Frame, FrameKind, Signal, Station};
use crate::time::micros;

const START_UP: Duration = micros(6);
const RX_END: u8 = 0x04;
const RX_HEADER_END: u8 = 0x08;
const RX_OVERFLOW: u8 = 0x10;
const ADDRESS_MATCH: u8 = 0x30;
const HEADER_OK: u8 = 0x40;
const PAYLOAD_OK: u8 = 0x80;

/// A frame at its last chirp, as one receiver got it.
pub(crate) struct Arrival<'a> {
    pub frame: &'a Frame,
    pub signal: &'a Signal,
    pub intact: bool,
    pub path_m: f64,
    pub now: Time,
}

#[derive(Clone, Copy)]
struct Reception {
    transmission: u64,
    has_header: bool,
    /// The halves that this frame has filled.
    halves_taken: u8,
}

#[derive(Clone, Copy)]
enum Ack {
    Due(Station, Reply),
    OnAir,
}

#[derive(Default)]
pub struct Receiver {
    pub on: bool,
    /// A start came in the middle of a frame, and is carried out after it.
    start_remembered: bool,
    pub ready_at: Time,
    /// A bit for each buffer half that the host has handed over.
    halves_free: u8,
    reception: Option<Reception>,
    ack: Option<Ack>,
    pub status: u8,
    pub frame_gain: u8,
}

impl Receiver {
    pub fn is_following(&self) -> bool {
        self.reception.is_some()
    }

    pub fn has_header(&self) -> bool {
        self.reception.is_some_and(|reception| reception.has_header)
    }

    pub fn is_acknowledging(&self) -> bool {
        self.ack.is_some()
    }

    pub fn halt(&mut self) {
        *self = Self { status: self.status, frame_gain: self.frame_gain, ..Self::default() };
    }
}

impl Radio {
    pub(super) fn receive_command(&mut self, command: u8, now: Time) {
        if command & STOP != 0 {
            if !self.transmitter.awaits_ack() {
                self.receiver.reception = None;
            }
            (self.receiver.on, self.receiver.start_remembered, self.receiver.halves_free) = (false, false, 0);
        }
        self.receiver.halves_free |= command >> 2 & 3;
        if command & START == 0 {
            return;
        }
        if self.receiver.on {
            self.receiver.start_remembered = self.receiver.is_following();
            return self.report(Rule::ReceiverAlreadyOn);
        }
        if let Err(rule) = self.signal(reg::LO_RX_CAPS) {
            self.report(rule);
        }
        self.receiver.on = true;
        self.receiver.ready_at = self.receiver.ready_at.max(now + START_UP);
    }

    /// Whether the chip would lock on to a frame that begins now.
    pub(crate) fn would_follow(&mut self, sent: &Signal, is_ack: bool, now: Time) -> bool {
        let listening = if is_ack {
            self.transmitter.awaits_ack()
        } else {
            let receiver = &self.receiver;
            receiver.on
                && receiver.ready_at <= now
                && receiver.ack.is_none()
                && !self.transmitter.has_antenna()
        };
        let tolerated_bits = u32::from(self.registers.get(reg::SYNC_ERRORS) >> 4);
        listening
            && !self.receiver.is_following()
            && self.failure.is_none()
            && self.receiver_signal().is_some_and(|own| {
                own.detects(sent) && (own.sync_word ^ sent.sync_word).count_ones() <= tolerated_bits
            })
    }

    pub(crate) fn follow(&mut self, transmission: u64) {
        self.receiver.reception = Some(Reception { transmission, has_header: false, halves_taken: 0 });
    }

    pub(crate) fn follows(&self, transmission: u64) -> bool {
        self.receiver.reception.is_some_and(|reception| reception.transmission == transmission)
    }

    /// Drops the frame that is arriving, and takes back the halves that it filled.
    pub(super) fn abandon_reception(&mut self) {
        if let Some(reception) = self.receiver.reception.take() {
            self.receiver.halves_free |= reception.halves_taken;
        }
    }

    pub(crate) fn header_arrived(&mut self, frame: &Frame, signal: &Signal, intact: bool, level_dbm: f64) {
        let is_own = |index: usize| u8::from(self.memory.station(OWN_ADDRESSES[index]) == frame.destination);
        let matches = if frame.kind == FrameKind::DATA { is_own(0) << 4 | is_own(1) << 5 } else { 0 };
        let accepted = match frame.kind {
            FrameKind::DATA => {
                self.registers.has(reg::ACCEPT_DATA)
                    && (matches != 0 || !self.registers.has(reg::ADDRESS_FILTER))
            }
            FrameKind::BROADCAST => self.registers.has(reg::ACCEPT_BROADCAST),
            FrameKind::BEACON => self.registers.has(reg::ACCEPT_BEACON),
            _ => false,
        };
        if !(accepted && intact && signal.fec == self.registers.has(reg::FEC)) {
            return self.abandon_reception();
        }
        if frame.kind != FrameKind::BEACON {
            self.memory.set_header(RX_DESTINATION, &frame.destination);
        }
        let length_and_flags = frame.payload.len() as u16 | u16::from(frame.flags) << 13;
        self.memory.set_header(RX_SOURCE, &frame.source);
        self.memory.set_header(RX_LENGTH, &length_and_flags.to_le_bytes());
        self.receiver.status = frame.kind.0 | matches | HEADER_OK;
        self.receiver.frame_gain = gain_for(level_dbm);
        self.receiver.reception.iter_mut().for_each(|reception| reception.has_header = true);
        self.events.rx |= RX_HEADER_END;
    }

    /// The first byte for half number `index` of the payload is arriving.
    pub(crate) fn claim_half(&mut self, index: usize) {
        if !self.receiver.is_following() || self.receiver.halves_free & 1 << (index % 2) != 0 {
            return;
        }
        self.events.rx |= RX_OVERFLOW;
        if self.registers.has(reg::DROP_BAD_PAYLOAD) {
            self.abandon_reception()
        } else {
            self.stop_after_frame()
        }
    }

    pub(crate) fn store_half(&mut self, index: usize, bytes: &[u8]) {
        let (page, bit) = (self.rx_page(), 1 << (index % 2));
        self.memory.pages[page][index % 2 * HALF..][..bytes.len()].copy_from_slice(bytes);
        self.receiver.halves_free &= !bit;
        self.receiver.reception.iter_mut().for_each(|reception| reception.halves_taken |= bit);
        self.events.rx |= bit;
    }

    fn rx_page(&self) -> usize {
        self.tx_page() ^ 1
    }

    pub(crate) fn frame_arrived(&mut self, arrival: &Arrival) {
        let Arrival { frame, now, .. } = *arrival;
        let intact = arrival.intact && arrival.signal.checksum_type == self.registers.get(reg::CODING) & 3;
        if frame.kind == FrameKind::DATA {
            let reply = self.time_frame(now);
            let ack_mode = self.registers.get(reg::RX_MODE) >> 2 & 3;
            if self.receiver.status & ADDRESS_MATCH != 0 && (ack_mode == 1 || ack_mode == 2 && intact) {
                self.receiver.ack = Some(Ack::Due(frame.source, reply));
                self.call_at(Timer::Ack, now + flight_time(arrival.path_m) + ACK_GAP);
            }
        }
        if intact {
            self.receiver.status |= PAYLOAD_OK;
        } else if self.registers.has(reg::DROP_BAD_PAYLOAD) {
            return self.abandon_reception();
        } else if !frame.payload.is_empty() {
            let wrong_byte = self.random.random_range(0..frame.payload.len().min(2 * HALF));
            self.memory.pages[self.rx_page()][wrong_byte] ^= self.random.random_range(1..=u8::MAX);
        }
        if frame.kind == FrameKind::BEACON {
            self.take_beacon_time(frame.destination, now);
        }
        self.events.rx |= RX_END;
        self.stop_after_frame();
    }

    fn take_beacon_time(&mut self, time: Station, now: Time) {
        if self.registers.has(reg::BEACON_AUTO_TIME) {
            self.clock.set(little_endian(&time) + u64::from(self.registers.get(reg::BEACON_RX_DELAY)), now);
        } else {
            self.memory.set_header(BEACON_RX_TIME, &time);
        }
    }

    fn stop_after_frame(&mut self) {
        self.receiver.on = std::mem::take(&mut self.receiver.start_remembered);
        if self.receiver.on { self.abandon_reception() } else { self.receiver.reception = None }
    }

    pub(super) fn emit_ack(&mut self, now: Time) {
        let Some(Ack::Due(destination, reply)) = self.receiver.ack else { return };
        match self.signal(reg::LO_TX_CAPS) {
            Ok(signal) => {
                let frame = Frame { kind: FrameKind::ACK, ..Frame::data([0; 6], destination, &[]) };
                let (power_dbm, content) = (self.power_dbm(reg::POWER_CONTROL), Content::Ack(frame, reply));
                self.requests.push_back(Request::Emit(Emission { signal, power_dbm, content }));
                self.receiver.ack = Some(Ack::OnAir);
            }
            Err(rule) => {
                self.report(rule);
                self.ack_sent(now);
            }
        }
    }

    pub(super) fn ack_sent(&mut self, now: Time) {
        self.receiver.ack = None;
        self.receiver.ready_at = now + LISTENING_GAP;
        self.try_after(now);
    }
}
