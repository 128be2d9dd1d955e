//! The virtual programmer's serial side: it times the bytes, and hands them to the firmware in `v1` or `v2`.

use std::collections::VecDeque;
use std::time::Duration;

use super::chip::VirtualChip;
use super::header::IspHeader;
use super::{v1, v2};
use crate::chip::Voltage;
use crate::stk500::{wire_v1, wire_v2};

/// Which programmer is simulated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Model {
    /// An STK500 with firmware 2.x that turns into [`Model::V1`] for a host that sends a second
    /// version 1 sync. No real programmer does that; it lets one port serve every host.
    #[default]
    Both,
    /// An STK500 with firmware 2.x.
    V2,
    /// An STK500 with firmware 1.x.
    V1,
    /// An Arduino running the ArduinoISP sketch, at 19200 baud.
    ArduinoIsp,
}

impl Model {
    /// The speed of its serial port.
    pub fn baud(self) -> u32 {
        if self == Self::ArduinoIsp { 19_200 } else { 115_200 }
    }
}

/// The programmer.
#[derive(Clone, Debug)]
pub struct VirtualStk500 {
    model: Model,
    header: IspHeader,
    v1: v1::Firmware,
    v2: v2::Firmware,
    /// Whether version 1 commands are understood at present.
    speaks_v1: bool,
    previous_byte: u8,
    received_until: Duration,
    answers: VecDeque<(Duration, Vec<u8>)>,
}

impl VirtualStk500 {
    /// A programmer set to 3.0 V and an ISP clock of 115.2 kHz, wired to `chip`.
    pub fn new(model: Model, chip: VirtualChip) -> Self {
        Self {
            model,
            header: IspHeader::new(chip),
            v1: v1::Firmware::new(model == Model::ArduinoIsp),
            v2: v2::Firmware::default(),
            speaks_v1: matches!(model, Model::V1 | Model::ArduinoIsp),
            previous_byte: 0,
            received_until: Duration::ZERO,
            answers: VecDeque::new(),
        }
    }

    /// Takes bytes that the host started to send at `now`.
    ///
    /// The chip ignores instructions while it is writing, and hosts wait for that by their own clocks.
    /// So behind a real port, `now` must advance no slower than real time.
    pub fn receive(&mut self, now: Duration, bytes: &[u8]) {
        let byte_time = Duration::from_secs(10) / self.model.baud();
        for &byte in bytes {
            self.received_until = self.received_until.max(now) + byte_time;
            self.header.now = self.header.now.max(self.received_until);
            if let Some(answer) = self.take(byte) {
                self.header.now += byte_time * answer.len() as u32;
                self.answers.push_back((self.header.now, answer));
            }
        }
    }

    /// When the last byte of the next answer reaches the host.
    pub fn next_answer_at(&self) -> Option<Duration> {
        self.answers.front().map(|&(at, _)| at)
    }

    /// The answers that have reached the host by `now`.
    pub fn take_answers(&mut self, now: Duration) -> Vec<u8> {
        let due = self.answers.iter().take_while(|&&(at, _)| at <= now).count();
        self.answers.drain(..due).flat_map(|(_, answer)| answer).collect()
    }

    /// The speed of its serial port.
    pub(super) fn baud(&self) -> u32 {
        self.model.baud()
    }

    /// The chip behind the programmer.
    pub fn chip(&self) -> &VirtualChip {
        &self.header.chip
    }

    /// The chip, to change it as its own program or a fault would.
    pub fn chip_mut(&mut self) -> &mut VirtualChip {
        &mut self.header.chip
    }

    /// The supply to the board.
    pub fn voltage(&self) -> Voltage {
        self.header.target_voltage
    }

    /// Sets the supply and the analogue reference, as a previous user might have left them.
    pub fn set_voltage(&mut self, voltage: Voltage) {
        self.header.target_voltage = voltage;
        self.header.reference_voltage = voltage;
    }

    fn take(&mut self, byte: u8) -> Option<Vec<u8>> {
        let previous_byte = std::mem::replace(&mut self.previous_byte, byte);
        let switches = self.model == Model::Both;
        if switches && byte == wire_v2::START && !self.v1.is_inside_command() {
            self.speaks_v1 = false;
        }
        if self.speaks_v1 {
            let leaves = self.v1.pending_command() == Some(wire_v1::LEAVE);
            self.speaks_v1 = !(switches && leaves);
            return self.v1.take(byte, &mut self.header);
        }
        let synced = [previous_byte, byte] == [wire_v1::SYNC, wire_v1::END] && !self.v2.is_inside_frame();
        let answer = self.v2.take(byte, &mut self.header);
        self.speaks_v1 = switches && synced && answer.is_none();
        answer
    }
}
