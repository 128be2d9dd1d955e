//! A byte queue between the program and an interrupt handler.

use core::cell::UnsafeCell;

/// The most that a ring holds. Its indices are single bytes, so they wrap by themselves, and the AVR
/// reads and writes them in one instruction.
pub const CAPACITY: usize = 255;

/// A queue for one producer and one consumer.
pub struct Ring {
    /// Written only by the producer.
    head: UnsafeCell<u8>,
    /// Written only by the consumer.
    tail: UnsafeCell<u8>,
    bytes: UnsafeCell<[u8; CAPACITY + 1]>,
}

// SAFETY: there is one core, and every access is a volatile one of a single byte, so it is whole and in order.
unsafe impl Sync for Ring {}

impl Ring {
    pub const fn new() -> Self {
        Self { head: UnsafeCell::new(0), tail: UnsafeCell::new(0), bytes: UnsafeCell::new([0; CAPACITY + 1]) }
    }

    #[inline(always)]
    pub fn len(&self) -> u8 {
        load(self.head.get()).wrapping_sub(load(self.tail.get()))
    }

    /// Appends all of `bytes`, or returns false and appends none.
    #[inline(always)]
    pub fn push(&self, bytes: &[u8]) -> bool {
        if bytes.len() > CAPACITY - usize::from(self.len()) {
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
        self.bytes.get().cast::<u8>().wrapping_add(usize::from(index))
    }
}

#[inline(always)]
fn load(byte: *mut u8) -> u8 {
    // SAFETY: every caller passes a byte of a ring, and any `u8` is a valid index into its 256 slots.
    unsafe { byte.read_volatile() }
}

#[inline(always)]
fn store(byte: *mut u8, value: u8) {
    // SAFETY: as in `load`.
    unsafe { byte.write_volatile(value) }
}
