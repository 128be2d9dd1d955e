//! A transmission's course from its first chirp to its last, and who receives it.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, StandardNormal};

use super::frame::{Damage, FrameKind};
use super::medium::{CAPTURE_MARGIN_DB, Content, Emission, Listener, Transmission};
use super::signal::{chance_header_intact, chance_intact};
use super::space::Point;
use super::{Air, Event, RadioId, Sent};
use crate::Time;
use crate::radio::{Arrival, HALF, LISTENING_GAP};

/// A signal this far below the sensitivity is not noticed at all.
const DETECTION_MARGIN_DB: f64 = -6.0;
/// An assumption: how long a pair of radios keeps hearing the same reflection.
const REFLECTION_LASTS_NS: u64 = 100_000_000;

/// The points in a frame at which its sender and receivers act.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// The header and this many buffer halves of payload have gone by.
    Halves(usize),
    End,
}

impl Air {
    pub(super) fn transmit(&mut self, sender: Option<RadioId>, origin: Point, emission: Emission, now: Time) {
        self.medium.transmissions.retain(|old| old.open || old.end + LISTENING_GAP > now);
        let number = self.next_number();
        let mut new = Transmission {
            number,
            sender,
            origin,
            emission,
            start: now,
            end: Time::NEVER,
            open: false,
            listeners: Vec::new(),
        };
        self.drown_others(&new);
        if let Some(frame) = new.frame() {
            let signal = new.emission.signal;
            let is_ack = frame.kind == FrameKind::ACK;
            new.end = now + signal.air_time(frame);
            new.open = true;
            new.listeners = self.lock_receivers(&new);
            if is_ack {
                self.schedule(new.end, Event::Stage(number, Stage::End));
            } else {
                self.schedule(now + signal.time_to_payload_byte(0), Event::Stage(number, Stage::Halves(0)));
            }
        }
        self.medium.transmissions.push(new);
    }

    /// Ends what `sender` has on the air. Its receivers go on to the announced length, and get rubbish.
    pub(super) fn cut(&mut self, sender: RadioId, now: Time) {
        for transmission in &mut self.medium.transmissions {
            if transmission.sender == Some(sender) && (transmission.open || transmission.end > now) {
                transmission.sender = None;
                transmission.end = now;
                transmission.listeners.iter_mut().for_each(|listener| listener.spoiled = true);
            }
        }
    }

    fn drown_others(&mut self, new: &Transmission) {
        let medium = &mut self.medium;
        for old in medium.transmissions.iter_mut().filter(|old| old.end > new.start) {
            if !old.emission.signal.overlaps(&new.emission.signal) {
                continue;
            }
            for listener in &mut old.listeners {
                let path = medium.conditions.path(new.origin, medium.tracks[listener.radio.0].at(new.start));
                listener.spoiled |=
                    new.emission.power_dbm - path.loss_db > listener.level_dbm - CAPTURE_MARGIN_DB;
            }
        }
    }

    fn lock_receivers(&mut self, new: &Transmission) -> Vec<Listener> {
        let (signal, now) = (&new.emission.signal, new.start);
        let is_ack = new.frame().is_some_and(|frame| frame.kind == FrameKind::ACK);
        let sensitivity_dbm = signal.sensitivity_dbm();
        let mut listeners = Vec::new();
        for (index, chip) in self.radios.iter_mut().enumerate() {
            let radio = RadioId(index);
            if !chip.would_follow(signal, is_ack, now) {
                continue;
            }
            let path = self.medium.path(new, radio, now);
            let level_dbm = new.emission.power_dbm - path.loss_db;
            let margin_db = level_dbm - sensitivity_dbm;
            if margin_db < DETECTION_MARGIN_DB || self.random.random::<f64>() < self.medium.conditions.loss {
                continue;
            }
            let spoiled = self.medium.transmissions.iter().any(|other| {
                other.end > now
                    && other.emission.signal.overlaps(signal)
                    && self.medium.level_dbm(other, radio, now) > level_dbm - CAPTURE_MARGIN_DB
            });
            chip.follow(new.number);
            listeners.push(Listener { radio, level_dbm, margin_db, path_m: path.length_m, spoiled });
        }
        listeners
    }

