//! One tag's filter.

mod links;
mod review;

use links::Link;
use review::Review;

use crate::evidence::{Evidence, horizontal, inverse};
use crate::motion::Motion;
use crate::site::Site;
use crate::sphere::{Sphere, excess};
use crate::{Matrix, Range, Vector};

/// A link is forgotten after this many of the tag's usual intervals between ranges to one anchor,
const WINDOW_INTERVALS: f64 = 4.0;
/// but no sooner than this.
const LEAST_WINDOW_S: f64 = 1.0;
/// How long a tag without a fix keeps its ranges.
const FIRST_WINDOW_S: f64 = 60.0;
/// Ranges up to this much out of order count as simultaneous. A longer step back starts a new recording.
const DISORDER_S: f64 = 2.0;
/// After this long, nothing is known of where a tag went, and a longer gap would only cost precision.
const LONGEST_GAP_S: f64 = 3600.0;

/// When more than this share of a tag's ranges leap at once, it has jumped or they are nonsense,
const UPSET_SHARE: f64 = 0.6;
/// and nothing is learned from it for this many rounds.
const UPSET_ROUNDS: f64 = 3.0;
/// A prediction is vague if its variance, over the nearest range, is this many times the noise: the spheres
/// then curve too much across it to count as planes.
const VAGUE: f64 = 7.0;
/// It is sharp if its variance is at most this many times a range's.
const SHARP: f64 = 2.0;

/// The time from one round to the next, or nothing if they belong to different recordings.
pub fn elapsed(from_s: f64, to_s: f64) -> Option<f64> {
    (to_s - from_s >= -DISORDER_S).then(|| (to_s - from_s).clamp(0.0, LONGEST_GAP_S))
}

/// One range of the round in hand.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub anchor: usize,
    pub sphere: Sphere,
    link: Option<usize>,
    usual_excess: f64,
    likeness: f64,
}

/// Working space that all tracks share, so that a round allocates nothing.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    /// The usable ranges of the latest round.
    pub readings: Vec<Reading>,
    spheres: Vec<Sphere>,
}

/// The outcome of a round.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub position: Vector,
    /// The mean squared horizontal error that more ranges would average away.
    pub passing: f64,
    /// The mean squared horizontal error that they would not.
    pub lasting: f64,
    /// The share of the anchors heard lately that this round ranged to.
    pub share: f64,
    /// The track began again here, with no regard for where it was.
    pub restarted: bool,
    /// The ranges before this round have turned out to mislead, or belong to another place.
    pub overruled: bool,
    /// The position was checked against the latest ranges alone, and held.
    pub confirmed: bool,
    /// That check found a mirror image that fits as well.
    pub mirrored: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Track {
    time_s: f64,
    links: Vec<Link>,
    motion: Option<Motion>,
    /// The usual time between two ranges to one anchor.
    interval_s: f64,
    review: Review,
    /// The prediction became useless while too few anchors were heard.
    lost: bool,
    /// The share of the latest ranges that leapt.
    leaps: f64,
    /// For how many more rounds the ranges are not to be learned from.
    upset_rounds: f64,
}

impl Track {
    /// How many anchors the tag has heard lately.
    pub fn heard(&self) -> usize {
        self.links.len()
    }

    pub fn forget_anchor(&mut self, anchor: usize) {
        self.links.retain(|link| usize::from(link.anchor) != anchor);
    }

    pub fn forget_position(&mut self) {
        self.motion = None;
    }

    pub fn update(
        &mut self,
        site: &Site,
        time_s: f64,
        ranges: &[Range],
        scratch: &mut Scratch,
    ) -> Option<Step> {
        let mut step = self.follow(site, time_s, ranges, scratch)?;
        // Absurd geometry, such as anchors a million kilometres apart, can overflow.
        if !(step.position.sum() + step.passing + step.lasting).is_finite() {
            self.motion = None;
            return None;
        }
        step.share = self.share(&scratch.readings);
        step.overruled |= self.leaps > UPSET_SHARE;
        step.confirmed &= self.upset_rounds <= 0.0;
        Some(step)
    }

