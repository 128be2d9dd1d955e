//! The SPI master: eight clock periods a byte, and no transmit buffer.

use super::atmega128::Cycles;
use super::core::Core;

pub const SPCR: u16 = 0x2D;
pub const SPSR: u16 = 0x2E;
pub const SPDR: u16 = 0x2F;
pub const VECTOR: u32 = 17;

const INTERRUPT_ENABLE: u8 = 1 << 7;
const ENABLED_AS_MASTER: u8 = 1 << 6 | 1 << 4;
const LSB_FIRST: u8 = 1 << 5;
const DONE: u8 = 1 << 7;
const COLLISION: u8 = 1 << 6;
const DOUBLE_SPEED: u8 = 1;

/// A byte that the master has clocked out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SpiByte {
    pub value: u8,
    pub lsb_first: bool,
    /// Clock polarity and phase, as the usual number from 0 to 3.
    pub mode: u8,
}

#[derive(Default)]
pub struct Spi {
    shifting: Option<(Cycles, u8)>,
}

impl Spi {
    pub fn write(&mut self, core: &mut Core, address: u16, value: u8) {
        let (control, status) = (core.get(SPCR), core.get(SPSR));
        match address {
            SPCR => core.set(SPCR, value),
            SPSR => core.set(SPSR, status & !DOUBLE_SPEED | value & DOUBLE_SPEED),
            _ if self.shifting.is_some() => core.set(SPSR, status | COLLISION),
            _ if control & ENABLED_AS_MASTER == ENABLED_AS_MASTER => {
                Self::acknowledge(core);
                let cycles_per_bit = [4, 16, 64, 128][usize::from(control & 3)] >> (status & DOUBLE_SPEED);
                self.shifting = Some((core.now() + 8 * cycles_per_bit, value));
            }
            _ => {}
        }
    }

    /// Clears the flags, as touching the data register or entering the vector does.
    pub fn acknowledge(core: &mut Core) {
        core.set(SPSR, core.get(SPSR) & DOUBLE_SPEED);
    }

    pub fn next_event(&self) -> Cycles {
        self.shifting.map_or(Cycles::MAX, |(done_at, _)| done_at)
    }

    /// The byte that has just gone out, if any. The slave's answer goes to [`Spi::complete`].
    pub fn take_sent(&mut self, core: &Core) -> Option<SpiByte> {
        let (_, value) = self.shifting.take_if(|(done_at, _)| *done_at <= core.now())?;
        let control = core.get(SPCR);
        Some(SpiByte { value, lsb_first: control & LSB_FIRST != 0, mode: control >> 2 & 3 })
    }

    pub fn complete(core: &mut Core, received: u8) {
        core.set(SPDR, received);
        core.set(SPSR, core.get(SPSR) | DONE);
    }

    pub fn requests(core: &Core) -> u64 {
        u64::from(core.get(SPCR) & INTERRUPT_ENABLE != 0 && core.get(SPSR) & DONE != 0) << VECTOR
    }
}