    pub(super) fn reach_stage(&mut self, number: u64, stage: Stage, now: Time) {
        let Some(index) = self.medium.transmissions.iter().position(|t| t.number == number) else { return };
        let mut transmission = self.medium.transmissions.swap_remove(index);
        transmission.listeners.retain(|listener| self.radios[listener.radio.0].follows(number));
        match stage {
            Stage::Halves(count) => self.pass_halves(&mut transmission, count, now),
            Stage::End => self.finish(&mut transmission, now),
        }
        let sender = transmission.sender;
        let listeners = std::mem::take(&mut transmission.listeners);
        for radio in listeners.iter().map(|listener| listener.radio).chain(sender) {
            self.serve(radio, now);
        }
        transmission.listeners = listeners;
        self.medium.transmissions.push(transmission);
    }

    fn pass_halves(&mut self, transmission: &mut Transmission, count: usize, now: Time) {
        let signal = transmission.emission.signal;
        let Content::Frame(frame) = &mut transmission.emission.content else { return };
        let length = frame.payload.len();
        let half = |index: usize| (index * HALF).min(length)..((index + 1) * HALF).min(length);

        for listener in &transmission.listeners {
            let radio = &mut self.radios[listener.radio.0];
            if let Some(passed) = count.checked_sub(1) {
                radio.store_half(passed, &frame.payload[half(passed)]);
            } else {
                let intact = !listener.spoiled
                    && frame.damage != Some(Damage::Header)
                    && self.random.random_bool(chance_header_intact(listener.margin_db, frame.kind));
                radio.header_arrived(frame, &signal, intact, listener.level_dbm);
            }
            if !half(count).is_empty() {
                radio.claim_half(count);
            }
        }
        let carries_on = transmission.sender.is_none_or(|sender| {
            self.radios[sender.0].next_half(count, &mut frame.payload[half(count)], now)
        });
        let (next, stage) = if half(count).is_empty() {
            (signal.air_time(frame), Stage::End)
        } else {
            (signal.time_to_payload_byte(half(count).end), Stage::Halves(count + 1))
        };
        if !carries_on {
            transmission.end = now;
            transmission.listeners.iter_mut().for_each(|listener| listener.spoiled = true);
            if let Some(sender) = transmission.sender.take() {
                self.serve(sender, now);
            }
        }
        self.schedule(transmission.start + next, Event::Stage(transmission.number, stage));
    }

    fn finish(&mut self, transmission: &mut Transmission, now: Time) {
        transmission.open = false;
        let Some(frame) = transmission.frame() else { return };
        let signal = &transmission.emission.signal;
        for listener in &transmission.listeners {
            let chance = if frame.kind == FrameKind::ACK {
                chance_header_intact(listener.margin_db, frame.kind)
            } else {
                chance_intact(listener.margin_db, 8 * frame.payload.len())
            };
            let intact = !listener.spoiled && frame.damage.is_none() && self.random.random_bool(chance);
            let mut arrival = Arrival { frame, signal, intact, path_m: listener.path_m, now };
            if frame.kind != FrameKind::ACK {
                self.radios[listener.radio.0].frame_arrived(&arrival);
                continue;
            }
            let reply = match (&transmission.emission.content, transmission.sender) {
                (Content::Ack(_, reply), Some(sender)) => {
                    arrival.path_m += self.range_error_m(sender, listener.radio, now);
                    Some(reply)
                }
                _ => None,
            };
            self.radios[listener.radio.0].ack_arrived(&arrival, reply);
        }
        if let Some(sender) = transmission.sender {
            self.radios[sender.0].emission_ended(now);
        }
        if let Some(log) = &mut self.log {
            let (sender, start, end) = (transmission.sender, transmission.start, transmission.end);
            log.push(Sent { sender, start, end, frame: frame.clone() });
        }
    }

    /// What noise and reflections add to one leg between `a` and `b`.
    fn range_error_m(&mut self, a: RadioId, b: RadioId, now: Time) -> f64 {
        let conditions = &self.medium.conditions;
        // A range is the mean of two legs, so each leg is noisier by the root of two.
        let noise =
            conditions.noise_m * std::f64::consts::SQRT_2 * self.random.sample::<f64, _>(StandardNormal);
        if conditions.reflection_share <= 0.0 {
            return noise;
        }
        // Drawn from the pair and the time, so that both legs of an exchange take the same detour.
        let mut key = [0; 32];
        let words = [self.seed, a.min(b).0 as u64, a.max(b).0 as u64, now.as_nanos() / REFLECTION_LASTS_NS];
        for (bytes, word) in key.chunks_exact_mut(8).zip(words) {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        let mut random = ChaCha8Rng::from_seed(key);
        let reflected = random.random::<f64>() < conditions.reflection_share;
        noise + if reflected { conditions.reflection_m * random.sample::<f64, _>(Exp1) } else { 0.0 }
    }
}
