//! Constants that stay in flash. The AVR's start-up code copies every ordinary one to RAM. It uses no other
//! module.

use core::arch::asm;

use na5tr1::tables::{self, Tables};

/// Bytes in program memory. Make one with [`in_flash!`](crate::in_flash).
#[derive(Clone, Copy)]
pub struct InFlash {
    start: *const u8,
    length: usize,
}

/// Places a constant array of bytes in program memory, and gives an [`InFlash`] for reading it.
#[macro_export]
macro_rules! in_flash {
    ($bytes:expr) => {{
        #[unsafe(link_section = ".progmem.data")]
        static BYTES: [u8; $bytes.len()] = *$bytes.first_chunk().unwrap();
        $crate::InFlash::new((&raw const BYTES).cast(), const { $bytes.len() })
    }};
}

impl InFlash {
    #[doc(hidden)]
    #[inline(always)]
    pub fn new(start: *const u8, length: usize) -> Self {
        Self { start, length }
    }

    /// The byte at `offset`, if there is one.
    #[inline(always)]
    pub fn get(self, offset: usize) -> Option<u8> {
        (offset < self.length).then(|| {
            let byte;
            // SAFETY: all of the first 64 KiB of flash can be read, and the linker puts `.progmem` first.
            unsafe {
                asm!(
                    "lpm {byte}, Z",
                    byte = out(reg) byte,
                    in("Z") self.start.wrapping_add(offset),
                    options(pure, readonly, nostack, preserves_flags),
                );
            }
            byte
        })
    }
}

/// The radio's chirp tables, in flash, for its driver.
#[derive(Clone, Copy, Default)]
pub struct RadioTables;

impl Tables for RadioTables {
    fn byte(&self, offset: usize) -> u8 {
        in_flash!(tables::IMAGE).get(offset).unwrap_or(0)
    }
}
