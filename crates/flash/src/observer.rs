//! How a session reports its progress and learns of Ctrl-C. It uses only the chip's types.

use std::path::PathBuf;

use crate::chip::Memory;
use crate::fuses::Fuses;
use crate::isp_clock::ClockSetting;

/// A step of a session, as a progress bar shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlashStep {
    /// Entering programming mode and checking the signature.
    Identify,
    /// Reading a whole memory.
    Read(Memory),
    /// Erasing the chip.
    Erase,
    /// Writing a memory. The EEPROM is verified in the same step.
    Write(Memory),
    /// Reading the program back.
    Verify,
}

/// Something that the user should know at once, whatever happens next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The programmer's voltage cannot be checked on this path.
    VoltageUnchecked,
    /// An ATmega128 answers. A bootloader cannot read the fuses.
    Contact(Option<Fuses>),
    /// The chip holds the node firmware, so it needs no backup.
    OurFirmware,
    /// The chip is blank, so it needs no backup.
    Blank,
    /// What the chip holds is safe in this directory.
    BackedUp(PathBuf),
    /// The EEPROM cannot be read, so any settings in it are lost.
    SettingsUnreadable,
    /// The settings are those that an unfinished run erased.
    SettingsRescued,
}

/// Follows a session. `()` ignores everything.
pub trait Observer {
    /// A step begins, of so many bytes; 0 if it cannot be measured.
    fn begin(&mut self, _step: FlashStep, _bytes: usize) {}

    /// So many more bytes of the step are done.
    fn advance(&mut self, _bytes: usize) {}

    /// The step has succeeded.
    fn end(&mut self) {}

    /// Something was found or done.
    fn notice(&mut self, _notice: Notice) {}

    /// The chip has answered, and the work goes on at this ISP clock.
    fn isp_clock(&mut self, _setting: ClockSetting) {}

    /// Whether the user wants to stop. The session then leaves programming mode at the next safe point.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Observer for () {}
