//! The position and calibration that one set of simultaneous ranges gives, with no help from a tag's past.
//!
//! This is Gauss-Newton with expectation propagation: each link's error has a Gaussian stand-in, which is matched
//! again and again to the site's mixture, given what the other links say. It uses `geometry` and `model`.

use nalgebra::{Matrix6, Vector6};

use crate::geometry::{Layout, Matrix, Observation, Vector};
use crate::model::SiteModel;
use crate::model::calibration::{Calibration, predict};
use crate::model::mixture::{Mixture, Normal, nlos_scale};
use crate::model::placement::{Placement, Pull};

/// Two solutions are different modes if their squared Mahalanobis distance is more than this.
pub const DISTINCT: f64 = 9.0;
const MOST_ITERATIONS: usize = 12;
/// The search ends once its squared step is this share of the position's variance. It has failed if the share is 1.
const SETTLED: f64 = 0.01;
/// What a failed search loses in log evidence, so that any other solution comes before it.
const FAILED: f64 = 1e6;
/// An iteration moves each stand-in this share of the way to its match, so that they do not swing.
const DAMPING: f64 = 0.7;

/// Where a solution starts.
#[derive(Clone, Copy, Debug)]
pub struct Guess {
    pub position: Vector,
    /// In m², along any direction.
    pub variance: f64,
}

/// What a snapshot found about one link.
#[derive(Clone, Copy, Debug)]
pub struct LinkFit {
    pub stand_in: Normal,
    /// The link's error according to the other links.
    pub cavity: Normal,
    pub nlos_scale: f64,
    /// The Jacobian of the range, and the range's excess over its prediction, at the linearisation point.
    jacobian: Vector6<f64>,
    residual_m: f64,
    white_variance: f64,
}

/// A solved set of ranges.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub position: Vector,
    pub calibration: Calibration,
    pub links: Vec<LinkFit>,
    /// Of the position and then the calibration.
    covariance: Matrix6<f64>,
    /// The log of the marginal likelihood, by which solutions of the same ranges compare.
    pub log_evidence: f64,
    /// The evidence that the site's tags keep to the room.
    pub log_odds_in_room: f64,
    has_converged: bool,
}

/// The ranges, and what is believed before they are seen.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub layout: &'a Layout,
    pub observations: &'a [Observation],
    pub calibration: &'a Calibration,
    pub errors: &'a Mixture,
    pub placement: Placement,
}

/// A Gaussian over the step from the linearisation point.
struct Posterior {
    step: Vector6<f64>,
    covariance: Matrix6<f64>,
    squares: f64,
    determinant: f64,
}

impl Posterior {
    /// The step along a Jacobian, and its covariance with the state.
    fn along(&self, jacobian: &Vector6<f64>) -> (Normal, Vector6<f64>) {
        let gain = self.covariance * jacobian;
        (Normal { mean: jacobian.dot(&self.step), variance: jacobian.dot(&gain).max(1e-12) }, gain)
    }

    fn observe(&mut self, jacobian: &Vector6<f64>, measured: &Normal) {
        let (expected, gain) = self.along(jacobian);
        let (innovation, variance) = (measured.mean - expected.mean, expected.variance + measured.variance);
        let gain_over = gain / variance;
        self.step += gain_over * innovation;
        self.covariance -= gain_over * gain.transpose();
        self.squares += innovation * innovation / variance;
        self.determinant *= std::f64::consts::TAU * variance;
    }
}

impl LinkFit {
    /// What the link measures of the step, under its stand-in.
    fn measured(&self) -> Normal {
        Normal {
            mean: self.residual_m - self.stand_in.mean,
            variance: self.stand_in.variance + self.white_variance,
        }
    }

    fn find_cavity(&mut self, expected: &Normal) {
        let others = expected.without(&self.measured());
        self.cavity =
            Normal { mean: self.residual_m - others.mean, variance: others.variance + self.white_variance };
    }
}

impl<'a> Problem<'a> {
    pub fn new(
        layout: &'a Layout,
        site: &'a SiteModel,
        observations: &'a [Observation],
        calibration: &'a Calibration,
    ) -> Self {
        Self { layout, observations, calibration, errors: site.regimes.mixture(), placement: site.placement }
    }

