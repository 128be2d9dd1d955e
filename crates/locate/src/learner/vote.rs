//! Finds an anchor that is not where it is listed.
//!
//! Such an anchor's ranges are far too short at some places. The error distribution has no room for that, and
//! would rather move the tag and call all the other ranges long. So places that fit badly are solved again
//! without each anchor in turn, and vote for the one whose absence sets the rest right.

use super::{Place, Sample};
use crate::site::Site;
use crate::snapshot::Snapshot;
use crate::sphere::Sphere;

/// About this many places vote.
const VOTERS: usize = 16;
/// The log-likelihood that leaving an anchor out must gain,
const LEAST_GAIN: f64 = 3.5;
/// the most that each remaining range may cost,
const MOST_COST: f64 = 0.3;
/// and by how many times the noise its own range must fall short.
const SHORT_NOISES: f64 = 3.0;
/// The share of the voters that hear an anchor which must vote against it.
const QUORUM: f64 = 0.2;

#[derive(Clone, Copy, Default)]
struct Tally {
    voters: f64,
    /// The votes that those voters cast, against any anchor.
    cast: f64,
    votes: f64,
    /// The votes, each weighted by how hard it is to come about by chance.
    weight: f64,
    shortfall_m: f64,
}

pub(super) fn hold(site: &mut Site, places: &[Place]) {
    let mut tallies = vec![Tally::default(); site.stations.len()];
    let needed = site.layout.dimensions.anchors_needed();
    for place in places.iter().step_by(places.len() / VOTERS + 1).filter(|place| place.samples.len() > needed)
    {
        let culprit = culprit(site, &place.samples);
        for sample in &place.samples {
            tallies[sample.anchor].voters += 1.0;
            tallies[sample.anchor].cast += f64::from(culprit.is_some());
        }
        if let Some((sample, residual_m)) = culprit {
            let tally = &mut tallies[sample.anchor];
            tally.votes += 1.0;
            tally.shortfall_m -= residual_m;
            // One wild range proves nothing, and the least number of spheres can meet by chance.
            tally.weight +=
                (sample.count / 3.0).min(1.0) * if place.samples.len() > needed + 1 { 1.0 } else { 0.35 };
        }
    }
    let mut changed = false;
    for (station, tally) in site.stations.iter_mut().zip(tallies) {
        let Some(station) = station.as_mut().filter(|_| tally.voters > 0.0) else { continue };
        // A verdict stands while any place supports it, since at some places a misplaced anchor fits well.
        let carried = tally.weight >= 1.0 && tally.votes >= QUORUM * tally.voters;
        let outvoted = (carried || station.shortfall_m.is_some()) && tally.votes > tally.cast / 2.0;
        changed |= outvoted != station.shortfall_m.is_some();
        station.shortfall_m = outvoted.then(|| tally.shortfall_m / tally.votes);
    }
    if changed {
        site.unlearn();
    }
}

/// The sample without which the others fit, and its residual.
fn culprit<'a>(site: &Site, samples: &'a [Sample]) -> Option<(&'a Sample, f64)> {
    // What has been learned may already be bent by the anchor in question.
    let mut spheres: Vec<_> =
        samples.iter().map(|sample| site.raw_sphere(sample.anchor, sample.range_m)).collect::<Option<_>>()?;
    let solve = |spheres: &[Sphere]| Snapshot { layout: &site.layout, spheres }.solve(None);
    let whole = solve(&spheres).1;
    if whole < LEAST_GAIN {
        return None;
    }
    let trials = (0..samples.len()).map(|index| {
        let absent = spheres.remove(index);
        let (at, cost) = solve(&spheres);
        spheres.insert(index, absent);
        (index, cost, absent.residual(&at))
    });
    let (index, cost, residual_m) = trials.min_by(|a, b| a.1.total_cmp(&b.1))?;
    let is_clear = whole - cost > LEAST_GAIN && cost < MOST_COST * samples.len() as f64;
    (is_clear && residual_m < -SHORT_NOISES * site.settings.noise_m).then_some((&samples[index], residual_m))
}
