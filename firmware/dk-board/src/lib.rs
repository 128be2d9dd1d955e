//! Board support for the DK board of the nanoLOC Development Kit 3.0: an ATmega128L at 7.3728 MHz.
//!
//! [`Parts::take`] sets the chip up and hands out its parts. The pin map is the one that the vendor's
//! firmware uses; it has not been checked on a real board.

#![no_std]
#![feature(abi_avr_interrupt, asm_experimental_arch)]

/// A peripheral's registers, for the part that stands for it.
macro_rules! registers {
    ($peripheral:ident) => {
        // SAFETY: the pointer is the fixed address of the registers. Each module of this crate touches only
        // the registers or bits that it was given, and changes shared ones in one instruction.
        unsafe { &*avr_device::atmega128a::$peripheral::ptr() }
    };
}

mod clock;
mod eeprom;
mod idle;
mod memory;
mod panel;
mod program_memory;
mod radio;
mod reset;
mod sensor_port;
mod serial;

use avr_device::atmega128a::Peripherals;
use nanoloc_protocol::link::ResetCause;

pub use clock::Clock;
pub use eeprom::Eeprom;
pub use idle::Sleep;
pub use panel::{Keys, Leds};
pub use program_memory::{InFlash, RadioTables};
pub use radio::{RadioInterrupt, RadioReset, RadioSpi, RadioWiring};
pub use reset::{Watchdog, restart};
pub use sensor_port::SensorPort;
pub use serial::Serial;

/// The CPU's crystal.
pub const CLOCK_HZ: u32 = 7_372_800;

/// Everything on the board.
#[allow(missing_docs, reason = "each field is described by its type")]
pub struct Parts {
    pub radio: RadioWiring,
    pub clock: Clock,
    pub serial: Serial,
    pub eeprom: Eeprom,
    pub leds: Leds,
    pub keys: Keys,
    pub sensor_port: SensorPort,
    pub sleep: Sleep,
    pub watchdog: Watchdog,
    pub reset_cause: ResetCause,
}

impl Parts {
    /// Sets the board up and turns interrupts on. Only the first call returns `Some`.
    pub fn take() -> Option<Self> {
        let chip = Peripherals::take()?;
        let reset_cause = reset::take_cause(&chip.CPU);
        clock::set_up(chip.TC1);
        radio::set_up(chip.SPI, chip.PORTB, chip.PORTD);
        serial::set_up();
        panel::set_up(chip.PORTC, chip.PORTE);
        idle::set_up(chip.CPU);
        // SAFETY: everything that the handlers use is set up, and no critical section is open. These are the
        // only parts, as the peripherals can be taken only once.
        unsafe {
            avr_device::interrupt::enable();
            Some(Self { reset_cause, ..Self::steal() })
        }
    }

    /// The parts as a constant, for a large `static` that holds some of them. Building such a value at run
    /// time would keep a second copy of most of it in RAM.
    ///
    /// # Safety
    /// None may be used before [`Parts::take`] has run, or together with its twin from there.
    pub const unsafe fn steal() -> Self {
        Self {
            radio: radio::WIRING,
            clock: Clock(()),
            serial: Serial::UNUSED,
            eeprom: Eeprom(()),
            leds: Leds(()),
            keys: Keys(()),
            sensor_port: SensorPort::FLOATING,
            sleep: Sleep(()),
            watchdog: Watchdog(()),
            reset_cause: ResetCause::Unknown,
        }
    }
}
