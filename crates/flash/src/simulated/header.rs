//! The programmer's side of the ISP cable, which both protocol versions drive. It uses the virtual chip.

use std::time::Duration;

use super::bootloader::Bootloader;
use super::chip::VirtualChip;
use super::quirk::Quirk;
use crate::chip::{ERASED, Memory, Voltage};
use crate::isp::{self, Instruction};

/// How long the programmer polls a byte before it gives up.
const POLL_LIMIT: Duration = Duration::from_millis(100);

const USB_VOLTAGE: Voltage = Voltage(50);

#[derive(Clone, Debug)]
pub struct IspHeader {
    pub chip: VirtualChip,
    /// How far the programmer's work has got.
    pub now: Duration,
    pub quirks: Vec<Quirk>,
    /// With one, there is no programmer and no cable: the serial line goes to the chip.
    pub bootloader: Option<Bootloader>,
    sck_hz: u32,
    pub target_voltage: Voltage,
    pub reference_voltage: Voltage,
}

/// Where a block goes, and with which instructions.
#[derive(Clone, Copy)]
pub struct Access {
    pub memory: Memory,
    /// In bytes.
    pub start: usize,
    pub read_opcode: u8,
}

impl Access {
    fn instruction(self, opcode: u8, offset: usize, value: u8) -> Instruction {
        let address = self.start + offset;
        match self.memory {
            Memory::Flash => isp::at(opcode | ((address % 2) as u8 * isp::HIGH_BYTE), address / 2, value),
            Memory::Eeprom => isp::at(opcode, address, value),
        }
    }
}

/// How the programmer learns that a write has ended.
#[derive(Clone, Copy)]
pub struct Wait {
    /// Read a written byte until it shows. That cannot work for `FF`.
    pub polls: bool,
    pub delay: Duration,
}

impl IspHeader {
    pub fn new(chip: VirtualChip) -> Self {
        let voltage = Voltage::LIMIT;
        Self {
            chip,
            now: Duration::ZERO,
            quirks: Vec::new(),
            bootloader: None,
            sck_hz: 0,
            target_voltage: voltage,
            reference_voltage: voltage,
        }
    }

    pub fn has(&self, quirk: Quirk) -> bool {
        self.quirks.contains(&quirk)
    }

    /// Takes the firmware's ISP clock before each command.
    pub fn apply_clock(&mut self, sck_hz: u32, is_entering: bool) {
        if is_entering || self.sck_hz == 0 || !self.has(Quirk::LateClock) {
            self.sck_hz = sck_hz;
        }
    }

    /// What the board gets.
    pub fn supply(&self) -> Voltage {
        if self.has(Quirk::NoRegulator) { USB_VOLTAGE } else { self.target_voltage }
    }

    /// What the programmer says that the board gets.
    pub fn reading(&self) -> Voltage {
        match self.target_voltage {
            _ if self.has(Quirk::NoVoltageReading) => Voltage(0),
            Voltage(tenths) => Voltage(tenths.saturating_add(self.has(Quirk::ReadsHigh).into())),
        }
    }

    pub fn wait_ms(&mut self, milliseconds: u8) {
        self.now += Duration::from_millis(milliseconds.into());
    }

    pub fn transfer(&mut self, instruction: Instruction) -> [u8; 4] {
        self.now += Duration::from_secs(32) / self.sck_hz;
        self.chip.transfer(self.now, self.sck_hz, instruction)
    }

    /// The reference may never exceed the supply, so the order of setting them matters.
    pub fn set_voltages(&mut self, target: Voltage, reference: Voltage) -> bool {
        let allowed = reference <= target && target <= Voltage(60);
        if allowed {
            (self.target_voltage, self.reference_voltage) = (target, reference);
        }
        allowed
    }

    pub fn read(&mut self, access: Access, length: usize) -> Vec<u8> {
        (0..length).map(|offset| self.read_byte(access, offset)).collect()
    }

    pub fn load_page(&mut self, access: Access, opcode: u8, bytes: &[u8]) {
        for (offset, &byte) in bytes.iter().enumerate() {
            self.transfer(access.instruction(opcode, offset, byte));
        }
    }

    /// Returns whether the write ended in time.
    pub fn commit_page(&mut self, access: Access, opcode: u8, bytes: &[u8], wait: Wait) -> bool {
        self.transfer(access.instruction(opcode, 0, 0));
        self.await_write(access, bytes.iter().position(|&byte| byte != ERASED), wait)
    }

    /// Returns whether every write ended in time.
    pub fn write_bytes(&mut self, access: Access, opcode: u8, bytes: &[u8], wait: Wait) -> bool {
        bytes.iter().enumerate().all(|(offset, &byte)| {
            self.transfer(access.instruction(opcode, offset, byte));
            self.await_write(access, (byte != ERASED).then_some(offset), wait)
        })
    }

    fn read_byte(&mut self, access: Access, offset: usize) -> u8 {
        self.transfer(access.instruction(access.read_opcode, offset, 0))[3]
    }

    fn await_write(&mut self, access: Access, pollable: Option<usize>, wait: Wait) -> bool {
        let Some(offset) = pollable.filter(|_| wait.polls) else {
            self.now += wait.delay;
            return true;
        };
        let limit = self.now + POLL_LIMIT;
        while self.read_byte(access, offset) == ERASED {
            if self.now > limit {
                return false;
            }
        }
        true
    }
}
