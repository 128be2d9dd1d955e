//! The watchdog, the panic handler, and why the board last started. It uses no other module.

use core::arch::asm;
use core::panic::PanicInfo;

use avr_device::atmega128a::CPU;
use avr_device::interrupt;
use nanoloc_protocol::link::ResetCause;

/// WDTCR as `out` addresses it, and its values.
const CONTROL: u8 = 0x21;
const ENABLE: u8 = 1 << 3;
const CHANGE_ENABLE: u8 = 1 << 4;
const ABOUT_16_MS: u8 = 0;
const ABOUT_1_S: u8 = 6;

/// Reads why the board started, and clears that for next time.
pub(crate) fn take_cause(cpu: &CPU) -> ResetCause {
    let flags = cpu.mcucsr.read();
    cpu.mcucsr.reset();
    if flags.porf().bit_is_set() {
        ResetCause::PowerOn
    } else if flags.wdrf().bit_is_set() {
        ResetCause::Watchdog
    } else if flags.borf().bit_is_set() {
        ResetCause::BrownOut
    } else if flags.extrf().bit_is_set() {
        ResetCause::External
    } else if flags.jtrf().bit_is_set() {
        ResetCause::Jtag
    } else {
        ResetCause::Unknown
    }
}

/// Resets the board when it has not been fed for about a second. It is off until started.
pub struct Watchdog(pub(crate) ());

impl Watchdog {
    /// Turns the watchdog on.
    pub fn start(&mut self) {
        enable_watchdog(ABOUT_1_S);
    }

    /// Starts the second again.
    #[inline(always)]
    pub fn feed(&mut self) {
        avr_device::asm::wdr();
    }
}

fn enable_watchdog(timeout: u8) {
    // SAFETY: only the watchdog's register is written. The second write must follow within four cycles,
    // which compiled code does not promise.
    interrupt::free(|_| unsafe {
        asm!(
            "wdr",
            "out {CONTROL}, {unlock}",
            "out {CONTROL}, {setting}",
            CONTROL = const CONTROL,
            unlock = in(reg) CHANGE_ENABLE | ENABLE,
            setting = in(reg) ENABLE | timeout,
            options(nostack, preserves_flags),
        );
    });
}

/// Resets the board. The watchdog is the only way for a program to do so.
pub fn restart() -> ! {
    interrupt::disable();
    enable_watchdog(ABOUT_16_MS);
    loop {
        avr_device::asm::sleep();
    }
}

#[panic_handler]
fn panic(_: &PanicInfo) -> ! {
    restart()
}
