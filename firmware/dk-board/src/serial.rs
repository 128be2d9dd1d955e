//! The RS-232 port: USART1, 8N1, with an interrupt-driven queue each way.

use avr_device::interrupt;

use crate::CLOCK_HZ;
use crate::ring::Ring;

const MAX_BAUD: u32 = CLOCK_HZ / 16;
const BAUD_AT_RESET: u32 = 115_200;

static RECEIVED: Ring<128> = Ring::new();
static TO_SEND: Ring<256> = Ring::new();

/// The serial port, at first at 115200 baud. Bytes that arrive while 127 are waiting to be read are lost.
pub struct Serial {
    /// The USART's flag for "all sent" means something only after the first byte.
    has_written: bool,
}

pub(crate) fn set_up() {
    set_baud(BAUD_AT_RESET);
    enable(false);
}

impl Serial {
    pub(crate) const UNUSED: Self = Self { has_written: false };

    /// Changes speed at once, which spoils a byte on its way. Any speed that divides 460 800 is exact.
    #[inline]
    pub fn set_baud(&mut self, baud: u32) {
        set_baud(baud);
    }

    /// Whether every queued byte has left the wire.
    pub fn is_drained(&self) -> bool {
        !self.has_written || TO_SEND.len() == 0 && registers!(USART1).ucsr1a.read().txc1().bit_is_set()
    }

    /// The oldest byte not yet read.
    #[inline(always)]
    pub fn read(&mut self) -> Option<u8> {
        RECEIVED.pop()
    }

    /// How many bytes [`Serial::write`] would take now.
    #[inline(always)]
    pub fn room(&self) -> usize {
        TO_SEND.room().into()
    }

    /// Queues all of `bytes`, or returns false and queues none.
    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> bool {
        let queued = TO_SEND.push(bytes);
        self.has_written |= queued && !bytes.is_empty();
        enable(true);
        queued
    }
}

#[inline(always)]
pub(crate) fn has_input() -> bool {
    RECEIVED.len() != 0
}

#[inline(always)]
pub(crate) fn unsent() -> u8 {
    TO_SEND.len()
}

#[inline(always)]
fn set_baud(baud: u32) {
    let divisor = (MAX_BAUD / baud.max(1)).clamp(1, 4096) as u16;
    let [low, high] = (divisor - 1).to_le_bytes();
    registers!(USART1).ubrr1h.write(|w| w.bits(high));
    registers!(USART1).ubrr1l.write(|w| w.bits(low));
}

/// A single write, so the program and the handler cannot undo each other halfway.
#[inline(always)]
fn enable(sending: bool) {
    registers!(USART1)
        .ucsr1b
        .write(|w| w.rxen1().set_bit().txen1().set_bit().rxcie1().set_bit().udrie1().bit(sending));
}

#[interrupt(atmega128a)]
fn USART1_RX() {
    RECEIVED.push(&[registers!(USART1).udr1.read().bits()]);
}

#[interrupt(atmega128a)]
fn USART1_UDRE() {
    let Some(byte) = TO_SEND.pop() else { return enable(false) };
    let usart = registers!(USART1);
    usart.udr1.write(|w| w.bits(byte));
    // Writing a one clears the flag.
    usart.ucsr1a.write(|w| w.txc1().set_bit());
}
