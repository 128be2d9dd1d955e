//! An interacting multiple-model Kalman filter over a tag's position, its velocity and each link's lasting error.
//!
//! It knows nothing of anchors: ranges arrive linearised. It uses `geometry` and `model`.

mod gaussians;
mod per_model;

use gaussians::Gaussians;
use nalgebra::SMatrix;
use per_model::PerModel;

use crate::geometry::{Matrix, Vector};
use crate::model::mixture::Normal;
use crate::model::motion::{DWELL_S, MOTION_MODELS, Transition, VERTICAL_SHARE};
use crate::model::noise::Decorrelation;

/// The most links that a filter holds. Its work grows with the cube of this.
pub const MOST_LINKS: usize = 16;
/// A link's error counts as measured once its variance is below this share of its prior's.
const NARROWED: f64 = 0.97;
/// A stand-in whose precision would change by less than this share keeps it, which saves most of the work.
const LEAST_CHANGE: f64 = 0.1;

/// A range, linearised around some position.
#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    pub link: usize,
    pub jacobian: Vector,
    /// What the Jacobian times the position, plus the link's error, was measured to be.
    pub value: f64,
    pub variance: f64,
}

#[derive(Clone, Debug)]
pub struct Filter {
    axes: usize,
    /// Over the position, the velocity, and the links' errors.
    models: Gaussians,
    weights: PerModel,
    /// The prior of each link's error, which the errors' Gauss-Markov process keeps stationary.
    stand_ins: Vec<Normal>,
}

impl Filter {
    pub fn new(axes: usize, position: &Vector, variance: f64) -> Self {
        let (mut models, speeds) = (Gaussians::default(), PerModel(MOTION_MODELS.map(|motion| motion.speed)));
        (0..axes).for_each(|axis| models.push(position[axis], variance.into()));
        (0..axes).for_each(|axis| models.push(0.0, speeds * speeds * share(axis)));
        Self { axes, models, weights: (1.0 / MOTION_MODELS.len() as f64).into(), stand_ins: Vec::new() }
    }

    fn state_of(&self, link: usize) -> usize {
        2 * self.axes + link
    }

    pub fn add_link(&mut self, prior: Normal) {
        self.models.push(prior.mean, prior.variance.into());
        self.stand_ins.push(prior);
    }

    pub fn remove_link(&mut self, link: usize) {
        self.models.remove(self.state_of(link));
        self.stand_ins.remove(link);
    }

    /// Forgets what is known of a link's error.
    pub fn redraw_link(&mut self, link: usize, prior: Normal) {
        self.models.reset(self.state_of(link), prior.mean, prior.variance);
        self.stand_ins[link] = prior;
    }

    pub fn stand_in(&self, link: usize) -> Normal {
        self.stand_ins[link]
    }

    fn average(&self, values: PerModel) -> f64 {
        (values * self.weights).sum()
    }

    fn vector(&self, first: usize) -> Vector {
        let part = |axis| if axis < self.axes { self.average(self.models.mean[first + axis]) } else { 0.0 };
        Vector::new(part(0), part(1), part(2))
    }

    /// With a height of zero in 2D.
    pub fn position(&self) -> Vector {
        self.vector(0)
    }

    pub fn velocity(&self) -> Vector {
        self.vector(self.axes)
    }

    pub fn position_covariance(&self) -> Matrix {
        self.covariance()
    }

