//! The fuse and lock bytes: what they mean, which stop a program, and which lock the user out.
//!
//! A bit that is 0 is "programmed", which turns its feature on. This module uses `chip` and `image`, and
//! does no I/O.

use std::fmt;

use crate::chip::{BOARD_HZ, FACTORY_HZ, is_erased};
use crate::image::Image;

const BODLEVEL: u8 = 1 << 7;
const BODEN: u8 = 1 << 6;
const SUT: u8 = 0b11 << 4;
const CKSEL: u8 = 0b1111;

const OCDEN: u8 = 1 << 7;
const JTAGEN: u8 = 1 << 6;
pub(crate) const SPIEN: u8 = 1 << 5;
const CKOPT: u8 = 1 << 4;
const EESAVE: u8 = 1 << 3;
const BOOTSZ: u8 = 0b11 << 1;
const BOOTRST: u8 = 1 << 0;

const M103C: u8 = 1 << 1;
const WDTON: u8 = 1 << 0;

const BLB1: u8 = 0b11 << 4;
const BLB0: u8 = 0b11 << 2;
const LB2: u8 = 1 << 1;
const LB1: u8 = 1 << 0;

/// Where the boot section starts, for each value of BOOTSZ.
pub(crate) const BOOT_STARTS: [usize; 4] = [0x1E000, 0x1F000, 0x1F800, 0x1FC00];

/// One of the three fuse bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fuse {
    /// The clock and the brown-out detector.
    Low,
    /// The programming interfaces and the boot section.
    High,
    /// ATmega103 mode and the watchdog.
    Extended,
}

impl Fuse {
    /// All three, in the usual order.
    pub const ALL: [Self; 3] = [Self::Low, Self::High, Self::Extended];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Low => "low",
            Self::High => "high",
            Self::Extended => "extended",
        }
    }
}

/// The fuse and lock bytes of one chip. Bits that do not exist are always 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fuses {
    low: u8,
    high: u8,
    extended: u8,
    lock: u8,
}

/// Where the chip takes its clock from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// An oscillator module on XTAL1.
    External,
    /// The chip's own oscillator, at this many megahertz.
    Internal(u8),
    /// A resistor and a capacitor, which the board lacks.
    ExternalRc,
    /// A 32 kHz crystal.
    WatchCrystal,
    /// A crystal or resonator.
    Crystal,
}

impl Clock {
    /// The frequency that this gives on a kit board, if it runs there.
    pub(crate) fn hz_on_the_board(self) -> Option<u32> {
        match self {
            Self::External | Self::Crystal => Some(BOARD_HZ),
            Self::Internal(megahertz) => Some(u32::from(megahertz) * FACTORY_HZ),
            Self::ExternalRc | Self::WatchCrystal => None,
        }
    }
}

impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::External => f.write_str("an external clock signal"),
            Self::Internal(megahertz) => write!(f, "the internal {megahertz} MHz oscillator"),
            Self::ExternalRc => f.write_str("an external RC oscillator"),
            Self::WatchCrystal => f.write_str("a 32 kHz crystal"),
            Self::Crystal => f.write_str("a crystal"),
        }
    }
}

/// A fuse setting that keeps a program from running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message documents it")]
pub enum Obstacle {
    #[error("ATmega103 mode is on, so the program will crash and the serial port is missing")]
    Atmega103Mode,
    #[error("the clock is {0}, not the board's 7.3728 MHz, so the serial port and all timing will be wrong")]
    WrongClock(Clock),
    #[error("the brown-out level is 4.0 V, so the chip stays in reset on this 3.3 V board")]
    BrownOut,
    #[error("the chip starts in the boot section, at {0:#X}, where the image has nothing")]
    EmptyBootSection(usize),
    #[error("the image is a bootloader at {0:#X}, but the chip does not start there")]
    BootloaderNotStarted(usize),
}

/// A fuse setting after which a programmer may no longer reach the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message documents it")]
pub enum LockOut {
    #[error("the board may not provide {0}, and ISP needs a clock")]
    NoClock(Clock),
    #[error("a 4.0 V brown-out level holds the chip in reset on this board")]
    BrownOut,
    #[error("SPIEN = 1 turns ISP off")]
    IspOff,
    #[error("JTAGEN = 1 shuts out the kit's JTAG ICE")]
    JtagOff,
}

/// One named group of bits, decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// `low`, `high`, `extended` or `lock`.
    pub byte: &'static str,
    /// The value of that whole byte.
    pub value: u8,
    /// The name in the chip's data sheet.
    pub name: &'static str,
    /// The field's bits, highest first.
    pub bits: String,
    /// What they select.
    pub meaning: String,
}

