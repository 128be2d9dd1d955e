//! The virtual programmer's serial side: it times the bytes, and hands them to the firmware in `v1` or `v2`.

use std::collections::VecDeque;
use std::time::Duration;

use super::bootloader::Bootloader;
use super::chip::VirtualChip;
use super::header::IspHeader;
use super::quirk::Quirk;
use super::{v1, v2};
use crate::chip::Voltage;
use crate::stk500::{wire_v1, wire_v2};

/// The silences that stand for a new opening of the port, and for a reset into the bootloader.
const REOPEN_SILENCE: Duration = Duration::from_secs(3);
const RESET_SILENCE: Duration = Duration::from_millis(250);

/// How long an Arduino stays in its bootloader, and how long the sketch then blinks its LEDs.
const BOOT_TIME: Duration = Duration::from_millis(1500);
const BLINK_TIME: Duration = Duration::from_millis(500);

const SLOW_CHIP_HZ: u32 = 128_000;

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
    /// When the sketch starts after the last restart.
    boots_at: Option<Duration>,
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
            boots_at: None,
            answers: VecDeque::new(),
        }
    }

    /// Makes it depart from an STK500 in one more way.
    pub fn add_quirk(&mut self, quirk: Quirk) {
        match quirk {
            Quirk::SlowChip => self.header.chip.crystal_hz = SLOW_CHIP_HZ,
            Quirk::Bootloader => {
                self.header.bootloader = Some(Bootloader::install(&mut self.header.chip, self.speaks_v1));
            }
            _ => self.header.quirks.push(quirk),
        }
    }

    /// Restarts it as an Arduino does: what is sent before `boots_at` is lost, and what is sent in the half
    /// second after that is queued, and then answered all at once.
    pub fn restart(&mut self, boots_at: Duration) {
        self.v1 = v1::Firmware::new(self.model == Model::ArduinoIsp);
        self.v2 = v2::Firmware::default();
        self.boots_at = Some(boots_at);
        self.header.now = self.header.now.max(boots_at + BLINK_TIME);
    }

    /// Takes bytes that the host started to send at `now`.
    ///
    /// The chip ignores instructions while it is writing, and hosts wait for that by their own clocks.
    /// So behind a real port, `now` must advance no slower than real time.
    pub fn receive(&mut self, now: Duration, bytes: &[u8]) {
        let byte_time = Duration::from_secs(10) / self.model.baud();
        for &byte in bytes {
            self.follow_silence(now);
            self.received_until = self.received_until.max(now) + byte_time;
            self.header.now = self.header.now.max(self.received_until);
            let Some(answer) = self.answer(byte) else { continue };
            self.header.now += byte_time * answer.len() as u32;
            let was_queued = self.boots_at.is_some_and(|at| self.received_until < at + BLINK_TIME);
            let earlier = was_queued.then(|| self.answers.pop_back()).flatten().map(|(_, earlier)| earlier);
            self.answers.push_back((self.header.now, [earlier.unwrap_or_default(), answer].concat()));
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
        self.header.supply()
    }

    /// Sets the supply and the analogue reference, as a previous user might have left them.
    pub fn set_voltage(&mut self, voltage: Voltage) {
        self.header.target_voltage = voltage;
        self.header.reference_voltage = voltage;
    }

    /// Acts on the DTR pulse that a silence before `now` stands for.
    fn follow_silence(&mut self, now: Duration) {
        let silence = now.saturating_sub(self.header.now);
        if self.header.has(Quirk::Restarts) && (self.boots_at.is_none() || silence >= REOPEN_SILENCE) {
            self.restart(now + BOOT_TIME);
        }
        if let Some(bootloader) = self.header.bootloader.as_mut().filter(|_| silence >= RESET_SILENCE) {
            bootloader.reset();
        }
    }

    /// What the host gets for one more byte.
    fn answer(&mut self, byte: u8) -> Option<Vec<u8>> {
        let is_deaf = self.header.has(Quirk::Silent)
            || self.boots_at.is_some_and(|at| self.received_until < at)
            || self.header.bootloader.as_ref().is_some_and(|bootloader| !bootloader.is_listening());
        match byte {
            _ if is_deaf => None,
            _ if self.header.has(Quirk::Echo) => Some(vec![byte]),
            _ if self.header.has(Quirk::Garbled) => {
                self.take(byte).map(|answer| answer.iter().map(|byte| byte.rotate_left(3) | 0x80).collect())
            }
            _ => self.take(byte),
        }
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
