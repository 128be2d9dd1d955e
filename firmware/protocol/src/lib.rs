//! The wire formats of nanoloc, shared by the firmware and the host.
//!
//! - [`link`]: commands and records on the serial line;
//! - [`air`]: messages between nodes;
//! - [`settings`]: what a node keeps in its EEPROM.
//!
//! Each message is declared once, as a table of tags and fields, and is read and written through [`Wire`].
//! A reader ignores bytes after the fields that it knows, so a later version may add fields at the end.

#![no_std]

#[macro_use]
mod wire;

pub mod air;
mod checksum;
mod compat;
mod limits;
pub mod link;
mod list;
mod outcome;
mod radio;
pub mod settings;

pub use limits::{MAX_INITIATORS, MAX_PEERS};
pub use list::List;
pub use na5tr1::ranging::{Method, Millimetres};
pub use na5tr1::{Address, Finding, Instant, Micros, Quirk, Timing};
pub use outcome::{Cause, Outcome};
pub use radio::RadioSettings;
pub use settings::{Role, Settings};
pub use wire::{Reader, Wire, Writer};

#[doc(hidden)]
pub use compat::root::*;
