//! A driver for Nanotron's NA5TR1 (nanoLOC) chirp radio.

#![no_std]

mod address;
mod config;
mod frame;
pub mod ranging;
pub mod tables;
mod time;

pub use address::{Address, ParseAddressError};
pub use config::{
    Backoff, CarrierSense, Checksum, Config, Frequency, LogicalChannel, Mode, Power, Retries, Source,
    SyncWord,
};
pub use frame::{Flags, FrameKind, Header, MAX_PAYLOAD};
pub use time::{Instant, Micros};
