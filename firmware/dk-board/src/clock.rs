//! Microseconds from timer 1. It uses no other module.
//!
//! The timer counts at 921.6 kHz and starts again every 57 600 ticks, which is exactly 62 500 µs. So the
//! clock does not drift against the crystal, and a reading needs one multiplication and no division.

use core::arch::asm;
use core::cell::Cell;

use avr_device::atmega128a::TC1;
use avr_device::interrupt::{self, CriticalSection, Mutex};
use embedded_hal::delay::DelayNs;
use na5tr1::Instant;

const PERIOD_TICKS: u16 = 57_600;
const PERIOD_MICROS: u32 = 62_500;
/// Microseconds per tick, less one, in 65 536ths.
const TICKS_TO_MICROS: u16 = 5575;
/// One less ticks per microsecond, in 65 536ths.
const MICROS_TO_TICKS: u16 = 5138;
const READING_ERROR_MICROS: u32 = 4;
const CLEAR_ON_COMPARE_A: u8 = 0b01;

/// The clock wraps two seconds after every reset, and not first after 71 minutes, so that code which
/// mishandles the wrap fails in every test.
const AT_RESET: u32 = 0u32.wrapping_sub(2_000_000);

static PERIOD_START: Mutex<Cell<u32>> = Mutex::new(Cell::new(AT_RESET));

/// A microsecond clock that wraps at 2³², and delays on it.
#[derive(Clone, Copy)]
pub struct Clock(pub(crate) ());

pub(crate) fn set_up(timer: TC1) {
    timer.ocr1a.write(|w| w.bits(PERIOD_TICKS - 1));
    timer.tccr1b.write(|w| w.wgm1().bits(CLEAR_ON_COMPARE_A).cs1().prescale_8());
    timer.timsk.modify(|_, w| w.ocie1a().set_bit());
}

impl Clock {
    /// The time, at most 3 µs behind.
    #[inline(always)]
    pub fn now(self) -> Instant {
        let timer = registers!(TC1);
        let (ticks, start) = interrupt::free(|cs| {
            let ticks = timer.tcnt1.read().bits();
            if timer.tifr.read().ocf1a().bit_is_set() {
                return catch_up(cs);
            }
            (ticks, PERIOD_START.borrow(cs).get())
        });
        Instant(start.wrapping_add(u32::from(ticks + scale(ticks, TICKS_TO_MICROS))))
    }

    /// Has compare unit B interrupt after `micros`, which must be more than this call takes and less than
    /// a period.
    #[inline(always)]
    pub(crate) fn set_alarm(self, _: CriticalSection, micros: u16) {
        let timer = registers!(TC1);
        let ticks = micros - scale(micros, MICROS_TO_TICKS);
        let now = timer.tcnt1.read().bits();
        let left_in_period = PERIOD_TICKS - now;
        timer
            .ocr1b
            .write(|w| w.bits(if ticks < left_in_period { now + ticks } else { ticks - left_in_period }));
        timer.tifr.write(|w| w.ocf1b().set_bit());
        timer.timsk.modify(|_, w| w.ocie1b().set_bit());
    }

    pub(crate) fn alarm_is_set(self) -> bool {
        registers!(TC1).timsk.read().ocie1b().bit_is_set()
    }
}

impl DelayNs for Clock {
    fn delay_ns(&mut self, nanos: u32) {
        // Dividing by 512 errs on the long side, and costs far less than dividing by 1000.
        self.delay_us((nanos >> 9) + 1);
    }

    fn delay_us(&mut self, micros: u32) {
        let start = self.now();
        while self.now().since(start).0 < micros.saturating_add(READING_ERROR_MICROS) {}
    }
}

/// The ticks and the start of the period, when it has begun but its interrupt is still waiting.
#[inline(always)]
fn catch_up(cs: CriticalSection) -> (u16, u32) {
    (registers!(TC1).tcnt1.read().bits(), PERIOD_START.borrow(cs).get().wrapping_add(PERIOD_MICROS))
}

/// `value` × `fraction` / 65 536, short by less than 3. It never falls as `value` rises.
/// The compiler would call a 32-bit multiplication.
#[inline(always)]
fn scale(value: u16, fraction: u16) -> u16 {
    let scaled;
    // SAFETY: only arithmetic. `mul` overwrites r0, which is scratch, and r1, which is zeroed again.
    unsafe {
        asm!(
            "mul {value:h}, {fraction:h}",
            "movw {scaled}, r0",
            "mul {value:l}, {fraction:h}",
            "mov {middle}, r1",
            "mul {value:h}, {fraction:l}",
            "add {scaled:l}, r1",
            "clr r1",
            "adc {scaled:h}, r1",
            "add {scaled:l}, {middle}",
            "adc {scaled:h}, r1",
            value = in(reg_pair) value,
            fraction = in(reg_pair) fraction,
            scaled = out(reg_pair) scaled,
            middle = out(reg) _,
            options(pure, nomem, nostack),
        );
    }
    scaled
}

#[avr_device::interrupt(atmega128a)]
fn TIMER1_COMPA() {
    // SAFETY: interrupts are off inside a handler.
    let start = PERIOD_START.borrow(unsafe { CriticalSection::new() });
    start.set(start.get().wrapping_add(PERIOD_MICROS));
}

#[avr_device::interrupt(atmega128a)]
fn TIMER1_COMPB() {
    registers!(TC1).timsk.modify(|_, w| w.ocie1b().clear_bit());
}
