//! The kit's demos: talk, sniff, throughput, ping and the light switch.
//!
//! They work through the link. Nothing here knows a flag or prints: `cli` and `report` do that.

pub mod light;
pub mod ping;
mod request;
mod schedule;
pub mod sniff;
pub mod talk;
pub mod throughput;
pub mod wireshark;

pub use schedule::Schedule;
