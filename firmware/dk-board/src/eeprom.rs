//! The 4 KiB EEPROM, without waiting for it. It uses no other module.

use core::arch::asm;

use avr_device::interrupt;

/// EECR as `sbi` addresses it, and its two write bits.
const CONTROL: u8 = 0x1C;
const UNLOCK_BIT: u8 = 2;
const WRITE_BIT: u8 = 1;

/// The EEPROM. Writing a byte takes about 8.5 ms, during which it can be neither read nor written.
pub struct Eeprom(pub(crate) ());

impl Eeprom {
    /// Whether a write is under way.
    pub fn is_busy(&self) -> bool {
        registers!(EEPROM).eecr.read().eewe().bit_is_set()
    }

    /// Reads a byte, after waiting for any write under way.
    pub fn read(&mut self, address: u16) -> u8 {
        while self.is_busy() {}
        registers!(EEPROM).eear.write(|w| w.bits(address));
        registers!(EEPROM).eecr.write(|w| w.eere().set_bit());
        registers!(EEPROM).eedr.read().bits()
    }

    /// Starts writing a byte, after waiting for any write under way. To spare the cell, a byte that
    /// already has this value is left alone.
    pub fn start_write(&mut self, address: u16, value: u8) {
        if self.read(address) == value {
            return;
        }
        registers!(EEPROM).eedr.write(|w| w.bits(value));
        // SAFETY: sets two bits of a register that we own. The second must follow within four cycles,
        // which compiled code does not promise.
        interrupt::free(|_| unsafe {
            asm!(
                "sbi {CONTROL}, {UNLOCK_BIT}",
                "sbi {CONTROL}, {WRITE_BIT}",
                CONTROL = const CONTROL,
                UNLOCK_BIT = const UNLOCK_BIT,
                WRITE_BIT = const WRITE_BIT,
                options(nostack, preserves_flags),
            );
        });
    }
}
