//! A driver for Nanotron's NA5TR1 (nanoLOC) chirp radio: data, ranging and every setting.
//!
//! It needs no allocator and never waits. The caller hands [`Radio::poll`] the time, and calls it again when
//! the interrupt line falls or [`Radio::poll_at`] comes. Start-up, recalibration and the answers to other
//! stations' ranging all happen inside `poll`.
//!
//! Where the chip's documents are silent, the default [`Timing`] works with either answer.
//!
//! The driver has run against a register-level model of the chip, and not yet against a real one.
//!
//! ```
//! use embedded_hal::digital::{InputPin, OutputPin};
//! use embedded_hal::spi::SpiDevice;
//! use na5tr1::ranging::{Method, Millimetres};
//! use na5tr1::{Address, Config, Event, Instant, Radio, Wiring, tables};
//!
//! /// Ranges to station 2 until that gives a distance.
//! fn measure(
//!     spi: impl SpiDevice,
//!     reset: impl OutputPin,
//!     irq: impl InputPin,
//!     now: impl Fn() -> Instant,
//! ) -> Result<Millimetres, na5tr1::Error> {
//!     let wiring = Wiring { spi, reset, irq, tables: tables::InMemory };
//!     let mut radio = Radio::new(wiring, Config::new(Address::from(1)));
//!     loop {
//!         if radio.poll(now())? == Some(Event::Ranged)
//!             && let Ok(distance) = radio.measurement().distance()
//!         {
//!             return Ok(distance);
//!         }
//!         // Refused as busy during start-up and while an exchange is under way.
//!         let _ = radio.range(now(), &Address::from(2), Method::ThreeWayA, &[]);
//!     }
//! }
//! ```

#![no_std]

mod address;
mod chip;
mod compat;
mod config;
mod error;
mod frame;
mod port;
mod quirk;
mod radio;
pub mod ranging;
mod registers;
pub mod tables;
mod time;

pub use address::{Address, ParseAddressError};
pub use config::{
    Backoff, CarrierSense, Checksum, Config, Frequency, LogicalChannel, Mode, Power, Retries, Source,
    SyncWord, Timing,
};
pub use error::{Error, Refused};
pub use frame::{ClockTicks, Confirm, Destination, Flags, FrameKind, Header, MAX_PAYLOAD};
pub use port::{BusError, Port, Wiring};
pub use quirk::{Finding, Quirk};
pub use radio::{DigitalPin, Event, Gain, PinMode, PowerDown, Radio, TestSignal, Wake};
pub use time::{Instant, Micros};