    /// The mode nearest to a guess, if the search converges.
    pub fn solve(&self, guess: Guess) -> Option<Snapshot> {
        self.solve_from(guess, self.calibration.mean.x)
    }

    /// The same, with a guess at the offset too.
    pub fn solve_from(&self, guess: Guess, offset_m: f64) -> Option<Snapshot> {
        Some(self.attempt(guess, offset_m)).filter(|snapshot| snapshot.has_converged && snapshot.is_finite())
    }

    /// Wherever the search ends.
    pub fn attempt(&self, guess: Guess, offset_m: f64) -> Snapshot {
        let (mut position, mut calibration) = (guess.position, self.calibration.mean);
        calibration.x = offset_m;
        let mut links: Vec<_> =
            self.observations.iter().map(|seen| self.first_fit(seen, &guess, &calibration)).collect();
        let (mut iterations, mut spread) = (0, 0.0);
        loop {
            let (mut posterior, pull) = self.linearise(&position, &calibration, spread, &mut links);
            iterations += 1;
            spread = posterior.covariance.fixed_view::<3, 3>(0, 0).trace();
            let moved = posterior.step.xyz().norm_squared() / spread;
            let is_last = iterations == MOST_ITERATIONS || (iterations > 2 && moved < SETTLED);
            if !is_last {
                self.propagate(&mut posterior, &mut links);
            }
            position += posterior.step.xyz();
            calibration += posterior.step.fixed_rows::<3>(3);
            if is_last {
                let log_evidence = self.log_evidence(&posterior, &mut links) + pull.likelihood.ln();
                let covariance = posterior.covariance;
                return Snapshot {
                    position,
                    calibration: Calibration {
                        mean: calibration,
                        covariance: covariance.fixed_view::<3, 3>(3, 3).into(),
                    },
                    links,
                    log_odds_in_room: pull.log_odds,
                    covariance,
                    log_evidence: if moved < 1.0 { log_evidence } else { log_evidence - FAILED },
                    has_converged: moved < 1.0,
                };
            }
        }
    }

    fn first_fit(&self, seen: &Observation, guess: &Guess, calibration: &Vector) -> LinkFit {
        let expected = predict(self.layout, &seen.from, &guess.position, calibration);
        let shared = expected.by_calibration.dot(&(self.calibration.covariance * expected.by_calibration));
        let residual_m = seen.distance_m - expected.range_m;
        let cavity = Normal { mean: residual_m, variance: guess.variance + shared + seen.variance };
        let nlos_scale = nlos_scale(expected.distance_m, seen.nlos_factor);
        let stand_in = self.errors.matched(&cavity, nlos_scale).stand_in;
        LinkFit {
            stand_in,
            cavity,
            nlos_scale,
            jacobian: Vector6::zeros(),
            residual_m,
            white_variance: seen.variance,
        }
    }

    /// The posterior under the present stand-ins, and what the placement prior did to it. `spread` is the
    /// position's variance in the last iteration.
    fn linearise(
        &self,
        position: &Vector,
        calibration: &Vector,
        spread: f64,
        links: &mut [LinkFit],
    ) -> (Posterior, Pull) {
        // The position has no prior. This one, around the last iterate, only limits the step.
        let reach = self.layout.cloud.radius().powi(2) + 1.0;
        let nearest = self
            .observations
            .iter()
            .map(|seen| (seen.from - position).norm_squared())
            .fold(f64::MAX, f64::min);
        let trust = reach + nearest / 4.0;
        let mut posterior = Posterior {
            step: Vector6::zeros(),
            covariance: Matrix6::zeros(),
            squares: 0.0,
            determinant: 1.0,
        };
        posterior.step.fixed_rows_mut::<3>(3).copy_from(&(self.calibration.mean - calibration));
        posterior
            .covariance
            .fixed_view_mut::<3, 3>(0, 0)
            .set_diagonal(&self.layout.free(Vector::repeat(trust)));
        posterior.covariance.fixed_view_mut::<3, 3>(3, 3).copy_from(&self.calibration.covariance);
        for (seen, link) in self.observations.iter().zip(links) {
            let expected = predict(self.layout, &seen.from, position, calibration);
            link.jacobian.fixed_rows_mut::<3>(0).copy_from(&expected.by_position);
            link.jacobian.fixed_rows_mut::<3>(3).copy_from(&expected.by_calibration);
            link.residual_m = seen.distance_m - expected.range_m;
            link.nlos_scale = nlos_scale(expected.distance_m, seen.nlos_factor);
            // A range has no tangent at its anchor, and says little to a tag that may be on either side of that.
            link.white_variance = seen.variance
                + spread.powi(3) / (spread * spread + (2.0 * expected.distance_m).powi(4) + 1e-30);
            posterior.observe(&link.jacobian, &link.measured());
        }
        let (outside_m, outwards) = self.layout.outside(position);
        let (step, gain) = posterior.along(&Vector6::new(outwards.x, outwards.y, outwards.z, 0.0, 0.0, 0.0));
        let pull =
            self.placement.pull(&Normal { mean: outside_m + step.mean, ..step }, self.layout.cloud.radius());
        posterior.step += gain * pull.slope;
        posterior.covariance -= gain * pull.precision.min(0.9 / step.variance) * gain.transpose();
        // The evidence is that under a flat prior.
        posterior.determinant /= trust.powi(self.layout.axes() as i32);
        (posterior, pull)
    }

