//! What a tag remembers about its ranges to each anchor.

use crate::sphere::likeness;

/// A tag remembers this many anchors, the nearest that it hears.
const MAX_LINKS: usize = 20;
/// A link's mean forgets over this distance travelled,
const MEMORY_M: f64 = 0.7;
/// and over this time.
const MEMORY_S: f64 = 20.0;
/// A range moves the mean as if it were at most this many standard deviations from it.
const MOST_DEVIATIONS: f64 = 3.0;
/// After this many such ranges in a row on one side, the mean starts afresh.
const MOST_STRIKES: i8 = 3;
/// So it does after as many that repeat to within this share of the jitter, which is then a thing of the past.
const REPEAT_SHARE: f64 = 1e-3;

/// A range leaps if it changes by this many times the noise,
const LEAP_DEVIATIONS: f64 = 4.0;
/// beyond what this speed, in m/s, would explain.
const BRISK_SPEED: f64 = 2.0;

/// The recent ranges between one tag and one anchor. Single precision, since a site may have 200,000 of these.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub anchor: u16,
    strikes: i8,
    repeats: i8,
    /// How many ranges `mean_m` rests on.
    pub count: f32,
    pub age_s: f32,
    pub last_m: f32,
    /// The mean of the recent ranges, carried along with the tag's motion.
    pub mean_m: f32,
    /// The variance of single ranges about that mean.
    pub jitter: f32,
    /// The mean of [`crate::sphere::excess`] over the recent ranges.
    pub excess: f32,
}

impl Link {
    fn new(anchor: u16, range_m: f32) -> Self {
        Self {
            anchor,
            strikes: 0,
            repeats: 0,
            count: 0.0,
            age_s: 0.0,
            last_m: range_m,
            mean_m: range_m,
            jitter: 0.0,
            excess: 0.0,
        }
    }

    /// Forgets all but the latest range.
    pub fn restart(&mut self) {
        *self = Self { count: 1.0, age_s: self.age_s, ..Self::new(self.anchor, self.last_m) };
    }

    /// Whether a range is farther from the last one than noise and brisk motion can explain.
    pub fn is_leap(&self, range_m: f64, rate: f64, noise_m: f64) -> bool {
        let age_s = f64::from(self.age_s);
        (range_m - f64::from(self.last_m) - rate * age_s).abs()
            > LEAP_DEVIATIONS * noise_m + BRISK_SPEED * age_s
    }

    /// Takes in a range, given how fast the distance is growing, the tag's speed and a good range's variance.
    /// Returns how much the link's past says about this range, from 0 to 1.
    pub fn record(&mut self, range_m: f64, rate: f64, speed: f64, variance: f64) -> f64 {
        let age_s = f64::from(std::mem::take(&mut self.age_s));
        let expected = f64::from(self.mean_m) + rate * age_s;
        let jitter = f64::from(self.jitter);
        let limit = MOST_DEVIATIONS * (jitter + variance).sqrt();
        let surprise = (range_m - expected).max(-limit).min(limit);
        let side = if surprise.abs() < limit { 0 } else { surprise.signum() as i8 };
        self.strikes = if side == self.strikes.signum() { self.strikes + side } else { side };
        let repeated = (range_m - f64::from(self.last_m)).powi(2) < REPEAT_SHARE * jitter;
        self.repeats = if repeated { self.repeats + 1 } else { 0 };
        self.last_m = range_m as f32;
        if self.strikes.abs().max(self.repeats) >= MOST_STRIKES {
            self.restart();
            return 0.0;
        }
        let count = 1.0 + f64::from(self.count) / (1.0 + age_s * (speed / MEMORY_M + 1.0 / MEMORY_S));
        let gain = 1.0 / count;
        self.mean_m = (expected + surprise * gain) as f32;
        self.jitter += ((surprise * surprise * (1.0 - gain) - jitter) * gain) as f32;
        self.count = count as f32;
        likeness(age_s).min(1.0 - gain)
    }
}

/// Finds the link to an anchor. It is made if there is room, or a farther anchor to give way.
pub fn find(links: &mut Vec<Link>, anchor: usize, range_m: f64) -> Option<usize> {
    let new = Link::new(anchor as u16, range_m as f32);
    if let Some(index) = links.iter().position(|link| link.anchor == new.anchor) {
        return Some(index);
    }
    if links.len() < MAX_LINKS {
        links.reserve_exact(if links.len() == links.capacity() { 4 } else { 0 });
        links.push(new);
        return Some(links.len() - 1);
    }
    let (index, farthest) = links.iter_mut().enumerate().max_by(|a, b| a.1.mean_m.total_cmp(&b.1.mean_m))?;
    (new.mean_m < farthest.mean_m).then(|| {
        *farthest = new;
        index
    })
}
