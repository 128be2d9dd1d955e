//! The bytes of protocol version 1 (Atmel's note AVR061). It has no length and no checksum.
//!
//! The host and the virtual programmer share this module, which does no I/O.

use crate::chip::Memory;

/// Ends every command.
pub const END: u8 = 0x20;

/// Starts every answer.
pub const IN_SYNC: u8 = 0x14;
/// Ends a good answer.
pub const OK: u8 = 0x10;
pub const FAILED: u8 = 0x11;
pub const NO_DEVICE: u8 = 0x13;
/// Whole answers.
pub const UNKNOWN: u8 = 0x12;
pub const NO_SYNC: u8 = 0x15;

pub const SYNC: u8 = 0x30;
pub const IDENTIFY: u8 = 0x31;
pub const SET_PARAMETER: u8 = 0x40;
pub const GET_PARAMETER: u8 = 0x41;
pub const SET_DEVICE: u8 = 0x42;
pub const SET_DEVICE_EXTENDED: u8 = 0x45;
pub const ENTER: u8 = 0x50;
pub const LEAVE: u8 = 0x51;
pub const LOAD_ADDRESS: u8 = 0x55;
pub const INSTRUCTION: u8 = 0x56;
pub const WRITE_PAGE: u8 = 0x64;
pub const READ_PAGE: u8 = 0x74;
pub const READ_SIGNATURE: u8 = 0x75;

pub const HARDWARE_VERSION: u8 = 0x80;
pub const FIRMWARE_MAJOR: u8 = 0x81;
pub const FIRMWARE_MINOR: u8 = 0x82;
pub const TARGET_VOLTAGE: u8 = 0x84;
pub const REFERENCE_VOLTAGE: u8 = 0x85;
pub const SCK_DURATION: u8 = 0x89;

pub const STK500_NAME: &[u8; 7] = b"AVR STK";
pub const ARDUINO_NAME: &[u8; 7] = b"AVR ISP";

/// The ISP clock is this divided by the SCK duration.
pub const SCK_BASE_HZ: u32 = 921_600;

pub fn memory_code(memory: Memory) -> u8 {
    match memory {
        Memory::Flash => b'F',
        Memory::Eeprom => b'E',
    }
}
