//! A byte queue between the program and an interrupt handler.

use core::cell::UnsafeCell;

/// A queue of up to `SLOTS - 1` bytes, for one producer and one consumer. Its indices are single bytes, so
/// they wrap by themselves, and the AVR reads and writes them in one instruction.
pub struct Ring<const SLOTS: usize> {
    /// Written only by the producer.
    head: UnsafeCell<u8>,
    /// Written only by the consumer.
    tail: UnsafeCell<u8>,
    bytes: UnsafeCell<[u8; SLOTS]>,
}

// SAFETY: there is one core, and every access is a volatile one of a single byte, so it is whole and in order.
unsafe impl<const SLOTS: usize> Sync for Ring<SLOTS> {}

impl<const SLOTS: usize> Ring<SLOTS> {
    pub const fn new() -> Self {
        assert!(SLOTS.is_power_of_two() && SLOTS <= 256);
        Self { head: UnsafeCell::new(0), tail: UnsafeCell::new(0), bytes: UnsafeCell::new([0; SLOTS]) }
    }

    #[inline(always)]
    pub fn len(&self) -> u8 {
        load(self.head.get()).wrapping_sub(load(self.tail.get()))
    }

    #[inline(always)]
    pub fn room(&self) -> u8 {
        ((SLOTS - 1) as u8).wrapping_sub(self.len())
    }

    /// Appends all of `bytes`, or returns false and appends none.
    #[inline(always)]
    pub fn push(&self, bytes: &[u8]) -> bool {
        if bytes.len() > self.room().into() {
            return false;
        }
        let mut head = load(self.head.get());
        for &byte in bytes {
            store(self.slot(head), byte);
            head = head.wrapping_add(1);
        }
        store(self.head.get(), head);
        true
    }

    #[inline(always)]
    pub fn pop(&self) -> Option<u8> {
        let tail = load(self.tail.get());
        if tail == load(self.head.get()) {
            return None;
        }
        let byte = load(self.slot(tail));
        store(self.tail.get(), tail.wrapping_add(1));
        Some(byte)
    }

    #[inline(always)]
    fn slot(&self, index: u8) -> *mut u8 {
        self.bytes.get().cast::<u8>().wrapping_add(usize::from(index) % SLOTS)
    }
}

#[inline(always)]
fn load(byte: *mut u8) -> u8 {
    // SAFETY: every caller passes a byte of a ring.
    unsafe { byte.read_volatile() }
}

#[inline(always)]
fn store(byte: *mut u8, value: u8) {
    // SAFETY: as in `load`.
    unsafe { byte.write_volatile(value) }
}
