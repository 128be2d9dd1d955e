//! One step towards the site's most probable errors.

use nalgebra::DVector;

use super::fit::{Fit, Row};
use crate::Vector;
use crate::site::{LEAST_VARIANCE, Site};

/// The widths of the priors, as multiples of the noise: of the site's offset,
const OFFSET_WIDTH: f64 = 1.2;
/// of an anchor's bias,
const BIAS_WIDTH: f64 = 0.33;
/// and of the stretch over the typical distance,
const STRETCH_WIDTH: f64 = 6.0;
/// though no wider than this share of it.
const WIDEST_STRETCH: f64 = 0.035;
/// The power with which the priors of the offset and the biases fall off.
const PRIOR_TAIL: f64 = 4.0;
/// The mean weighted squared residual when the variance is right. It is below 1 since weights shrink as
/// residuals grow.
const MISFIT_PER_RANGE: f64 = 0.68;
/// The belief that an anchor is as rough as the rest, in samples.
const ROUGHNESS_PRIOR: f64 = 5.0;
/// The belief in the expected variance, in samples.
const VARIANCE_PRIOR: f64 = 3.0;
/// The variance is expected to be the user's, or this many times the jitter if that is less,
const USUAL_JITTERS: f64 = 16.0;
/// and is at least this many times the jitter.
const LEAST_JITTERS: f64 = 0.4;

/// A Gauss-Newton step on the anchors' biases, the offset and the stretch. The places' positions are
/// eliminated (a Schur complement), so what a shift of the tag could explain as well teaches nothing.
pub fn biases(site: &mut Site, fit: &Fit) {
    // The unknowns, all in metres: each anchor's bias, the offset, and the stretch over the typical distance.
    let (offset, stretch) = (site.stations.len(), site.stations.len() + 1);
    let typical_m = site.typical_m;
    let biases = site.stations.iter().map(|station| station.map_or(0.0, |station| station.bias_m));
    let values = DVector::from_iterator(stretch + 1, biases.chain([site.offset_m, site.stretch * typical_m]));

    // The priors scale with the noise, so ranges that fit exactly as they are stay uncorrected.
    let noise = site.variance.min(site.nominal_variance()).sqrt();
    let prior = values.map_with_location(|index, _, value| {
        // Far anchors are often all behind walls, which a stretch would mimic, so its prior has no heavy tail.
        if index == stretch {
            return (STRETCH_WIDTH * noise).min(WIDEST_STRETCH * typical_m).powi(-2);
        }
        let width = noise * if index == offset { OFFSET_WIDTH } else { BIAS_WIDTH };
        1.0 / (width * width + value * value / PRIOR_TAIL)
    });

    let spread = |sum: &mut DVector<f64>, row: &Row, amount: f64| {
        sum[row.sample.anchor] += amount;
        sum[offset] += amount;
        sum[stretch] += amount * row.length / typical_m;
    };
    let mut diagonal = prior.clone();
    for (block, rows) in fit.places() {
        rows.iter().for_each(|row| spread(&mut diagonal, row, block.share * row.weight));
    }
    let mut slope = -prior.component_mul(&values);
    unexplained(fit, |row| row.residual, |row, amount| spread(&mut slope, row, amount));
    let step = conjugate_gradients(slope, &diagonal, |change| {
        let mut image = prior.component_mul(change);
        let effect =
            |row: &Row| change[row.sample.anchor] + change[offset] + change[stretch] * row.length / typical_m;
        unexplained(fit, effect, |row, amount| spread(&mut image, row, amount));
        image
    });

    if step.sum().is_finite() {
        for (station, change) in site.stations.iter_mut().zip(&step) {
            station.iter_mut().for_each(|station| station.bias_m += change);
        }
        site.offset_m += step[offset];
        site.stretch = (site.stretch + step[stretch] / typical_m).clamp(-0.3, 0.5);
    }
}

/// Hands over, for each row, the weighted part of `error` that moving its place cannot take up.
fn unexplained(fit: &Fit, error: impl Fn(&Row) -> f64, mut take: impl FnMut(&Row, f64)) {
    for (block, rows) in fit.places() {
        let shift = block.covariance
            * rows.iter().map(|row| row.direction * (row.weight * error(row))).sum::<Vector>();
        for row in rows {
            take(row, block.share * row.weight * (error(row) - row.direction.dot(&shift)));
        }
    }
}

/// Solves a positive definite system roughly, without forming its matrix, which would grow with the square
/// of the number of anchors.
fn conjugate_gradients(
    mut remainder: DVector<f64>,
    diagonal: &DVector<f64>,
    multiply: impl Fn(&DVector<f64>) -> DVector<f64>,
) -> DVector<f64> {
    let mut solution = DVector::zeros(remainder.len());
    let mut search = remainder.component_div(diagonal);
    let mut size = remainder.dot(&search);
    for _ in 0..10 {
        if size < 1e-6 {
            break;
        }
        let image = multiply(&search);
        let stride = size / search.dot(&image);
        solution += &search * stride;
        remainder -= image * stride;
        let scaled = remainder.component_div(diagonal);
        let next = remainder.dot(&scaled);
        search = scaled + search * (next / size);
        size = next;
    }
    solution
}

/// Weighted squared residuals, and what they would sum to if the variance behind the weights were right.
#[derive(Clone, Copy, Default)]
struct Misfit {
    found: f64,
    expected: f64,
}

/// A fixed-point step on the site's variance and each anchor's roughness.
pub fn variances(site: &mut Site, fit: &Fit) {
    let mut anchors = vec![Misfit::default(); site.stations.len()];
    let mut all = Misfit::default();
    let (mut log_jitter, mut support) = (0.0, 0.0);
    for (block, rows) in fit.places() {
        for row in rows.iter().filter(|row| site.trusts(row.sample.anchor)) {
            let leverage = row.weight * row.direction.dot(&(block.covariance * row.direction));
            for misfit in [&mut anchors[row.sample.anchor], &mut all] {
                misfit.found += block.share * row.weight * row.residual * row.residual;
                misfit.expected += block.share * (1.0 - leverage).max(0.0) * MISFIT_PER_RANGE;
            }
            let weight = if row.sample.count > 1.2 { block.share } else { 0.0 };
            log_jitter += weight * (row.sample.jitter.max(0.0) + 1e-6).ln();
            support += weight;
        }
    }
    if !(all.found + all.expected + log_jitter).is_finite() {
        return;
    }

    let usual = (all.found / all.expected.max(1e-9)).max(1e-9);
    for (station, misfit) in site.stations.iter_mut().zip(anchors) {
        if let Some(station) = station {
            let found = station.roughness * misfit.found / usual;
            station.roughness =
                ((found + ROUGHNESS_PRIOR) / (misfit.expected + ROUGHNESS_PRIOR)).clamp(0.1, 100.0);
        }
    }

    // A geometric mean, which a few flickering links do not move.
    let jitter = if support > 0.0 { (log_jitter / support).exp() } else { site.nominal_variance() };
    let expected = site.nominal_variance().min(jitter * USUAL_JITTERS);
    site.note_jitter(jitter);
    let seen = site.variance * all.found;
    site.variance = ((seen + VARIANCE_PRIOR * expected) / (all.expected + VARIANCE_PRIOR))
        .max(jitter * LEAST_JITTERS)
        .max(LEAST_VARIANCE);
    site.persistence = ((seen / site.variance + 1.0) / (all.expected + 1.0)).clamp(0.1, 1.0);
}
