//! Finds a common offset that is too large to reach by small steps.
//!
//! Boards that were never calibrated can read many metres long. The fit then settles on a tag outside the
//! anchors with its ranges called long. Solving a few places with the offset left free shows the way out.

use std::ops::RangeInclusive;

use super::Place;
use crate::Vector;
use crate::series::median;
use crate::site::{LEAST_FIRMNESS, Site};
use crate::snapshot::Snapshot;
use crate::sphere::Sphere;

/// About this many places are tried.
const TRIED: usize = 12;
/// The new offset must gain this much log-likelihood,
const LEAST_GAIN: f64 = 4.0;
/// leave at most this share of the cost,
const MOST_SHARE: f64 = 0.3;
/// and lie within these bounds. Far outside the anchors, any tag fits some negative offset.
const BOUNDS_M: RangeInclusive<f64> = -25.0..=200.0;
const LEAST_SPARE_RANGES: usize = 4;
const STEPS: usize = 8;

pub(super) fn try_offset(site: &mut Site, places: &mut [Place]) {
    let needed = site.layout.dimensions.anchors_needed();
    let tried = places.iter().step_by(places.len() / TRIED + 1).filter(|place| place.samples.len() > needed);
    let tried: Vec<_> =
        tried.filter(|place| place.samples.iter().all(|sample| site.trusts(sample.anchor))).collect();
    let cost = |site: &Site| -> f64 { tried.iter().map(|place| solve(site, place).1).sum() };
    // An offset that only brings a tag in among the anchors has gained nothing.
    let mut trial = site.clone();
    trial.layout.firmness = LEAST_FIRMNESS;
    let before = cost(&trial);
    if before < LEAST_GAIN {
        return;
    }
    trial.layout.firmness = 1.0;
    trial.unlearn();
    trial.offset_m = median(tried.iter().map(|place| free_offset(&trial, &spheres(&trial, place))).collect());
    let after = cost(&trial);
    // A misplaced anchor can pass for a negative offset, until enough ranges are there to tell them apart.
    let spare: usize = tried.iter().map(|place| place.samples.len() - needed).sum();
    let is_credible = trial.offset_m > -site.settings.noise_m || spare >= LEAST_SPARE_RANGES;
    if is_credible
        && BOUNDS_M.contains(&trial.offset_m)
        && before - after > LEAST_GAIN
        && after < MOST_SHARE * before
    {
        site.unlearn();
        site.offset_m = trial.offset_m;
        for place in places.iter_mut().filter(|place| place.samples.len() >= needed) {
            place.position = solve(site, place).0;
        }
    }
}

/// A place's corrected ranges, all with the same variance so that costs compare.
fn spheres(site: &Site, place: &Place) -> Vec<Sphere> {
    let variance = site.nominal_variance();
    let spheres = place.samples.iter().filter_map(|sample| site.sphere(sample.anchor, sample.range_m));
    spheres.map(|sphere| Sphere { long: variance, short: variance, ..sphere }).collect()
}

fn solve(site: &Site, place: &Place) -> (Vector, f64) {
    Snapshot { layout: &site.layout, spheres: &spheres(site, place) }.solve(None)
}

/// Least squares on the differences between the ranges, from the middle of the anchors.
fn free_offset(site: &Site, spheres: &[Sphere]) -> f64 {
    let count = spheres.len() as f64;
    let mut at = spheres.iter().map(|sphere| sphere.centre).sum::<Vector>() / count;
    at.z = site.layout.level;
    for _ in 0..STEPS {
        let direction = |sphere: &Sphere| site.layout.sight(&sphere.centre, &at).1;
        let mean_direction = spheres.iter().map(direction).sum::<Vector>() / count;
        let mut evidence = site.layout.prior(&at);
        for sphere in spheres {
            evidence.add(&(direction(sphere) - mean_direction), sphere.residual(&at), 1.0 / sphere.long);
        }
        at += evidence.covariance() * evidence.pull;
    }
    spheres.iter().map(|sphere| sphere.residual(&at)).sum::<f64>() / count
}
