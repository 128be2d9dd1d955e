//! The ATmega128L as a programmer sees it: memories, signature and supply. It uses no other module.

use std::fmt;
use std::str::FromStr;

/// The value of every byte after an erase.
pub(crate) const ERASED: u8 = 0xFF;

/// Bytes in a flash page. The EEPROM is moved in blocks of the same size.
pub(crate) const PAGE: usize = 256;

/// The clock of the kit's boards.
pub(crate) const BOARD_HZ: u32 = 7_372_800;

/// The clock of a chip as it leaves the factory.
pub(crate) const FACTORY_HZ: u32 = 1_000_000;

pub(crate) fn is_erased(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == ERASED)
}

/// One of the chip's two large memories.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Memory {
    /// The program.
    Flash,
    /// Where a node keeps its settings.
    Eeprom,
}

impl Memory {
    /// Its size in bytes.
    pub const fn size(self) -> usize {
        match self {
            Self::Flash => 128 * 1024,
            Self::Eeprom => 4096,
        }
    }
}

impl fmt::Display for Memory {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Flash => "flash",
            Self::Eeprom => "EEPROM",
        })
    }
}

/// The three bytes by which an AVR names its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature(pub [u8; 3]);

impl Signature {
    /// Shared by the ATmega128, 128L and 128A.
    pub const ATMEGA128: Self = Self([0x1E, 0x97, 0x02]);

    /// Whether a chip can have sent this. Every AVR starts with its maker's code; a dead line gives
    /// all zeros or all ones.
    pub fn is_from_a_chip(self) -> bool {
        self.0[0] == Self::ATMEGA128.0[0]
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [maker, size, part] = self.0;
        write!(f, "{maker:02X} {size:02X} {part:02X}")
    }
}

/// A programmer's supply to the board, in tenths of a volt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Voltage(pub u8);

impl Voltage {
    /// The most that a kit board takes from a programmer.
    pub const LIMIT: Self = Self(30);

    /// Whether a programmer that reads this has measured anything. Clones that do not measure give 0, a
    /// bootloader may give 0.3 V, and no AVR runs on less than a volt.
    pub(crate) fn is_a_reading(self) -> bool {
        self >= Self(10)
    }
}

impl fmt::Display for Voltage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{} V", self.0 / 10, self.0 % 10)
    }
}

impl FromStr for Voltage {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = text.trim().trim_end_matches(['V', 'v']).trim_end().replace(',', ".");
        match number.parse::<f32>() {
            Ok(volts) if (0.0..=25.5).contains(&volts) => Ok(Self((volts * 10.0).round() as u8)),
            _ => Err("expected volts, such as 3.0"),
        }
    }
}
