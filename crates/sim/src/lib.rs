//! The node firmware on simulated boards, radios and air.

pub mod air;
pub mod radio;
mod time;

pub use time::Time;
