//! One transmission from its first chirp to its last, and the radios that receive it.
//!
//! A frame is not delivered in one piece, because a driver may refill or empty one half of a buffer while
//! the other is on the air. It goes through a [`Stage`] at the end of its header, of each half and of itself.

use std::time::Duration;

use super::id::RadioId;
use super::propagation::Propagation;
use super::space::Point;
use crate::phy::{Arrival, Content, Damage, Emission, Frame, FrameKind, LISTENING_GAP, Sensed, Signal};
use crate::phy::{chance_header_intact, chance_intact};
use crate::radio::{HALF, Radio};
use crate::time::{Time, micros};

/// A signal this far below the sensitivity is not noticed at all.
const DETECTION_MARGIN_DB: f64 = -6.0;
/// An assumption: a frame survives another signal that is at least this much weaker.
const CAPTURE_MARGIN_DB: f64 = 10.0;
/// An assumption: how long a signal lasts before carrier sensing notices it.
const SENSING_TIME: Duration = micros(8);

/// A frame that has been on the air.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sent {
    /// `None` for an injected frame, and for one that its sender broke off.
    pub sender: Option<RadioId>,
    /// Its first chirp.
    pub start: Time,
    /// The end of its last chirp.
    pub end: Time,
    /// What it carried.
    pub frame: Frame,
}

/// The points in a frame at which its sender and receivers act.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// The header and this many buffer halves of payload have gone by.
    Halves(usize),
    End,
}

/// A radio that locked on to a transmission.
#[derive(Clone, Copy, Debug)]
struct Listener {
    radio: RadioId,
    level_dbm: f64,
    margin_db: f64,
    path_m: f64,
    /// Another signal has collided with it, or its sender broke off.
    corrupted: bool,
}

#[derive(Debug)]
pub struct Transmission {
    number: u64,
    /// `None` for an injected frame, and once the sender has broken off.
    sender: Option<RadioId>,
    origin: Point,
    emission: Emission,
    start: Time,
    end: Time,
    /// Whether it has a stage to come.
    open: bool,
    listeners: Vec<Listener>,
}

impl Transmission {
    pub fn new(number: u64, sender: Option<RadioId>, origin: Point, emission: Emission, start: Time) -> Self {
        let frame = emission.content.frame();
        let end = frame.map_or(Time::NEVER, |frame| start + emission.signal.air_time(frame));
        Self { number, sender, origin, open: frame.is_some(), emission, start, end, listeners: Vec::new() }
    }

    pub fn number(&self) -> u64 {
        self.number
    }

    /// Whether receivers or carrier sensing can still notice it.
    pub fn matters_at(&self, now: Time) -> bool {
        self.open || self.end + LISTENING_GAP > now
    }

    /// Its receivers, and its sender.
    pub fn radios(&self) -> impl Iterator<Item = RadioId> {
        self.listeners.iter().map(|listener| listener.radio).chain(self.sender)
    }

    /// What carrier sensing at `radio` makes of it.
    pub fn sensed(&self, radio: RadioId, tuning: &Signal, paths: &Propagation, now: Time) -> Option<Sensed> {
        let signal = &self.emission.signal;
        if self.sender == Some(radio) || now < self.start + SENSING_TIME || !tuning.overlaps(signal) {
            return None;
        }
        let level_dbm = self.level_dbm(radio, paths, now);
        let chirps = !matches!(self.emission.content, Content::Carrier)
            && tuning.detects(signal)
            && level_dbm >= tuning.sensitivity_dbm();
        Some(Sensed { level_dbm, chirps, end: self.end })
    }

    /// Locks on the radios that hear its first chirp.
    pub fn find_listeners(&mut self, radios: &mut [Radio], paths: &mut Propagation) {
        let Some(frame) = self.emission.content.frame() else { return };
        let signal = &self.emission.signal;
        let sensitivity_dbm = signal.sensitivity_dbm();
        for (index, chip) in radios.iter_mut().enumerate() {
            if !chip.would_lock_on(signal, frame.kind, self.start) {
                continue;
            }
            let radio = RadioId(index);
            let path = paths.path(self.origin, radio, self.start);
            let level_dbm = self.emission.power_dbm - path.loss_db;
            let margin_db = level_dbm - sensitivity_dbm;
            if margin_db < DETECTION_MARGIN_DB || paths.draw_loss() {
                continue;
            }
            chip.mac().lock_on(self.number, signal, self.start);
            let path_m = path.length_m;
            self.listeners.push(Listener { radio, level_dbm, margin_db, path_m, corrupted: false });
        }
    }

