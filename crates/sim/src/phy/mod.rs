//! The physical layer: what passes between a radio and the air.
//!
//! Both of those are built on it, so it may use only `time`.

mod antenna;
mod frame;
mod signal;

pub(crate) use self::antenna::{AckTiming, Antenna, Arrival, Content, Emission, Sensed};
pub use self::frame::{Damage, Frame, FrameKind, Station};
pub(crate) use self::signal::{ACK_GAP, LISTENING_GAP, Mode, Signal, Waveform};
pub(crate) use self::signal::{chance_header_intact, chance_intact};
