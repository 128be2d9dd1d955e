//! Bootloaders: programs in the chip itself that speak a programmer's protocol. They work on the virtual
//! chip's memories directly, with no ISP cable between.

use super::chip::VirtualChip;
use crate::chip::{ERASED, Memory, PAGE, is_erased};
use crate::fuses::{BOOT_STARTS, Obstacle};
use crate::stk500::{wire_v1 as v1, wire_v2 as v2};

/// What optiboot gives for every parameter but its version.
const OPTIBOOT_PARAMETER: u8 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Listening,
    /// It has started the chip's program, and is back after a reset.
    Left,
    /// It has erased a page of its own code.
    Destroyed,
}

#[derive(Clone, Debug)]
pub struct Bootloader {
    start: usize,
    state: State,
    /// In words, or for version 2's EEPROM in bytes.
    address: usize,
}

impl Bootloader {
    /// Puts a stand-in for its code in the chip: 1 KiB for optiboot, and 8 KiB for stk500boot.
    pub fn install(chip: &mut VirtualChip, is_optiboot: bool) -> Self {
        let start = BOOT_STARTS[if is_optiboot { 3 } else { 0 }];
        for (byte, value) in chip.flash[start..].iter_mut().zip((0..ERASED).cycle()) {
            *byte = value;
        }
        chip.fuses = chip.fuses.mended(&[Obstacle::BootloaderNotStarted(start)]);
        Self { start, state: State::Listening, address: 0 }
    }

    pub fn is_listening(&self) -> bool {
        self.state == State::Listening
    }

    pub fn reset(&mut self) {
        if self.state == State::Left {
            self.state = State::Listening;
        }
    }

    /// optiboot's data for a version 1 command. It has no way to refuse one.
    pub fn execute_v1(&mut self, command: &[u8], chip: &mut VirtualChip) -> Vec<u8> {
        let memory =
            |code| if code == v1::memory_code(Memory::Eeprom) { Memory::Eeprom } else { Memory::Flash };
        match *command {
            [v1::GET_PARAMETER, _] => return vec![OPTIBOOT_PARAMETER],
            [v1::INSTRUCTION, ..] => return vec![0],
            [v1::READ_SIGNATURE] => return chip.signature.0.to_vec(),
            [v1::READ_PAGE, high, low, code] => {
                return read(chip, memory(code), self.address * 2, u16::from_be_bytes([high, low]).into());
            }
            [v1::LOAD_ADDRESS, low, high] => self.address = u16::from_le_bytes([low, high]).into(),
            [v1::WRITE_PAGE, _, _, code, ref bytes @ ..] => {
                self.write(chip, memory(code), self.address * 2, bytes)
            }
            [v1::ENTER] => chip.set_reset(true),
            [v1::LEAVE] | [v1::SET_PARAMETER, ..] => self.leave(chip),
            _ => {}
        }
        Vec::new()
    }

    /// What follows the status in stk500boot's answer to a version 2 command; `None` if it refuses.
    pub fn execute_v2(&mut self, command: u8, arguments: &[u8], chip: &mut VirtualChip) -> Option<Vec<u8>> {
        let is_flash = matches!(command, v2::READ_FLASH | v2::WRITE_FLASH);
        let (memory, unit) = if is_flash { (Memory::Flash, 2) } else { (Memory::Eeprom, 1) };
        let start = self.address * unit;
        match (command, arguments) {
            (v2::SIGN_ON, _) => return Some(b"\x08AVRISP_2".to_vec()),
            (v2::GET_PARAMETER, _) => return Some(vec![0]),
            (v2::READ_SIGNATURE | v2::READ_FUSE | v2::READ_LOCK, &[_, a, b, c, d]) => {
                return Some(vec![chip.read([a, b, c, d])?, v2::OK]);
            }
            (v2::READ_FLASH | v2::READ_EEPROM, &[high, low, _]) => {
                let length = usize::from(u16::from_be_bytes([high, low])).min(PAGE);
                self.address += length / unit;
                return Some([read(chip, memory, start, length), vec![v2::OK]].concat());
            }
            (v2::WRITE_FLASH | v2::WRITE_EEPROM, &[_, _, _, _, _, _, _, _, _, ref bytes @ ..]) => {
                self.address += bytes.len() / unit;
                self.write(chip, memory, start, bytes);
            }
            (v2::LOAD_ADDRESS, &[_, _, high, low]) => self.address = u16::from_be_bytes([high, low]).into(),
            (v2::SET_PARAMETER, _) => {}
            (v2::ENTER, _) => chip.set_reset(true),
            (v2::LEAVE, _) => self.leave(chip),
            _ => return None,
        }
        Some(Vec::new())
    }

    /// With no program to start, the chip runs through its blank flash into the bootloader again.
    fn leave(&mut self, chip: &mut VirtualChip) {
        chip.set_reset(false);
        if !is_erased(&chip.flash[..self.start]) {
            self.state = State::Left;
        }
    }

    /// A flash page is erased before it is written, and no other is.
    fn write(&mut self, chip: &mut VirtualChip, memory: Memory, start: usize, bytes: &[u8]) {
        let cells = match memory {
            Memory::Eeprom => &mut chip.eeprom[..],
            Memory::Flash => {
                let page = start % memory.size() / PAGE * PAGE;
                chip.flash[page..page + PAGE].fill(ERASED);
                if page >= self.start {
                    self.state = State::Destroyed;
                    return;
                }
                &mut chip.flash[..]
            }
        };
        for (address, &byte) in (start..).zip(bytes) {
            cells[address % memory.size()] = byte;
        }
    }
}

fn read(chip: &VirtualChip, memory: Memory, start: usize, length: usize) -> Vec<u8> {
    let cells = if memory == Memory::Flash { &chip.flash[..] } else { &chip.eeprom[..] };
    (start..start + length).map(|address| cells[address % memory.size()]).collect()
}
