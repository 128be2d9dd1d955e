//! The errors that all of a tag's ranges share: an offset, a scale, and the tag's unknown depth below level anchors.
//! They are the three parts of a [`Vector`], in that order, and the depth is squared.

use std::ops::{Add, Mul, Sub};

use crate::geometry::{Layout, Matrix, Vector};

/// The prior of each is a mixture of Gaussians around zero, whose components are a weight and a spread.
type Components<const N: usize> = [(f64, f64); N];

/// Boards that were calibrated well, roughly, or not for this site. The spread is the greater of so many times the
/// white noise, since a noisy radio is harder to calibrate, and so many metres.
const OFFSETS: [(f64, f64, f64); 3] = [(0.6, 0.8, 0.02), (0.35, 2.5, 0.2), (0.05, 2.5, 3.0)];
/// White noise beyond this is NLOS error that changes fast, and says no more about the boards.
const NOISIEST_M: f64 = 1.0;
/// The spread in metres of the offset of boards that were never calibrated.
const UNCALIBRATED_M: f64 = 100.0;
/// A good clock and survey, or a radio whose errors grow with distance.
const SCALES: Components<2> = [(0.7, 0.002), (0.3, 0.05)];
/// In m²: a tag level with the anchors, or below a ceiling.
const DEPTHS: Components<2> = [(0.5, 0.1), (0.5, 8.0)];
/// How the tags of one site differ, unless their ranges show more.
const BETWEEN_TAGS: Vector = Vector::new(0.05, 0.0, 1.0);

/// A Gaussian belief about a calibration.
#[derive(Clone, Copy, Debug, Default)]
pub struct Calibration {
    pub mean: Vector,
    pub covariance: Matrix,
}

/// A range that the model expects, with its Jacobians.
pub struct Prediction {
    pub range_m: f64,
    /// The straight distance behind it.
    pub distance_m: f64,
    pub by_position: Vector,
    pub by_calibration: Vector,
}

/// The range from an anchor to a tag, before the link's own error.
#[inline]
pub fn predict(layout: &Layout, anchor: &Vector, tag: &Vector, calibration: &Vector) -> Prediction {
    let (offset_m, scale, depth_squared) = (calibration.x, 1.0 + calibration.y, calibration.z);
    let line = tag - anchor;
    let distance_m = (line.norm_squared() + depth_squared.max(0.0)).sqrt();
    // The root is steep near an anchor, where the depth would seem better known than it is.
    let by_depth = if layout.level_is_assumed { 0.5 / distance_m.max(1.0) } else { 0.0 };
    Prediction {
        range_m: scale * distance_m + offset_m + by_depth * depth_squared.min(0.0),
        distance_m,
        by_position: layout.free(line) * (scale / distance_m.max(1e-9)),
        by_calibration: Vector::new(1.0, distance_m, by_depth),
    }
}

/// What ranges say about a calibration: a Gaussian likelihood in information form.
#[derive(Clone, Copy, Debug, Default)]
pub struct CalibrationEvidence {
    information: Matrix,
    shift: Vector,
}

impl CalibrationEvidence {
    /// The evidence that turned one belief into another.
    pub fn between(prior: &Calibration, posterior: &Calibration) -> Self {
        let natural = |belief: &Calibration| {
            belief
                .covariance
                .try_inverse()
                .map(|information| Self { information, shift: information * belief.mean })
        };
        natural(posterior).zip(natural(prior)).map(|(after, before)| after - before).unwrap_or_default()
    }

    /// What this evidence about one tag says about another.
    pub fn for_other_tags(&self, is_uncalibrated: bool) -> Self {
        let spreads = BETWEEN_TAGS + Vector::x() * if is_uncalibrated { UNCALIBRATED_M } else { 0.0 };
        let blur =
            Matrix::identity() + self.information * Matrix::from_diagonal(&spreads.component_mul(&spreads));
        let kept = blur.try_inverse().unwrap_or_default();
        Self { information: kept * self.information, shift: kept * self.shift }
    }

    /// The posterior under one Gaussian prior, if it is a proper one.
    fn under(&self, spreads: &Vector) -> Option<Calibration> {
        let information = self.information + Matrix::from_diagonal(&spreads.map(|spread| spread.powi(-2)));
        let covariance = information.try_inverse().filter(|inverse| inverse.diagonal().min() > 0.0)?;
        Some(Calibration { mean: covariance * self.shift, covariance })
    }
}

/// The belief about a calibration before any range.
#[derive(Clone, Copy, Debug)]
pub struct CalibrationPrior {
    pub white_noise_m: f64,
    pub depth_is_unknown: bool,
    pub is_uncalibrated: bool,
}

impl CalibrationPrior {
    /// The posterior's mean and covariance.
    pub fn posterior(&self, evidence: &CalibrationEvidence) -> Calibration {
        self.weigh(evidence).0
    }

    /// The belief from past evidence alone, under the one Gaussian prior that best suits the past and the present.
    pub fn cavity(&self, past: &CalibrationEvidence, present: &CalibrationEvidence) -> Calibration {
        let (posterior, spreads) = self.weigh(&(*past + *present));
        past.under(&spreads).unwrap_or(posterior)
    }

    fn components(&self) -> impl Iterator<Item = (f64, Vector)> {
        let offsets = OFFSETS.map(|(weight, times, least_m)| {
            (
                weight,
                if self.is_uncalibrated {
                    UNCALIBRATED_M
                } else {
                    (times * self.white_noise_m.min(NOISIEST_M)).max(least_m)
                },
            )
        });
        let depths = if self.depth_is_unknown { &DEPTHS[..] } else { &DEPTHS[..1] };
        let pairs = offsets.into_iter().flat_map(|offset| SCALES.map(|scale| (offset, scale)));
        pairs.flat_map(move |(offset, scale)| {
            depths
                .iter()
                .map(move |depth| (offset.0 * scale.0 * depth.0, Vector::new(offset.1, scale.1, depth.1)))
        })
    }

    /// The posterior, and the typical spreads of the prior's components under it.
    fn weigh(&self, evidence: &CalibrationEvidence) -> (Calibration, Vector) {
        let (mut total, mut best_fit) = (0.0, f64::MIN);
        let (mut first, mut second, mut roots) = (Vector::zeros(), Matrix::zeros(), Vector::zeros());
        for (weight, spreads) in self.components() {
            let Some(Calibration { mean, covariance }) = evidence.under(&spreads) else { continue };
            let fit = 0.5 * mean.dot(&evidence.shift);
            // Counting from the best fit so far keeps the exponentials finite.
            let rescale = (best_fit - fit).min(0.0).exp();
            best_fit = best_fit.max(fit);
            let weight = weight * (fit - best_fit).exp() * covariance.determinant().max(0.0).sqrt()
                / spreads.product();
            total = total * rescale + weight;
            first = first * rescale + mean * weight;
            second = second * rescale + (covariance + mean * mean.transpose()) * weight;
            // A plain mean would be all the widest component's, however unlikely that is.
            roots = roots * rescale + spreads.map(f64::sqrt) * weight;
        }
        if !total.is_normal() {
            return self.weigh(&CalibrationEvidence::default());
        }
        let mean = first / total;
        (
            Calibration { mean, covariance: second / total - mean * mean.transpose() },
            (roots / total).map(|root| root * root),
        )
    }
}

impl Add for CalibrationEvidence {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { information: self.information + other.information, shift: self.shift + other.shift }
    }
}

impl Sub for CalibrationEvidence {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for CalibrationEvidence {
    type Output = Self;

    fn mul(self, share: f64) -> Self {
        Self { information: self.information * share, shift: self.shift * share }
    }
}
