//! Recognises ranges that have no errors, as a simulation or a worked example gives them.
//!
//! Fitting errors to those can only do harm: with few anchors, an offset and a wrong position may fit nearly as
//! well as the truth. Real ranges never both repeat and meet in one point.

use super::Place;
use crate::site::Site;
use crate::snapshot::Snapshot;

/// The most that flawless ranges flicker, as a variance.
const MOST_JITTER: f64 = 1e-5;
/// The share of all ranges that must be flawless; the rest may come from a bad start.
const LEAST_SHARE: f64 = 0.67;

pub(super) fn holds(site: &Site, places: &[Place]) -> bool {
    let ranges = |place: &Place| place.samples.iter().map(|sample| sample.count).sum::<f64>();
    let is_steady = |place: &&Place| place.samples.iter().all(|sample| sample.jitter < MOST_JITTER);
    let agrees = |place: &&Place| {
        let spheres: Vec<_> = place
            .samples
            .iter()
            .filter_map(|sample| site.raw_sphere(sample.anchor, sample.range_m))
            .collect();
        Snapshot { layout: &site.layout, spheres: &spheres }.meeting_point().is_some()
    };
    let needed = LEAST_SHARE * places.iter().map(ranges).sum::<f64>();
    let newest = places.iter().filter(|place| !place.samples.is_empty()).max_by_key(|place| place.serial);
    newest.filter(is_steady).filter(agrees).is_some()
        && places.iter().filter(is_steady).filter(agrees).map(ranges).sum::<f64>() > needed
}