    /// The evidence under the stand-ins, corrected link by link to what the mixture gives. Leaves the cavities fresh.
    fn log_evidence(&self, posterior: &Posterior, links: &mut [LinkFit]) -> f64 {
        let (mut ratio, mut squares) = (1.0, 0.0);
        for link in links {
            link.find_cavity(&posterior.along(&link.jacobian).0);
            let gaussian = link.stand_in.widened(link.cavity.variance);
            ratio *= self.errors.matched(&link.cavity, link.nlos_scale).likelihood
                * (std::f64::consts::TAU * gaussian.variance).sqrt();
            // A stand-in that is still far from its match must not earn evidence by that.
            squares += ((link.cavity.mean - gaussian.mean).powi(2) / gaussian.variance).min(DISTINCT);
        }
        (ratio / posterior.determinant.sqrt()).max(f64::MIN_POSITIVE).ln()
            + 0.5 * (squares - posterior.squares)
    }

    /// Matches each stand-in in turn.
    fn propagate(&self, posterior: &mut Posterior, links: &mut [LinkFit]) {
        for link in links {
            let (expected, gain) = posterior.along(&link.jacobian);
            link.find_cavity(&expected);
            let matched = self.errors.matched(&link.cavity, link.nlos_scale);
            let old = link.measured();
            link.stand_in = link.stand_in.towards(&matched.stand_in, DAMPING);
            let new = link.measured();
            let precision = 1.0 / new.variance - 1.0 / old.variance;
            let pull = (new.mean - expected.mean) / new.variance - (old.mean - expected.mean) / old.variance;
            let scale = 1.0 / (1.0 + precision * expected.variance).max(1e-6);
            posterior.step += gain * (pull * scale);
            posterior.covariance -= gain * (precision * scale) * gain.transpose();
        }
    }
}

impl Snapshot {
    /// The most likely of some solutions.
    pub fn best(solutions: impl Iterator<Item = Self>) -> Option<Self> {
        solutions.max_by(|a, b| a.log_evidence.total_cmp(&b.log_evidence))
    }

    pub fn is_finite(&self) -> bool {
        (self.log_evidence + self.position.sum() + self.calibration.mean.sum() + self.covariance.sum())
            .is_finite()
    }

    pub fn position_covariance(&self) -> Matrix {
        self.covariance.fixed_view::<3, 3>(0, 0).into()
    }

    /// How the position moves with the calibration.
    pub fn sensitivity(&self) -> Matrix {
        self.covariance.fixed_view::<3, 3>(0, 3)
            * self.calibration.covariance.try_inverse().unwrap_or_default()
    }

    /// The squared Mahalanobis distance of a point, which has an uncertainty of its own.
    pub fn separation(&self, point: &Vector, covariance: &Matrix) -> f64 {
        let (way, spread) =
            (point - self.position, self.position_covariance() + covariance + Matrix::identity() * 1e-4);
        spread.try_inverse().map_or(0.0, |information| way.dot(&(information * way)))
    }
}
