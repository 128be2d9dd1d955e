//! Measures RAM use by filling it with a pattern at power-on and seeing how much of that is left.

use super::atmega128::RAM;

/// A run of this many untouched bytes is the gap between the variables and the stack.
const GAP: usize = 8;

/// The most RAM that a program has used.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RamUse {
    /// Bytes of variables and constants, from the bottom of RAM.
    pub statics: usize,
    /// The stack's high-water mark, in bytes from the top.
    pub stack: usize,
}

impl RamUse {
    /// Variables and stack together.
    pub fn total(self) -> usize {
        self.statics + self.stack
    }

    /// The greater of each part.
    pub fn max(self, other: Self) -> Self {
        Self { statics: self.statics.max(other.statics), stack: self.stack.max(other.stack) }
    }

    pub(super) fn measure(data: &[u8]) -> Self {
        let untouched = |address: usize| address < RAM.end && data[address] == pattern(address);
        let gap_start = RAM.clone().find(|&start| (start..start + GAP).all(untouched)).unwrap_or(RAM.end);
        let gap_end = (gap_start..RAM.end).find(|&address| !untouched(address)).unwrap_or(RAM.end);
        Self { statics: gap_start - RAM.start, stack: RAM.end - gap_end }
    }
}

/// Also stands for the random contents of real RAM, so a program that counts on zeroes fails here too.
pub(super) fn fill(data: &mut [u8]) {
    RAM.for_each(|address| data[address] = pattern(address));
}

/// Never 00 or FF, the bytes that programs write most.
fn pattern(address: usize) -> u8 {
    (address * 167 % 251 + 2) as u8
}
