//! Checks a track against its latest ranges alone, so that it recovers from a bad start, a gap or a jump.

use super::links::Link;
use super::{Step, Track};
use crate::Vector;
use crate::evidence::horizontal;
use crate::learner::Sample;
use crate::motion::Motion;
use crate::site::Site;
use crate::snapshot::{MEETING_M, Snapshot};
use crate::sphere::Sphere;

/// Reviews start a round apart, and grow to this many rounds apart.
const LONGEST_PAUSE: f64 = 8.0;
/// No wall explains a range that is this many deviations too short, so it brings the next review forward.
const ALARM_DEVIATIONS: f64 = 4.0;
/// The track is doubted if another position has a log-likelihood that is higher by this much,
const DOUBT: f64 = 7.0;
/// or by this much if the ranges have no noise that could account for more,
const LEAST_DOUBT: f64 = 0.2;
/// and is moved there after this many doubts in a row.
const MOST_DOUBTS: u8 = 3;
/// How fast an old range goes stale, in m/s, after allowing for the known motion.
const STALENESS: f64 = 0.3;
/// A young track is also doubted if another peak is higher than its own by this much.
const RIVAL_DOUBT: f64 = 0.7;
/// An alarming range counts as this many towards the next review.
const ALARM_HASTE: f64 = 20.0;
/// One set of ranges may hold a long one that nothing shows up yet, so a track starts with this many times
/// its covariance.
const FIRST_WIDENING: f64 = 3.0;
/// The variances describe the peak of the error distribution; its tail and the errors in what has been learned
/// make a position's mean squared error about this many times greater.
const LASTING_WIDENING: f64 = 2.5;

#[derive(Clone, Debug, Default)]
pub struct Review {
    pause: f64,
    rounds_since: f64,
    doubts: u8,
    lasting: f64,
}

impl Review {
    /// Counts a range, which is `share` of a round.
    pub fn count(&mut self, residual: f64, variance: f64, share: f64) {
        let alarming = residual < 0.0 && residual * residual > ALARM_DEVIATIONS * ALARM_DEVIATIONS * variance;
        self.rounds_since += if alarming { share * ALARM_HASTE } else { share };
    }

    fn is_due(&self) -> bool {
        // The shares of one round may sum to just under 1.
        self.rounds_since + 0.01 >= if self.doubts > 0 { 1.0 } else { self.pause }
    }
}

impl Track {
    /// Starts the track at the best position for its latest ranges.
    pub(super) fn start(&mut self, site: &Site, hint: Option<Vector>, spheres: &mut Vec<Sphere>) -> Step {
        let snapshot = self.snapshot(site, spheres);
        // An exact meeting outweighs the belief that tags are among the anchors, unless its mirror image
        // meets too.
        let exact = snapshot.meeting_point().filter(|at| snapshot.twin(at, 2.0 * MEETING_M).is_none());
        let position = exact.unwrap_or_else(|| snapshot.solve(hint).0);
        let covariance = snapshot.evidence(&position).covariance();
        self.motion = Some(Motion::new(position, covariance * FIRST_WIDENING, site.layout.dimensions));
        self.links.iter_mut().for_each(|link| link.excess = 0.0);
        self.lost = false;
        let (lasting, mirrored) = lasting_error(site, &snapshot, &position);
        self.review = Review { pause: 1.0, lasting, ..Review::default() };
        Step {
            position,
            passing: horizontal(&covariance),
            lasting,
            share: 1.0,
            restarted: true,
            overruled: false,
            confirmed: true,
            mirrored,
        }
    }

    /// Ends a round, with a review if one is due.
    pub(super) fn conclude(
        &mut self,
        site: &Site,
        position: Vector,
        passing: f64,
        spheres: &mut Vec<Sphere>,
    ) -> Step {
        let lasting = self.review.lasting;
        let step = Step {
            position,
            passing,
            lasting,
            share: 1.0,
            restarted: false,
            overruled: false,
            confirmed: false,
            mirrored: false,
        };
        if !self.review.is_due() || self.heard() < site.layout.dimensions.anchors_needed() {
            return step;
        }
        let snapshot = self.snapshot(site, spheres);
        let cost = snapshot.cost(&position);
        let margin = LEAST_DOUBT.max(DOUBT * site.layout.firmness);
        // A young track has no history to set against a better fit elsewhere.
        let rival_margin = if self.review.pause < LONGEST_PAUSE { margin.min(RIVAL_DOUBT) } else { margin };
        let doubted = cost > rival_margin && {
            let best = snapshot.solve(None).1;
            cost - best > margin
                || (cost - best > rival_margin
                    && snapshot.cost(&snapshot.descend(position, 4)) - best > rival_margin)
        };
        let (lasting, mirrored) = lasting_error(site, &snapshot, &position);
        let doubts = if doubted { self.review.doubts + 1 } else { 0 };
        if doubts >= MOST_DOUBTS {
            return Step { overruled: true, ..self.start(site, Some(position), spheres) };
        }
        let pause = (self.review.pause + 1.0).min(LONGEST_PAUSE);
        self.review = Review { pause, rounds_since: 0.0, doubts, lasting };
        Step { lasting, confirmed: !doubted, mirrored, ..step }
    }

    /// The latest range to each anchor.
    pub(super) fn snapshot<'a>(&self, site: &'a Site, spheres: &'a mut Vec<Sphere>) -> Snapshot<'a> {
        spheres.clear();
        spheres.extend(self.drifts(site).filter_map(|(link, drift_m)| {
            let sphere = site.sphere(link.anchor.into(), f64::from(link.last_m) + drift_m)?;
            let stale = (STALENESS * f64::from(link.age_s)).powi(2);
            Some(Sphere { long: sphere.long + stale, short: sphere.short + stale, ..sphere })
        }));
        Snapshot { layout: &site.layout, spheres }
    }

    /// The mean range to each anchor, for learning the site's errors.
    pub fn samples(&self, site: &Site) -> impl Iterator<Item = Sample> {
        self.drifts(site).map(|(link, drift_m)| Sample {
            anchor: link.anchor.into(),
            range_m: f64::from(link.mean_m) + drift_m,
            jitter: link.jitter.into(),
            count: link.count.into(),
        })
    }

    /// Each link, with how much the tag's motion has lengthened it since its last range.
    fn drifts(&self, site: &Site) -> impl Iterator<Item = (&Link, f64)> {
        let moving = self.motion.as_ref().map(|motion| (motion.position().0, motion.velocity()));
        self.links.iter().map(move |link| match (moving, site.position(link.anchor.into())) {
            (Some((at, velocity)), Some(anchor)) if link.age_s > 0.0 => {
                (link, site.layout.sight(&anchor, &at).1.dot(&velocity) * f64::from(link.age_s))
            }
            _ => (link, 0.0),
        })
    }
}

/// The mean squared horizontal error that averaging cannot remove, and whether a mirror image fits as well.
fn lasting_error(site: &Site, snapshot: &Snapshot, at: &Vector) -> (f64, bool) {
    let geometry = horizontal(&snapshot.evidence(at).covariance()) * site.persistence * LASTING_WIDENING;
    let aside = snapshot.twin(at, site.variance.sqrt()).map_or(Vector::zeros(), |twin| twin - at);
    // Either image may be the true one.
    (geometry + aside.xy().norm_squared() / 2.0, aside.norm() > 2.0 * site.settings.noise_m)
}
