//! The four-byte instructions of in-system programming (ISP). A value read is the fourth byte back.
//!
//! The host's side and the virtual chip share them. They need only the names of the fuses.

use crate::fuses::Fuse;

pub type Instruction = [u8; 4];

pub const ENABLE: Instruction = [0xAC, 0x53, 0, 0];
pub const ERASE: Instruction = [0xAC, 0x80, 0, 0];
pub const READ_LOCK: Instruction = [0x58, 0, 0, 0];

pub const READ_SIGNATURE: u8 = 0x30;
pub const READ_FLASH: u8 = 0x20;
pub const LOAD_PAGE: u8 = 0x40;
pub const COMMIT_PAGE: u8 = 0x4C;
pub const READ_EEPROM: u8 = 0xA0;
pub const WRITE_EEPROM: u8 = 0xC0;
/// Added to a flash opcode to reach the high byte of a word.
pub const HIGH_BYTE: u8 = 0x08;

pub fn at(opcode: u8, address: usize, value: u8) -> Instruction {
    [opcode, (address >> 8) as u8, address as u8, value]
}

pub fn read_fuse(fuse: Fuse) -> Instruction {
    match fuse {
        Fuse::Low => [0x50, 0x00, 0, 0],
        Fuse::High => [0x58, 0x08, 0, 0],
        Fuse::Extended => [0x50, 0x08, 0, 0],
    }
}

pub fn write_fuse(fuse: Fuse, value: u8) -> Instruction {
    let selector = match fuse {
        Fuse::Low => 0xA0,
        Fuse::High => 0xA8,
        Fuse::Extended => 0xA4,
    };
    [0xAC, selector, 0, value]
}
