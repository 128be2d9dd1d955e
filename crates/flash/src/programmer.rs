//! What a session needs from a programmer. It uses the chip's types, and none of its implementations.

use std::ops::Range;

use crate::chip::{Memory, Voltage};
use crate::error::Error;
use crate::fuses::{Fuse, Fuses};
use crate::image::Image;
use crate::isp_clock::ClockSetting;

/// Told how many more bytes are done. An error from it ends the work.
pub type Progress<'a> = &'a mut dyn FnMut(usize) -> Result<(), Error>;

/// What is known of the voltage that a programmer puts on the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supply {
    /// The programmer says that it is this.
    Reported(Voltage),
    /// The programmer was asked, and does not say.
    Unreported,
    /// There is no way to ask.
    Unchecked,
}

/// A way to reach the chip. All but [`supply`](Self::supply) belongs between `enter` and `leave`.
pub trait Programmer {
    /// Finds out the voltage, without touching the chip.
    fn supply(&mut self) -> Result<Supply, Error>;

    /// Enters programming mode, makes sure of an ATmega128, and returns its fuses if they can be read.
    fn enter(&mut self) -> Result<Option<Fuses>, Error>;

    /// Reads part of a memory, from the start of a page, carefully enough for a backup.
    fn read(&mut self, memory: Memory, range: Range<usize>, progress: Progress) -> Result<Vec<u8>, Error>;

    /// Erases the flash, the lock bits and, unless a fuse protects it, the EEPROM.
    fn erase(&mut self) -> Result<(), Error>;

    /// Makes the EEPROM start with `bytes`, and verifies it.
    fn write_eeprom(&mut self, bytes: &[u8], progress: Progress) -> Result<(), Error>;

    /// Writes a program into erased flash.
    fn write_flash(&mut self, program: &Image, progress: Progress) -> Result<(), Error>;

    /// Makes sure that the flash holds the program just written.
    fn verify_flash(&mut self, program: &Image, progress: Progress) -> Result<(), Error>;

    /// Writes one fuse byte, and verifies it.
    fn write_fuse(&mut self, fuse: Fuse, value: u8) -> Result<(), Error>;

    /// Leaves programming mode, so that the chip runs.
    fn leave(&mut self) -> Result<(), Error>;

    /// The ISP clock at which the chip answered, or the slowest at which it did not.
    fn isp_clock(&self) -> ClockSetting {
        ClockSetting::Unknown
    }

    /// Whether this is a bootloader in the chip itself, whose boot section must be left alone.
    fn is_bootloader(&self) -> bool {
        false
    }

    /// Refuses, before the erase, a write that could not be done properly after it.
    fn check_write(&mut self, _program: &Image) -> Result<(), Error> {
        Ok(())
    }
}
