//! Sleeping until there is something to do. It may use `clock`, `radio` and `serial`, whose events end a sleep.

use core::arch::{asm, naked_asm};

use avr_device::atmega128a::CPU;
use avr_device::interrupt::{self, CriticalSection};
use na5tr1::Instant;

use crate::{Clock, radio, serial};

/// A shorter sleep would be over before it had begun.
const SHORTEST_MICROS: u16 = 30;
/// Less than a period of the clock, which is as far as its alarm reaches.
const LONGEST_MICROS: u16 = 60_000;

const INT4: u8 = 1 << 4;
/// EIMSK as `out` addresses it.
const EXTERNAL_INTERRUPT_MASK: u8 = 0x39;

/// Stops the CPU, while the timer and the serial port go on.
pub struct Sleep(pub(crate) ());

pub(crate) fn set_up(cpu: CPU) {
    cpu.mcucr.write(|w| w.se().set_bit());
}

impl Sleep {
    /// Sleeps until `deadline`. Returns early after 60 ms, when the radio has an event, or when a byte is
    /// waiting on the serial port.
    #[inline]
    pub fn until(&mut self, deadline: Instant) {
        if radio::has_event() {
            return;
        }
        let clock = Clock(());
        let left = deadline.0.wrapping_sub(clock.now().0) as i32;
        if left < SHORTEST_MICROS.into() {
            return;
        }
        let micros = left.min(LONGEST_MICROS.into()) as u16;
        // Interrupts stay off between each look and the sleep, so that no wake-up is missed.
        interrupt::disable();
        // SAFETY: they have just been turned off.
        clock.set_alarm(unsafe { CriticalSection::new() }, micros);
        while !radio::has_event() && !serial::has_input() && clock.alarm_is_set() {
            registers!(EXINT).eimsk.write(|w| w.int().bits(INT4));
            // SAFETY: no critical section is open. The instruction after `sei` always runs first.
            unsafe { asm!("sei", "sleep", "cli", options(nostack)) };
        }
        registers!(EXINT).eimsk.reset();
        // SAFETY: as above.
        unsafe { interrupt::enable() };
    }
}

/// The radio's interrupt only ends a sleep. It is triggered by the level, so it must mask itself.
///
/// It is enabled only inside [`Sleep::until`], where r1 is zero, and so needs to save nothing.
#[unsafe(naked)]
#[unsafe(export_name = "__vector_5")]
extern "C" fn int4() {
    naked_asm!("out {MASK}, r1", "reti", MASK = const EXTERNAL_INTERRUPT_MASK)
}
