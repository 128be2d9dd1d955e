//! What the two queues are made of. It uses no other module.

use core::cell::UnsafeCell;

/// A byte that the program shares with an interrupt handler.
#[repr(transparent)]
pub struct Shared(UnsafeCell<u8>);

// SAFETY: there is one core, and every access is a volatile one of a single byte, so it is whole and in order.
unsafe impl Sync for Shared {}

impl Shared {
    pub const fn new() -> Self {
        Self(UnsafeCell::new(0))
    }

    #[inline(always)]
    pub fn get(&self) -> u8 {
        // SAFETY: as for `Sync`.
        unsafe { self.0.get().read_volatile() }
    }

    #[inline(always)]
    pub fn set(&self, value: u8) {
        // SAFETY: as for `Sync`.
        unsafe { self.0.get().write_volatile(value) }
    }
}
