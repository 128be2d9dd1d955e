//! The ways in which real programmers differ from a textbook STK500. It uses no other module.

use std::str::FromStr;

/// One departure from an STK500. Any number can be combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quirk {
    /// It reports 0 V, whatever it supplies.
    NoVoltageReading,
    /// It stores a voltage and reads it back, and supplies 5 V all the same, like AVR-Doper.
    NoRegulator,
    /// It reports 0.1 V more than it is set to.
    ReadsHigh,
    /// It applies a new ISP clock only on entering programming mode, like AVR-Doper.
    LateClock,
    /// It accepts every ISP clock, and keeps its own.
    FixedClock,
    /// The chip behind it runs at 128 kHz.
    SlowChip,
    /// It restarts when its port opens, like an Arduino: see [`restart`](super::VirtualStk500::restart). A
    /// pseudo-terminal has no DTR, so the first byte after three seconds of silence stands for the opening.
    Restarts,
    /// It is a bootloader in the chip itself: optiboot in version 1, and stk500boot in version 2. Once it has
    /// been left, a quarter of a second of silence stands for the reset that starts it again.
    Bootloader,
    /// It never answers.
    Silent,
    /// Its answers arrive as if sent at another baud rate.
    Garbled,
    /// Its line returns every byte, and nothing else.
    Echo,
}

const NAMES: [(Quirk, &str); 11] = [
    (Quirk::NoVoltageReading, "no-voltage-reading"),
    (Quirk::NoRegulator, "no-regulator"),
    (Quirk::ReadsHigh, "reads-high"),
    (Quirk::LateClock, "late-clock"),
    (Quirk::FixedClock, "fixed-clock"),
    (Quirk::SlowChip, "slow-chip"),
    (Quirk::Restarts, "restarts"),
    (Quirk::Bootloader, "bootloader"),
    (Quirk::Silent, "silent"),
    (Quirk::Garbled, "garbled"),
    (Quirk::Echo, "echo"),
];

impl Quirk {
    /// The names from which quirks are parsed.
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMES.into_iter().map(|(_, name)| name)
    }
}

impl FromStr for Quirk {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        NAMES.into_iter().find_map(|(quirk, name)| (name == text).then_some(quirk)).ok_or("no such quirk")
    }
}
