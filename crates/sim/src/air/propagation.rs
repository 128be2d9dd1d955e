//! What happens to a signal on its way to a radio: path loss, lost frames, noise and reflections.
//!
//! All of the air's randomness is drawn here.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, StandardNormal};

use super::id::RadioId;
use super::space::{Conditions, Path, Point, Track};
use crate::time::Time;

/// An assumption: how long a pair of radios keeps hearing the same reflection.
const REFLECTION_LASTS_NS: u64 = 100_000_000;

pub struct Propagation {
    conditions: Conditions,
    tracks: Vec<Track>,
    seed: u64,
    random: ChaCha8Rng,
}

impl Propagation {
    pub fn new(conditions: Conditions, seed: u64) -> Self {
        Self { conditions, tracks: Vec::new(), seed, random: ChaCha8Rng::seed_from_u64(seed) }
    }

    /// Places the next radio, and draws a seed for it.
    pub fn add_radio(&mut self, track: Track) -> u64 {
        self.tracks.push(track);
        self.random.random()
    }

    pub fn set_track(&mut self, radio: RadioId, track: Track) {
        self.tracks[radio.0] = track;
    }

    pub fn conditions_mut(&mut self) -> &mut Conditions {
        &mut self.conditions
    }

    pub fn position(&self, radio: RadioId, now: Time) -> Point {
        self.tracks[radio.0].at(now)
    }

    pub fn path(&self, from: Point, to: RadioId, now: Time) -> Path {
        self.conditions.path(from, self.position(to, now))
    }

    /// Draws whether a receiver misses a frame that it could hear.
    pub fn draw_loss(&mut self) -> bool {
        self.random.random::<f64>() < self.conditions.loss
    }

    pub fn draw(&mut self, chance: f64) -> bool {
        self.random.random_bool(chance)
    }

    /// Draws what noise and reflections add to one leg between `a` and `b`.
    pub fn draw_range_error_m(&mut self, a: RadioId, b: RadioId, now: Time) -> f64 {
        let conditions = &self.conditions;
        // A range is the mean of two legs, so each leg is noisier by the root of two.
        let noise =
            conditions.noise_m * std::f64::consts::SQRT_2 * self.random.sample::<f64, _>(StandardNormal);
        if conditions.reflection_share <= 0.0 {
            return noise;
        }
        // Drawn from the pair and the time, so that both legs of an exchange take the same NLOS path.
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
