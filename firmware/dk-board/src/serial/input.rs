//! Bytes from the USART to the program. It may use `shared`.

use super::shared::Shared;

const SLOTS: u8 = 128;

static BYTES: [Shared; SLOTS as usize] = [const { Shared::new() }; SLOTS as usize];
/// The slot that the handler fills next.
static HEAD: Shared = Shared::new();
/// The slot that the program reads next.
static TAIL: Shared = Shared::new();

#[inline(always)]
pub fn has_input() -> bool {
    HEAD.get() != TAIL.get()
}

#[inline(always)]
pub fn take() -> Option<u8> {
    let tail = TAIL.get();
    if tail == HEAD.get() {
        return None;
    }
    let byte = BYTES[usize::from(tail % SLOTS)].get();
    TAIL.set((tail + 1) % SLOTS);
    Some(byte)
}

#[avr_device::interrupt(atmega128a)]
fn USART1_RX() {
    let head = HEAD.get();
    // This slot is always free. When the ring is full, the next byte overwrites this one.
    BYTES[usize::from(head % SLOTS)].set(registers!(USART1).udr1.read().bits());
    let next = (head + 1) % SLOTS;
    if next != TAIL.get() {
        HEAD.set(next);
    }
}
