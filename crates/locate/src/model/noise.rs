//! How a link's error changes from one range to the next, as learned from the filter's innovations.

/// The least white noise, in m²: logs give centimetres.
const LEAST_VARIANCE: f64 = 1e-4;
/// Each estimate here is an average over about this many ranges.
const MEMORY: f64 = 300.0;
/// The mean of the logarithm of a squared standard normal, as clipped by [`log_surprise`].
const MEAN_LOG_SQUARE: f64 = -1.1;

/// A running mean of that beyond this shows that the noise has changed, and what was learned is dropped.
const CHANGED: f64 = 2.3;
/// A variance that falls to this share of what it was, once that rested on so many ranges, is of other ranges.
const COLLAPSE: f64 = 1e-3;
const SETTLED_SAMPLES: f64 = 8.0;
/// The probability that a range jumps from the last, at first and at the least.
const FIRST_JUMP_PROBABILITY: f64 = 0.02;
const LEAST_JUMP_PROBABILITY: f64 = 0.001;
/// A jump's usual size is no less than this many standard deviations of the white noise.
const LEAST_JUMP_DEVIATIONS: f64 = 4.0;
/// The rates of drift at first, at the least and at the most. Few errors change much within 4 m without a jump.
const FIRST_DRIFT: Decorrelation = Decorrelation { per_second: 0.003, per_metre: 0.05 };
const LEAST_DRIFT: Decorrelation = Decorrelation { per_second: 0.002, per_metre: 0.002 };
const GREATEST_DRIFT: Decorrelation = Decorrelation { per_second: 5.0, per_metre: 0.25 };
/// The share by which one pair of fully correlated innovations changes a rate.
const DRIFT_GAIN: f64 = 0.02;
/// The drift of a tag slower than this, in m/s, is put down to time, and of a faster one to distance.
const RESTING_SPEED: f64 = 0.2;

/// By how much, as a logarithm, a squared innovation is greater than expected. Clipped, so outliers count little.
pub fn log_surprise(normalised_square: f64) -> f64 {
    (normalised_square.max(1e-9).ln() - MEAN_LOG_SQUARE).clamp(-3.0, 3.0)
}

/// The rates at which a link's lasting error is renewed.
#[derive(Clone, Copy, Debug)]
pub struct Decorrelation {
    pub per_second: f64,
    pub per_metre: f64,
}

impl Decorrelation {
    pub fn rate(&self, speed: f64) -> f64 {
        self.per_second + self.per_metre * speed
    }
}

/// The white noise, the jumps and the drift of a site's links.
#[derive(Clone, Debug)]
pub struct Noise {
    variance: f64,
    samples: f64,
    trend: f64,
    greatest_variance: f64,
    jump_probability: f64,
    jump_size_m: f64,
    decorrelation: Decorrelation,
}

impl Noise {
    pub fn new(noise_m: f64) -> Self {
        Self {
            variance: noise_m * noise_m,
            samples: 0.0,
            trend: 0.0,
            greatest_variance: 0.0,
            jump_probability: FIRST_JUMP_PROBABILITY,
            jump_size_m: noise_m,
            decorrelation: FIRST_DRIFT,
        }
    }

    /// Of the white noise, in m².
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The same, but zero until it has been measured. Till then the regime is left to explain the noise.
    pub fn measured_variance(&self) -> f64 {
        if self.samples > 0.0 { self.variance } else { 0.0 }
    }

    pub fn decorrelation(&self) -> Decorrelation {
        self.decorrelation
    }

    pub fn jump_probability(&self) -> f64 {
        self.jump_probability
    }

    /// The density of a jump, which is Cauchy's.
    pub fn jump_density(&self, innovation_m: f64) -> f64 {
        let size_squared = self.jump_size_m.powi(2).max(LEAST_JUMP_DEVIATIONS.powi(2) * self.variance);
        size_squared.sqrt() / (std::f64::consts::PI * (size_squared + innovation_m * innovation_m))
    }

    /// `share` is how much of the innovation's variance was white noise.
    pub fn learn_variance(&mut self, log_surprise: f64, share: f64) {
        self.trend += 0.1 * share * (log_surprise - self.trend);
        self.samples = (self.samples + share).min(if self.trend.abs() > CHANGED { 10.0 } else { MEMORY });
        let step = 2.0 * share * log_surprise / (self.samples + 2.0);
        let before = self.variance;
        self.variance = (before * step.exp()).clamp(LEAST_VARIANCE, 1e8);
        if self.samples >= SETTLED_SAMPLES && self.variance > before {
            self.greatest_variance = self.greatest_variance.max(self.variance);
        }
    }

    /// Whether the noise has collapsed since this was last true, as after a start with ranges that meant nothing.
    pub fn take_collapse(&mut self) -> bool {
        let has_collapsed = self.variance < COLLAPSE * self.greatest_variance;
        if has_collapsed {
            self.greatest_variance = 0.0;
        }
        has_collapsed
    }

    pub fn learn_jump(&mut self, probability: f64, innovation_m: f64) {
        self.jump_probability += (probability - self.jump_probability) / (self.samples + 30.0);
        self.jump_probability = self.jump_probability.clamp(LEAST_JUMP_PROBABILITY, 0.5);
        // Steps of equal size up and down settle at the median.
        let step = if innovation_m.abs() > self.jump_size_m { 1.0 } else { -1.0 };
        self.jump_size_m *= 1.0 + 0.05 * step * probability * probability;
    }

    /// A link whose successive innovations agree drifts faster than the filter allows, and the reverse.
    pub fn learn_drift(&mut self, correlation: f64, speed: f64) {
        let Decorrelation { per_second, per_metre } = self.decorrelation;
        let step = DRIFT_GAIN * correlation.clamp(-2.0, 2.0);
        let by_time = 1.0 / (1.0 + (speed / RESTING_SPEED).powi(2));
        self.decorrelation = Decorrelation {
            per_second: (per_second * (1.0 + step * by_time))
                .clamp(LEAST_DRIFT.per_second, GREATEST_DRIFT.per_second),
            per_metre: (per_metre * (1.0 + step * (1.0 - by_time)))
                .clamp(LEAST_DRIFT.per_metre, GREATEST_DRIFT.per_metre),
        };
    }
}