    fn follow(&mut self, site: &Site, time_s: f64, ranges: &[Range], scratch: &mut Scratch) -> Option<Step> {
        scratch.readings.clear();
        if !ranges.iter().any(|range| site.can_use(range)) {
            return None;
        }
        self.advance(time_s);
        let predicted = self.motion.as_ref().map(Motion::position);
        self.record(site, predicted.map(|(at, _)| at), ranges, &mut scratch.readings);
        let enough = self.heard() >= site.layout.dimensions.anchors_needed();
        let Some((position, covariance)) = predicted else {
            self.interval_s = self.links.iter().map(|link| f64::from(link.age_s)).fold(0.0, f64::max);
            return enough.then(|| self.start(site, None, &mut scratch.spheres));
        };

        let nearest_m = scratch.readings.iter().map(|reading| reading.sphere.radius).fold(f64::MAX, f64::min);
        let vague = horizontal(&covariance) > VAGUE * nearest_m.max(1.0) * site.variance.sqrt();
        self.lost |= vague && !enough;
        if self.lost && enough {
            return Some(self.start(site, Some(position), &mut scratch.spheres));
        }
        let (guess, blur) = if vague && enough {
            (self.snapshot(site, &mut scratch.spheres).solve(Some(position)).0, Matrix::zeros())
        } else {
            (position, covariance)
        };
        let mut evidence = self.weigh(site, &scratch.readings, guess, &blur);
        // A sharp prediction judges the ranges well enough. After any other, they are judged again.
        if horizontal(&covariance) > SHARP * site.variance {
            let blur = covariance * inverse(Matrix::identity() + evidence.information * covariance);
            evidence =
                self.weigh(site, &scratch.readings, position + blur * evidence.pull_at(&position), &blur);
        }

        let motion = self.motion.as_mut()?;
        motion.update(&evidence);
        let (position, covariance) = motion.position();
        self.note_residuals(&scratch.readings, &position);
        Some(self.conclude(site, position, horizontal(&covariance), &mut scratch.spheres))
    }

    /// Lets time pass.
    fn advance(&mut self, time_s: f64) {
        let fresh = self.links.is_empty() && self.motion.is_none();
        let Some(elapsed_s) = elapsed(self.time_s, time_s).filter(|_| !fresh) else {
            *self = Self { time_s, ..Self::default() };
            return;
        };
        self.time_s = self.time_s.max(time_s);
        let mut window_s = FIRST_WINDOW_S;
        if let Some(motion) = &mut self.motion {
            motion.predict(elapsed_s);
            window_s = (WINDOW_INTERVALS * self.interval_s).max(LEAST_WINDOW_S);
        }
        self.links.retain_mut(|link| {
            link.age_s += elapsed_s as f32;
            f64::from(link.age_s) <= window_s
        });
        // If the pace has slowed so much that no link survives to show it, the window must still grow.
        if elapsed_s > window_s {
            self.interval_s = elapsed_s.min(window_s);
        }
    }

    /// Corrects the ranges and enters them in their links.
    fn record(&mut self, site: &Site, at: Option<Vector>, ranges: &[Range], readings: &mut Vec<Reading>) {
        let velocity = self.motion.as_ref().map_or(Vector::zeros(), Motion::velocity);
        let speed = velocity.norm();
        let noise_m = site.noise_m();
        let mut leaps = 0.0;
        for range in ranges.iter().filter(|range| range.is_plausible()) {
            let anchor = range.anchor.0;
            let Some(sphere) = site.sphere(anchor, range.distance_m) else { continue };
            let link = links::find(&mut self.links, anchor, range.distance_m);
            let mut reading = Reading { anchor, sphere, link, usual_excess: 0.0, likeness: 0.0 };
            if let Some(link) = link.map(|index| &mut self.links[index]) {
                if link.count > 0.0 {
                    self.interval_s += (f64::from(link.age_s) - self.interval_s) * 0.05;
                }
                let rate = at.map_or(0.0, |at| site.layout.sight(&sphere.centre, &at).1.dot(&velocity));
                leaps += f64::from(link.is_leap(range.distance_m, rate, noise_m));
                reading.sphere = sphere.with_jitter(link.jitter.into());
                reading.usual_excess = link.excess.into();
                reading.likeness = link.record(range.distance_m, rate, speed, sphere.long);
            }
            readings.push(reading);
        }
        let share = self.share(readings);
        self.leaps += (leaps / readings.len() as f64 - self.leaps) * share;
        self.upset_rounds -= share;
        if self.leaps > UPSET_SHARE {
            self.upset_rounds = UPSET_ROUNDS;
            self.links.iter_mut().for_each(Link::restart);
        }
    }

    /// What the round says about a position near `at`. The part of a residual that `blur`, the covariance of
    /// `at`, can explain does not count against the range.
    fn weigh(&self, site: &Site, readings: &[Reading], at: Vector, blur: &Matrix) -> Evidence {
        // Errors last from round to round, so the prior must count once for each full set of anchors.
        let mut evidence = site.layout.prior(&at).scaled(self.share(readings) * site.persistence);
        for Reading { sphere, usual_excess, likeness, .. } in readings {
            let (length, direction) = site.layout.sight(&sphere.centre, &at);
            let residual = sphere.radius - length;
            let own =
                excess(residual) * sphere.long / (sphere.long + direction.dot(&(blur * direction)).max(0.0));
            evidence.add(&direction, residual, sphere.weight_among(residual, own, *usual_excess, *likeness));
        }
        evidence
    }

    fn share(&self, readings: &[Reading]) -> f64 {
        (readings.len() as f64 / self.heard() as f64).min(1.0)
    }

    fn note_residuals(&mut self, readings: &[Reading], position: &Vector) {
        let share = 1.0 / self.heard() as f64;
        for reading in readings {
            let residual = reading.sphere.residual(position);
            let own = excess(residual);
            if let Some(index) = reading.link {
                self.links[index].excess = (own + (reading.usual_excess - own) * reading.likeness) as f32;
            }
            self.review.count(residual, reading.sphere.short, share);
        }
    }
}
