//! What the readers of pcap and pcapng give. It knows neither format, nor what a packet holds.

use std::io;
use std::time::Duration;

/// A packet of any link type.
pub struct Packet {
    pub link_type: u32,
    /// Since the Unix epoch. A Simple Packet Block has none.
    pub time: Option<Duration>,
    pub data: Vec<u8>,
    /// Its length before it was cut.
    pub full_length: u32,
    pub dropped_before: u64,
}

/// Why the rest of a capture cannot be read.
pub enum Damage {
    Io(io::Error),
    Content,
}

impl From<io::Error> for Damage {
    fn from(cause: io::Error) -> Self {
        Self::Io(cause)
    }
}
