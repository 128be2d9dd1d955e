//! The EEPROM, with the chip's write time. simavr's own finishes at once.

use super::atmega128::{Cycles, EEPROM_BYTES, cycles_in_micros};
use super::core::Core;

pub const EECR: u16 = 0x3C;
const EEDR: u16 = 0x3D;
const EEARL: u16 = 0x3E;
const EEARH: u16 = 0x3F;
const VECTOR: u32 = 22;

const READ: u8 = 1;
const WRITE: u8 = 1 << 1;
const UNLOCK: u8 = 1 << 2;
const INTERRUPT_ENABLE: u8 = 1 << 3;

const WRITE_CYCLES: Cycles = cycles_in_micros(8448);
const UNLOCKED_CYCLES: Cycles = 4;
pub const ERASED: u8 = 0xFF;

struct Write {
    done_at: Cycles,
    address: usize,
    value: u8,
}

pub struct Eeprom {
    pub bytes: Box<[u8; EEPROM_BYTES]>,
    locks_at: Option<Cycles>,
    writing: Option<Write>,
}

impl Eeprom {
    pub fn erased() -> Self {
        Self { bytes: Box::new([ERASED; EEPROM_BYTES]), locks_at: None, writing: None }
    }

    pub fn write_control(&mut self, core: &mut Core, value: u8) {
        let address = usize::from(u16::from_le_bytes([core.get(EEARL), core.get(EEARH)])) % EEPROM_BYTES;
        if self.writing.is_none() {
            if value & WRITE != 0 && self.locks_at.take().is_some() {
                // A power cut from here on leaves the byte erased.
                self.bytes[address] = ERASED;
                let done_at = core.now() + WRITE_CYCLES;
                self.writing = Some(Write { done_at, address, value: core.get(EEDR) });
                core.stall(2);
            } else if value & READ != 0 {
                core.set(EEDR, self.bytes[address]);
                core.stall(4);
            } else if value & (UNLOCK | WRITE) == UNLOCK {
                self.locks_at = Some(core.now() + UNLOCKED_CYCLES);
            }
        }
        core.set(EECR, value & INTERRUPT_ENABLE);
        self.advance(core);
    }

    pub fn next_event(&self) -> Cycles {
        self.writing.as_ref().map(|write| write.done_at).or(self.locks_at).unwrap_or(Cycles::MAX)
    }

    pub fn advance(&mut self, core: &mut Core) {
        self.locks_at.take_if(|at| *at <= core.now());
        if let Some(write) = self.writing.take_if(|write| write.done_at <= core.now()) {
            self.bytes[write.address] = write.value;
        }
        let unlocked = if self.locks_at.is_some() { UNLOCK } else { 0 };
        let busy = if self.writing.is_some() { WRITE } else { 0 };
        core.set(EECR, core.get(EECR) & INTERRUPT_ENABLE | unlocked | busy);
    }

    /// Abandons a write under way. A reset alone lets it finish.
    pub fn cut_power(&mut self) {
        self.writing = None;
    }

    pub fn requests(core: &Core) -> u64 {
        u64::from(core.get(EECR) & (INTERRUPT_ENABLE | WRITE) == INTERRUPT_ENABLE) << VECTOR
    }
}