impl Fuses {
    /// A new chip: 1 MHz, in ATmega103 mode.
    pub const FACTORY: Self = Self::new(0xE1, 0x99, 0xFD, 0xFF);

    /// Values that suit a kit board with a crystal. They are derived, not read from a board.
    pub const KIT: Self = Self::new(0xFF, 0x99, 0xFF, 0xFF);

    /// The four bytes as a programmer reads them.
    pub const fn new(low: u8, high: u8, extended: u8, lock: u8) -> Self {
        Self { low, high, extended: extended | !(M103C | WDTON), lock: lock | !(BLB1 | BLB0 | LB2 | LB1) }
    }

    /// The value of one fuse byte.
    pub fn get(self, fuse: Fuse) -> u8 {
        match fuse {
            Fuse::Low => self.low,
            Fuse::High => self.high,
            Fuse::Extended => self.extended,
        }
    }

    /// The same, with one fuse byte replaced.
    #[must_use]
    pub fn with(self, fuse: Fuse, value: u8) -> Self {
        let [low, high, extended] = Fuse::ALL.map(|each| if each == fuse { value } else { self.get(each) });
        Self::new(low, high, extended, self.lock)
    }

    /// The lock byte.
    pub fn lock(self) -> u8 {
        self.lock
    }

    /// The same, with the lock byte replaced.
    #[must_use]
    pub fn with_lock(self, lock: u8) -> Self {
        Self::new(self.low, self.high, self.extended, lock)
    }

    /// The fuse bytes that have to be written to get `wanted`.
    pub fn changes_to(self, wanted: Self) -> Vec<(Fuse, u8)> {
        let differing = Fuse::ALL.into_iter().filter(|&fuse| self.get(fuse) != wanted.get(fuse));
        differing.map(|fuse| (fuse, wanted.get(fuse))).collect()
    }

    /// The clock that the low fuse selects.
    pub fn clock(self) -> Clock {
        match self.low & CKSEL {
            0 => Clock::External,
            select @ 1..=4 => Clock::Internal(1 << (select - 1)),
            5..=8 => Clock::ExternalRc,
            9 => Clock::WatchCrystal,
            _ => Clock::Crystal,
        }
    }

    /// Whether flash, EEPROM and fuses refuse writes until the chip is erased.
    pub fn blocks_writing(self) -> bool {
        self.lock & LB1 == 0
    }

    /// Whether flash and EEPROM read as nonsense.
    pub fn blocks_reading(self) -> bool {
        self.lock & LB2 == 0
    }

    pub(crate) fn erase_keeps_eeprom(self) -> bool {
        self.high & EESAVE == 0
    }

    pub(crate) fn allows_isp(self) -> bool {
        self.high & SPIEN == 0 && !self.browns_out()
    }

    fn browns_out(self) -> bool {
        self.low & (BODLEVEL | BODEN) == 0
    }

    fn boot_start(self) -> usize {
        BOOT_STARTS[usize::from((self.high & BOOTSZ) >> 1)]
    }

    /// What keeps any program for the kit from running.
    pub fn obstacles(self) -> Vec<Obstacle> {
        let clock = self.clock();
        present([
            (self.extended & M103C == 0, Obstacle::Atmega103Mode),
            (clock.hz_on_the_board() != Some(BOARD_HZ), Obstacle::WrongClock(clock)),
            (self.browns_out(), Obstacle::BrownOut),
        ])
    }

    /// What keeps this program from running.
    pub fn obstacles_to(self, program: &Image) -> Vec<Obstacle> {
        let (bytes, starts_in_boot) = (program.bytes(), self.high & BOOTRST == 0);
        let has_code = |address: usize| !is_erased(&bytes[address..address + 2]);
        let bootloader = BOOT_STARTS.into_iter().find(|&at| has_code(at) && is_erased(&bytes[..at]));
        let mut obstacles = self.obstacles();
        obstacles.extend(match bootloader {
            _ if starts_in_boot && has_code(self.boot_start()) => None,
            Some(address) => Some(Obstacle::BootloaderNotStarted(address)),
            None => starts_in_boot.then_some(Obstacle::EmptyBootSection(self.boot_start())),
        });
        obstacles
    }

    /// The nearest fuses without these obstacles. Where the clock is wrong this guesses a crystal:
    /// that also runs on a board with an oscillator module, while the opposite mistake stops the chip.
    #[must_use]
    pub fn mended(mut self, obstacles: &[Obstacle]) -> Self {
        for obstacle in obstacles {
            match *obstacle {
                Obstacle::Atmega103Mode => self.extended |= M103C,
                Obstacle::WrongClock(_) => self.low |= SUT | CKSEL,
                Obstacle::BrownOut => self.low |= BODLEVEL,
                Obstacle::EmptyBootSection(_) => self.high |= BOOTRST,
                Obstacle::BootloaderNotStarted(address) => {
                    let size = BOOT_STARTS.iter().position(|&start| start == address).unwrap_or(0) as u8;
                    self.high = self.high & !(BOOTSZ | BOOTRST) | size << 1;
                }
            }
        }
        self
    }

