//! What a radio hands to its antenna, and what it gets from it.

use super::frame::Frame;
use super::signal::Signal;
use crate::time::Time;

/// What a radio sends.
#[derive(Debug)]
pub(crate) struct Emission {
    pub signal: Signal,
    pub power_dbm: f64,
    pub content: Content,
}

#[derive(Debug)]
pub(crate) enum Content {
    /// A frame whose payload is fetched from the sender's buffer as it goes out.
    Frame(Frame),
    Ack(Frame, AckTiming),
    /// Test signals last until they are cut.
    Chirps,
    Carrier,
}

impl Content {
    pub fn frame(&self) -> Option<&Frame> {
        match self {
            Self::Frame(frame) | Self::Ack(frame, _) => Some(frame),
            Self::Chirps | Self::Carrier => None,
        }
    }
}

/// How a station timed its acknowledgement. Simulated time has whole nanoseconds, which are 0.3 m each, so
/// the exact figures travel with the frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AckTiming {
    /// When the frame that it answers ended.
    pub frame_end: Time,
    /// The varying part of its delay, in µs on its own clock.
    pub wait: f64,
    pub clock_rate: f64,
    pub delay_m: f64,
}

/// A frame at its last chirp, as one receiver got it.
pub(crate) struct Arrival<'a> {
    pub frame: &'a Frame,
    pub signal: &'a Signal,
    pub intact: bool,
    pub path_m: f64,
    pub now: Time,
}

/// A transmission as carrier sensing finds it.
pub(crate) struct Sensed {
    pub level_dbm: f64,
    /// The receiver recognises its chirps.
    pub chirps: bool,
    pub end: Time,
}

/// The air as one radio finds it at one instant.
pub(crate) trait Antenna {
    fn now(&self) -> Time;

    /// The signals of others in the band of `tuning`, under way or just ended.
    fn sense(&self, tuning: &Signal) -> impl Iterator<Item = Sensed>;
}
