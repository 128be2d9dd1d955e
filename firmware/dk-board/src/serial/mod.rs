//! The RS-232 port: USART1, 8N1, with an interrupt-driven queue each way. It uses no other part of the board.
//!
//! Each queue is a ring with one producer and one consumer. Its two indices are single bytes, which the AVR
//! reads and writes in one instruction, so neither side needs to turn interrupts off.

mod input;
mod output;
mod shared;

use core::fmt;

pub(crate) use self::input::has_input;
use crate::CLOCK_HZ;

const MAX_BAUD: u32 = CLOCK_HZ / 16;
const BAUD_AT_RESET: u32 = 115_200;

/// The serial port, at first at 115200 baud. Bytes that arrive while 127 are waiting to be read are lost.
pub struct Serial {
    /// The USART's flag for "all sent" means something only after the first byte.
    has_written: bool,
}

pub(crate) fn set_up() {
    set_baud(BAUD_AT_RESET);
    registers!(USART1).ucsr1b.write(|w| w.rxen1().set_bit().txen1().set_bit().rxcie1().set_bit());
}

impl Serial {
    pub(crate) const UNUSED: Self = Self { has_written: false };

    /// Changes speed at once, which spoils a byte on its way. Any speed that divides 460 800 is exact.
    #[inline]
    pub fn set_baud(&mut self, baud: u32) {
        set_baud(baud);
    }

    /// The oldest byte not yet read.
    #[inline(always)]
    pub fn read(&mut self) -> Option<u8> {
        input::take()
    }

    /// How many bytes [`Serial::write`] would take now; 255 at most.
    #[inline(always)]
    pub fn room(&self) -> usize {
        output::room().into()
    }

    /// Queues all of `bytes`, or returns false and queues none.
    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> bool {
        if output::send(bytes) {
            self.has_written = true;
            return true;
        }
        bytes.is_empty()
    }

    /// Whether every queued byte has left the wire.
    pub fn is_drained(&self) -> bool {
        !self.has_written || output::unsent() == 0 && registers!(USART1).ucsr1a.read().txc1().bit_is_set()
    }
}

/// For `write!`. It waits whenever the queue is full.
impl fmt::Write for Serial {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes() {
            while !self.write(&[byte]) {}
        }
        Ok(())
    }
}

#[inline(always)]
fn set_baud(baud: u32) {
    let divisor = (MAX_BAUD / baud.max(1)).clamp(1, 4096) as u16;
    let [low, high] = (divisor - 1).to_le_bytes();
    registers!(USART1).ubrr1h.write(|w| w.bits(high));
    registers!(USART1).ubrr1l.write(|w| w.bits(low));
}