    /// Corrupts it for each receiver at which `other` is too strong, if both are on the air at `now`.
    pub fn collide_with(&mut self, other: &Self, paths: &Propagation, now: Time) {
        if self.end.min(other.end) > now && self.emission.signal.overlaps(&other.emission.signal) {
            for listener in &mut self.listeners {
                listener.corrupted |=
                    other.level_dbm(listener.radio, paths, now) > listener.level_dbm - CAPTURE_MARGIN_DB;
            }
        }
    }

    /// Ends it if it is `sender`'s and still under way.
    pub fn cut(&mut self, sender: RadioId, now: Time) {
        if self.sender == Some(sender) && (self.open || self.end > now) {
            self.break_off(now);
        }
    }

    /// A test signal has no stages.
    pub fn first_stage(&self) -> Option<(Time, Stage)> {
        Some(match self.emission.content.frame()?.kind {
            FrameKind::ACK => (self.end, Stage::End),
            _ => (self.start + self.emission.signal.time_to_payload_byte(0), Stage::Halves(0)),
        })
    }

    /// Lets its sender and receivers act on `stage`, and returns the next.
    pub fn reach(
        &mut self,
        stage: Stage,
        radios: &mut [Radio],
        paths: &mut Propagation,
        now: Time,
    ) -> Option<(Time, Stage)> {
        self.listeners.retain(|listener| radios[listener.radio.0].mac().is_locked_on(self.number));
        match stage {
            Stage::Halves(count) => self.pass_halves(count, radios, paths, now),
            Stage::End => {
                self.finish(radios, paths, now);
                None
            }
        }
    }

    pub fn as_sent(&self) -> Option<Sent> {
        let frame = self.emission.content.frame()?.clone();
        Some(Sent { sender: self.sender, start: self.start, end: self.end, frame })
    }

    fn level_dbm(&self, at: RadioId, paths: &Propagation, now: Time) -> f64 {
        self.emission.power_dbm - paths.path(self.origin, at, now).loss_db
    }

    /// Its receivers go on to the announced length, and get rubbish.
    fn break_off(&mut self, now: Time) {
        (self.sender, self.end) = (None, now);
        self.listeners.iter_mut().for_each(|listener| listener.corrupted = true);
    }

    fn pass_halves(
        &mut self,
        count: usize,
        radios: &mut [Radio],
        paths: &mut Propagation,
        now: Time,
    ) -> Option<(Time, Stage)> {
        let signal = self.emission.signal;
        let Content::Frame(frame) = &mut self.emission.content else { return None };
        let length = frame.payload.len();
        let half = |index: usize| (index * HALF).min(length)..((index + 1) * HALF).min(length);

        for listener in &self.listeners {
            let mut mac = radios[listener.radio.0].mac();
            if let Some(passed) = count.checked_sub(1) {
                mac.half_arrived(passed, &frame.payload[half(passed)]);
            } else {
                let intact = !listener.corrupted
                    && frame.damage != Some(Damage::Header)
                    && paths.draw(chance_header_intact(listener.margin_db, frame.kind));
                mac.header_arrived(frame, &signal, intact, listener.level_dbm);
            }
            if !half(count).is_empty() {
                mac.half_begins(count);
            }
        }
        let carries_on = (self.sender).is_none_or(|sender| {
            radios[sender.0].mac().fetch_half(count, &mut frame.payload[half(count)], now)
        });
        let (next, stage) = if half(count).is_empty() {
            (signal.air_time(frame), Stage::End)
        } else {
            (signal.time_to_payload_byte(half(count).end), Stage::Halves(count + 1))
        };
        if !carries_on {
            self.break_off(now);
        }
        Some((self.start + next, stage))
    }

    fn finish(&mut self, radios: &mut [Radio], paths: &mut Propagation, now: Time) {
        self.open = false;
        let Emission { signal, content, .. } = &self.emission;
        let Some(frame) = content.frame() else { return };
        for listener in &self.listeners {
            let chance = match frame.kind {
                FrameKind::ACK => chance_header_intact(listener.margin_db, frame.kind),
                _ => chance_intact(listener.margin_db, 8 * frame.payload.len()),
            };
            let intact = !listener.corrupted && frame.damage.is_none() && paths.draw(chance);
            let mut arrival = Arrival { frame, signal, intact, path_m: listener.path_m, now };
            let mut mac = radios[listener.radio.0].mac();
            match (content, self.sender) {
                (Content::Ack(_, timing), Some(sender)) => {
                    arrival.path_m += paths.draw_range_error_m(sender, listener.radio, now);
                    mac.ack_arrived(&arrival, Some(timing));
                }
                _ if frame.kind == FrameKind::ACK => mac.ack_arrived(&arrival, None),
                _ => mac.frame_arrived(&arrival),
            }
        }
        if let Some(sender) = self.sender {
            radios[sender.0].mac().emission_ended(now);
        }
    }
}