    /// The risks that writing `wanted` would add. A chip that answers has survived those that it has.
    pub fn lock_outs(self, wanted: Self) -> Vec<LockOut> {
        let survived = self.risks();
        wanted.risks().into_iter().filter(|risk| !survived.contains(risk)).collect()
    }

    fn risks(self) -> Vec<LockOut> {
        let clock = self.clock();
        present([
            (!matches!(clock, Clock::Crystal | Clock::Internal(_)), LockOut::NoClock(clock)),
            (self.browns_out(), LockOut::BrownOut),
            (self.high & SPIEN != 0, LockOut::IspOff),
            (self.high & JTAGEN != 0, LockOut::JtagOff),
        ])
    }

    /// Every field, decoded.
    pub fn fields(self) -> Vec<Field> {
        let [low, high, extended] = Fuse::ALL.map(|fuse| Byte(fuse.name(), self.get(fuse)));
        let lock = Byte("lock", self.lock);
        let access = match (self.blocks_reading(), self.blocks_writing()) {
            (true, _) => "locked against reading and writing",
            (false, true) => "locked against writing",
            (false, false) => "not locked",
        };
        let limits = |mask| if self.lock & mask == mask { "open to" } else { "restricted for" };
        vec![
            low.switch("BODLEVEL", BODLEVEL, "brown-out level 4.0 V", "brown-out level 2.7 V"),
            low.switch("BODEN", BODEN, "brown-out reset on", "brown-out reset off"),
            low.field("SUT", SUT, format!("start-up delay {} of 0 to 3", (self.low & SUT) >> 4)),
            low.field("CKSEL", CKSEL, format!("runs from {}", self.clock())),
            high.switch("OCDEN", OCDEN, "on-chip debugging on", "on-chip debugging off"),
            high.switch("JTAGEN", JTAGEN, "JTAG on", "JTAG off"),
            high.switch("SPIEN", SPIEN, "ISP on", "ISP off"),
            high.switch("CKOPT", CKOPT, "full-swing crystal drive", "low-power crystal drive"),
            high.switch("EESAVE", EESAVE, "an erase keeps the EEPROM", "an erase clears the EEPROM"),
            high.field("BOOTSZ", BOOTSZ, format!("boot section from {:#X}", self.boot_start())),
            high.switch("BOOTRST", BOOTRST, "starts in the boot section", "starts at address 0"),
            extended.switch("M103C", M103C, "ATmega103 mode on", "ATmega103 mode off"),
            extended.switch("WDTON", WDTON, "watchdog always on", "watchdog left to the program"),
            lock.field("BLB1", BLB1, format!("boot section {} the program", limits(BLB1))),
            lock.field("BLB0", BLB0, format!("application section {} the program", limits(BLB0))),
            lock.field("LB", LB2 | LB1, access.into()),
        ]
    }
}

impl fmt::Display for Fuses {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { low, high, extended, lock } = self;
        write!(f, "low {low:#04X}, high {high:#04X}, extended {extended:#04X}, lock {lock:#04X}")
    }
}

/// Reads a fuse value. It is hexadecimal with or without `0x`, as every data sheet and tool writes it.
pub fn parse_byte(text: &str) -> Result<u8, &'static str> {
    let text = text.trim().to_ascii_lowercase();
    match text.strip_prefix("0b").filter(|bits| !bits.is_empty()) {
        Some(bits) => u8::from_str_radix(bits, 2),
        None => u8::from_str_radix(text.strip_prefix("0x").unwrap_or(&text), 16),
    }
    .map_err(|_| "expected one byte in hexadecimal, such as 0xFF")
}

fn present<T>(candidates: impl IntoIterator<Item = (bool, T)>) -> Vec<T> {
    candidates.into_iter().filter_map(|(applies, item)| applies.then_some(item)).collect()
}

/// A byte's name and value.
#[derive(Clone, Copy)]
struct Byte(&'static str, u8);

impl Byte {
    fn field(self, name: &'static str, mask: u8, meaning: String) -> Field {
        let Self(byte, value) = self;
        let width = mask.count_ones() as usize;
        let bits = format!("{:0width$b}", (value & mask) >> mask.trailing_zeros());
        Field { byte, value, name, bits, meaning }
    }

    fn switch(self, name: &'static str, mask: u8, programmed: &str, unprogrammed: &str) -> Field {
        self.field(name, mask, if self.1 & mask == 0 { programmed } else { unprogrammed }.into())
    }
}
