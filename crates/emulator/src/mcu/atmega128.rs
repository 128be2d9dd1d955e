//! The chip's clock and the sizes of its memories.

use std::ops::Range;

/// Periods of the CPU clock.
pub type Cycles = u64;

/// The kit's crystal.
pub const CLOCK_HZ: u32 = 7_372_800;
pub const FLASH_BYTES: usize = 128 * 1024;
pub const EEPROM_BYTES: usize = 4096;
/// Where RAM lies in the data space.
pub const RAM: Range<usize> = 0x100..0x1100;

pub const fn cycles_in_micros(micros: u64) -> Cycles {
    micros * CLOCK_HZ as u64 / 1_000_000
}
