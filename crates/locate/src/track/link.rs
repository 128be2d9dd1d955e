//! What a track keeps about its link to one anchor, beside the link's error in the filter.

use crate::geometry::Vector;
use crate::model::mixture::Normal;
use crate::model::noise::{Noise, log_surprise};

/// The probability that an outlier is the start of a new lasting error, rather than alone.
const OUTLIER_LASTS: f64 = 0.5;
/// After this many outliers in a row the link's error is drawn anew, whether they agree or not.
const MOST_OUTLIERS: u8 = 3;
/// The link's own white noise is an average over about this many ranges,
const NOISE_MEMORY: f64 = 33.0;
/// in which the site's counts this much beside the link's.
const SITE_NOISE_WEIGHT: f64 = 0.3;
/// A noisy link tends to have long detours too: its NLOS excess grows with this power of its noise's variance.
const NOISE_TO_EXCESS: f64 = 0.4;
/// A residual this many standard deviations of the white noise from its average starts a new one.
const NEW_LEVEL_DEVIATIONS: f64 = 8.0;

/// How the last range met the filter.
#[derive(Clone, Copy, Debug, Default)]
struct LastRange {
    innovation_m: f64,
    /// In standard deviations, and zero for an outlier.
    normalised_innovation: f64,
    outlier_probability: f64,
    outliers_in_a_row: u8,
}

#[derive(Clone, Debug)]
pub struct Link {
    pub anchor: usize,
    pub from: Vector,
    pub heard_s: f64,
    pub anchor_nlos_factor: f64,
    pub nlos_scale: f64,
    pub nlos_probability: f64,
    /// The log of this link's white-noise variance over the site's.
    log_noise_ratio: f64,
    last: LastRange,
    ranges_since_jump: u8,
    has_jumped_in_interval: bool,
    /// The mean excess of the ranges over the model's, and how many it is of.
    residual_m: f64,
    averaged: f64,
}

impl Link {
    pub fn new(anchor: usize, from: Vector, heard_s: f64) -> Self {
        Self {
            anchor,
            from,
            heard_s,
            anchor_nlos_factor: 1.0,
            nlos_scale: 1.0,
            nlos_probability: 0.0,
            log_noise_ratio: 0.0,
            last: LastRange::default(),
            ranges_since_jump: u8::MAX,
            has_jumped_in_interval: false,
            residual_m: 0.0,
            averaged: 0.0,
        }
    }

    pub fn nlos_factor(&self) -> f64 {
        self.anchor_nlos_factor * (NOISE_TO_EXCESS * self.log_noise_ratio).exp()
    }

    pub fn white_variance(&self, noise: &Noise) -> f64 {
        noise.variance() * self.log_noise_ratio.exp()
    }

    /// Whether a range confirms that the last was no lone outlier, but a jump of the link's lasting error. If so, the
    /// link starts afresh.
    pub fn take_jump(&mut self, innovation: &Normal, noise: &Noise) -> bool {
        let has_jumped = self.last.outlier_probability >= 0.05 && {
            let lasts = OUTLIER_LASTS * self.last.outlier_probability;
            let (again, unchanged) =
                (noise.jump_probability() * noise.jump_density(innovation.mean), innovation.density(0.0));
            let same_level = innovation.widened(innovation.variance).density(self.last.innovation_m);
            lasts * same_level > (1.0 - lasts) * (unchanged + again)
                || (self.last.outliers_in_a_row >= MOST_OUTLIERS - 1 && again > unchanged)
        };
        self.ranges_since_jump = self.ranges_since_jump.saturating_add(1);
        if has_jumped {
            (self.last, self.averaged) = Default::default();
            (self.ranges_since_jump, self.has_jumped_in_interval) = (0, true);
        }
        has_jumped
    }

    pub fn has_just_jumped(&self) -> bool {
        self.ranges_since_jump <= 1
    }

    pub fn has_jumped_in_interval(&self) -> bool {
        self.has_jumped_in_interval
    }

    /// Learns from a range that the filter has taken, and passes on what it says about the site's noise.
    pub fn learn(
        &mut self,
        innovation: &Normal,
        white_variance: f64,
        outlier_probability: f64,
        speed: f64,
        noise: Option<&mut Noise>,
    ) {
        let normalised = innovation.mean / innovation.variance.sqrt();
        let (surprise, white_share) =
            (log_surprise(normalised * normalised), white_variance / innovation.variance);
        let normalised_innovation = normalised * (1.0 - outlier_probability);
        self.log_noise_ratio +=
            (white_share * surprise - SITE_NOISE_WEIGHT * self.log_noise_ratio) / NOISE_MEMORY;
        if let Some(noise) = noise {
            noise.learn_variance(surprise, white_share);
            noise.learn_jump(outlier_probability, innovation.mean);
            noise.learn_drift(normalised_innovation * self.last.normalised_innovation, speed);
        }
        let outliers_in_a_row =
            if outlier_probability > 0.5 { self.last.outliers_in_a_row.saturating_add(1) } else { 0 };
        self.last = LastRange {
            innovation_m: innovation.mean,
            normalised_innovation,
            outlier_probability,
            outliers_in_a_row,
        };
    }

    /// Adds the last range's residual to the average.
    pub fn average(&mut self, residual_m: f64, white_variance: f64) {
        let weight = 1.0 - self.last.outlier_probability;
        // A link with a wide prior can change its level without an outlier.
        if (residual_m - self.residual_m).powi(2) > NEW_LEVEL_DEVIATIONS.powi(2) * white_variance {
            if weight < 0.5 {
                return;
            }
            (self.residual_m, self.averaged) = (residual_m, 0.0);
        }
        self.averaged += weight;
        self.residual_m += weight * (residual_m - self.residual_m) / self.averaged.max(1.0);
    }

    pub fn start_interval(&mut self) {
        (self.averaged, self.has_jumped_in_interval) = (0.0, false);
    }

    /// The mean residual, with the variance that white noise leaves in it.
    pub fn residual(&self, noise: &Noise) -> Normal {
        Normal {
            mean: self.residual_m,
            variance: noise.measured_variance() * self.log_noise_ratio.exp() / self.averaged.max(1.0),
        }
    }

    pub fn shift_residual(&mut self, change_m: f64) {
        self.residual_m += change_m;
    }
}