    /// Of the position, and of the velocity after it if there is room.
    pub fn covariance<const N: usize>(&self) -> SMatrix<f64, N, N> {
        let state = |index: usize| index / 3 * self.axes + index % 3;
        let apart: [_; N] = std::array::from_fn(|index| {
            (index % 3 < self.axes)
                .then(|| self.models.mean[state(index)])
                .map(|mean| mean - self.average(mean))
        });
        let mut covariance = SMatrix::zeros();
        for (a, b) in (0..N).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            if let Some((of_a, of_b)) = apart[a].zip(apart[b]) {
                covariance[(a, b)] = self.average(self.models.at(state(a), state(b)) + of_a * of_b);
                covariance[(b, a)] = covariance[(a, b)];
            }
        }
        covariance
    }

    /// The position's horizontal variance under the liveliest motion model.
    pub fn widest_position_variance(&self) -> f64 {
        (self.models.at(0, 0) + self.models.at(1, 1)).max()
    }

    /// What the ranges say about a link's error, without its prior. Nothing, if they hardly narrow it.
    pub fn cavity(&self, link: usize) -> Option<Normal> {
        let (state, prior) = (self.state_of(link), &self.stand_ins[link]);
        let posterior = Normal {
            mean: self.average(self.models.mean[state]),
            variance: self.average(self.models.at(state, state)),
        };
        (posterior.variance < NARROWED * prior.variance).then(|| posterior.without(prior))
    }

    /// Lets time pass.
    pub fn predict(&mut self, elapsed_s: f64, decorrelation: Decorrelation) {
        // The same for every model, or the one at rest would win by expecting less drift.
        let kept = (-elapsed_s * decorrelation.rate(self.velocity().norm())).exp();
        let change = elapsed_s / (elapsed_s + DWELL_S);
        let arriving = change / MOTION_MODELS.len() as f64;
        let weights = self.weights * (1.0 - change) + arriving;
        self.models.mix(self.weights, PerModel::from(arriving) / weights);
        self.weights = weights;

        let (axes, steps) = (self.axes, MOTION_MODELS.map(|motion| motion.over(elapsed_s)));
        let each = |part: fn(&Transition) -> f64| PerModel(steps.each_ref().map(part));
        (0..axes).for_each(|axis| self.models.shear(axis, axes + axis, each(|step| step.travel_s)));
        let velocity_kept = each(|step| step.velocity_kept);
        self.models.scale(|state| {
            if state < axes {
                1.0.into()
            } else if state < 2 * axes {
                velocity_kept
            } else {
                kept.into()
            }
        });
        for axis in 0..axes {
            self.models.add(axis, axis, each(|step| step.position_noise) * share(axis));
            self.models.add(axis, axes + axis, each(|step| step.cross_noise) * share(axis));
            self.models.add(axes + axis, axes + axis, each(|step| step.velocity_noise) * share(axis));
        }
        for (state, prior) in (2 * axes..).zip(&self.stand_ins) {
            self.models.mean[state] += ((1.0 - kept) * prior.mean).into();
            self.models.add(state, state, ((1.0 - kept * kept) * prior.variance).into());
        }
    }

    fn terms(&self, range: &Measurement) -> [(usize, f64); 4] {
        [
            (self.state_of(range.link), 1.0),
            (0, range.jacobian.x),
            (1, range.jacobian.y),
            (2, range.jacobian.z),
        ]
    }

    fn combined(&self, innovations: PerModel, variances: PerModel) -> Normal {
        let mean = self.average(innovations);
        Normal { mean, variance: self.average(variances + (innovations - mean) * (innovations - mean)) }
    }

    /// The innovation of a range, over all the models.
    pub fn innovation(&self, range: &Measurement) -> Normal {
        let (terms, mut innovations, mut variances) =
            (self.terms(range), PerModel::from(range.value), PerModel::from(range.variance));
        for (index, &(state, weight)) in terms[..=self.axes].iter().enumerate() {
            innovations += self.models.mean[state] * -weight;
            variances += self.models.at(state, state) * (weight * weight);
            for &(other, other_weight) in &terms[..index] {
                variances += self.models.at(state, other) * (2.0 * weight * other_weight);
            }
        }
        self.combined(innovations, variances)
    }

    /// Takes a range, which may be an outlier: `outlier_likelihood` gives that for an innovation, times its prior
    /// odds. Returns the innovation, and the probability that the range was one.
    pub fn update(&mut self, range: &Measurement, outlier_likelihood: impl Fn(f64) -> f64) -> (Normal, f64) {
        let (expected, spread) = self.models.project(&self.terms(range)[..=self.axes]);
        let (innovations, variances) =
            (expected * -1.0 + range.value, spread.map(|spread| spread.max(0.0)) + range.variance);
        let innovation = self.combined(innovations, variances);
        let outlier = outlier_likelihood(innovation.mean);
        let likelihoods =
            innovations.zip_map(variances, |mean, variance| Normal { mean, variance }.density(0.0)) + 1e-100;
        let believed = likelihoods / (likelihoods + outlier);
        let steps = innovations / variances;
        let shrink = believed * (PerModel::from(1.0) / variances + (believed - 1.0) * steps * steps);
        self.models.correct(believed * steps, Some(shrink.map(|shrink| shrink.max(0.0))));

        let weights = self.weights * (likelihoods + outlier);
        let total = weights.sum();
        self.weights = (weights / total).map(|weight| weight.max(1e-30));
        (innovation, outlier / total)
    }

    /// Exchanges the prior of a link's error for another, as if it had held all along.
    pub fn exchange_stand_in(&mut self, link: usize, new: Normal) {
        let old = self.stand_ins[link];
        let (errors, variances) = self.models.project(&[(self.state_of(link), 1.0)]);
        // Going only part of the way keeps every model's covariance positive.
        let new = old.towards(
            &new,
            1.0 / ((1.0 / old.variance - 1.0 / new.variance) * variances.max() / 0.8).max(1.0),
        );
        let centre = self.average(errors);
        let new_slope = (new.mean - centre) / new.variance;
        let slope = new_slope - (old.mean - centre) / old.variance;
        if (old.variance / new.variance - 1.0).abs() < LEAST_CHANGE {
            self.stand_ins[link].mean = centre + old.variance * new_slope;
            self.models.correct(slope.into(), None);
        } else {
            self.stand_ins[link] = new;
            let precision = 1.0 / new.variance - 1.0 / old.variance;
            let scale = PerModel::from(1.0) / (variances * precision + 1.0);
            self.models.correct(scale * ((errors - centre) * -precision + slope), Some(scale * precision));
        }
    }

    /// Moves the position along a direction as a likelihood with the given log slope would, and the other states with it.
    pub fn pull(&mut self, direction: &Vector, slope: f64) {
        self.models.project(&[(0, direction.x), (1, direction.y), (2, direction.z)][..self.axes]);
        self.models.correct(slope.into(), None);
    }

    /// Moves the tag, and the links' errors with their priors, leaving the covariance as it is.
    pub fn shift(&mut self, way: &Vector, errors: impl Iterator<Item = f64>) {
        (0..self.axes).for_each(|axis| self.models.mean[axis] += way[axis].into());
        for ((state, prior), change) in (2 * self.axes..).zip(&mut self.stand_ins).zip(errors) {
            prior.mean += change;
            self.models.mean[state] += change.into();
        }
    }
}

/// The share of a horizontal variance that an axis has.
fn share(axis: usize) -> f64 {
    if axis == 2 { VERTICAL_SHARE * VERTICAL_SHARE } else { 1.0 }
}
