//! The transmissions under way, and how strong each is where.

use std::time::Duration;

use super::RadioId;
use super::frame::Frame;
use super::signal::Signal;
use super::space::{Conditions, Path, Point, Track};
use crate::Time;
use crate::radio::Reply;
use crate::time::micros;

/// An assumption: a frame survives another signal that is at least this much weaker.
pub(super) const CAPTURE_MARGIN_DB: f64 = 10.0;
/// An assumption: how long a signal lasts before carrier sensing notices it.
const SENSING_TIME: Duration = micros(8);

/// What a radio hands to its antenna.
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
    Ack(Frame, Reply),
    /// Test signals last until they are cut.
    Chirps,
    Carrier,
}

#[derive(Debug)]
pub(super) struct Transmission {
    pub number: u64,
    /// `None` for an injected frame, and once the sender has broken off.
    pub sender: Option<RadioId>,
    pub origin: Point,
    pub emission: Emission,
    pub start: Time,
    pub end: Time,
    /// Whether receivers may still be following it.
    pub open: bool,
    pub listeners: Vec<Listener>,
}

impl Transmission {
    pub fn frame(&self) -> Option<&Frame> {
        match &self.emission.content {
            Content::Frame(frame) | Content::Ack(frame, _) => Some(frame),
            Content::Chirps | Content::Carrier => None,
        }
    }
}

/// A radio that locked on to a transmission.
#[derive(Clone, Copy, Debug)]
pub(super) struct Listener {
    pub radio: RadioId,
    pub level_dbm: f64,
    pub margin_db: f64,
    pub path_m: f64,
    /// Another signal has drowned it, or its sender broke off.
    pub spoiled: bool,
}

pub(super) struct Medium {
    pub conditions: Conditions,
    pub tracks: Vec<Track>,
    /// Those under way, and those that ended so lately that carrier sensing still heeds them.
    pub transmissions: Vec<Transmission>,
}

impl Medium {
    pub fn path(&self, transmission: &Transmission, to: RadioId, now: Time) -> Path {
        self.conditions.path(transmission.origin, self.tracks[to.0].at(now))
    }

    pub fn level_dbm(&self, transmission: &Transmission, at: RadioId, now: Time) -> f64 {
        transmission.emission.power_dbm - self.path(transmission, at, now).loss_db
    }
}

/// The medium as one radio finds it at one instant.
#[derive(Clone, Copy)]
pub(crate) struct Antenna<'a> {
    pub(super) medium: &'a Medium,
    pub(super) radio: RadioId,
    pub now: Time,
}

/// A transmission as carrier sensing finds it.
pub(crate) struct Sensed {
    pub level_dbm: f64,
    /// The receiver recognises its chirps.
    pub chirps: bool,
    pub end: Time,
}

impl Antenna<'_> {
    /// The signals of others in the band of `tuning`, under way or just ended.
    pub fn sense<'a>(&'a self, tuning: &'a Signal) -> impl Iterator<Item = Sensed> + 'a {
        (self.medium.transmissions.iter())
            .filter(|other| other.sender != Some(self.radio) && other.start + SENSING_TIME <= self.now)
            .filter(|other| tuning.overlaps(&other.emission.signal))
            .map(|other| {
                let level_dbm = self.medium.level_dbm(other, self.radio, self.now);
                let chirps = !matches!(other.emission.content, Content::Carrier)
                    && tuning.detects(&other.emission.signal)
                    && level_dbm >= tuning.sensitivity_dbm();
                Sensed { level_dbm, chirps, end: other.end }
            })
    }
}
