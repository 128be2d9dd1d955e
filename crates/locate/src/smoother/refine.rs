//! Refines a path that has no jumps, by reweighting its ranges and joining a forward and a backward filter.

use super::Round;
use crate::evidence::{Evidence, horizontal};
use crate::motion::{Motion, State};
use crate::site::Site;
use crate::sphere::{Sphere, excess, likeness};
use crate::track::{Step, elapsed};
use crate::{Matrix, Vector};

const PASSES: usize = 3;

/// One range of the leg.
struct Reading {
    round: usize,
    anchor: usize,
    sphere: Sphere,
}

pub fn leg(site: &Site, rounds: &[Round], path: &mut [Step]) {
    let mut readings = Vec::new();
    for (round, Round { ranges, .. }) in rounds.iter().enumerate() {
        readings.extend(ranges.iter().filter_map(|range| {
            Some(Reading {
                round,
                anchor: range.anchor.0,
                sphere: site.sphere(range.anchor.0, range.distance_m)?,
            })
        }));
    }
    readings.sort_by_key(|reading| reading.anchor);
    for _ in 0..PASSES {
        let evidence = weigh(site, rounds, &readings, path);
        join_filters(site, rounds, &evidence, path);
    }
}

/// What each round says about a position near the present path.
fn weigh(site: &Site, rounds: &[Round], readings: &[Reading], path: &[Step]) -> Vec<Evidence> {
    let prior = |step: &Step| site.layout.prior(&step.position).scaled(step.share * site.persistence);
    let mut evidence: Vec<_> = path.iter().map(prior).collect();
    for link in readings.chunk_by(|a, b| a.anchor == b.anchor) {
        let times: Vec<_> = link.iter().map(|reading| rounds[reading.round].time_s).collect();
        let residuals: Vec<_> =
            link.iter().map(|reading| reading.sphere.residual(&path[reading.round].position)).collect();
        let usual = local_means(&times, residuals.iter().map(|&residual| excess(residual)));
        let means = local_means(&times, residuals.iter().copied());
        let jitters = local_means(
            &times,
            residuals.iter().zip(means).map(|(residual, mean)| (residual - mean).powi(2)),
        );
        for (index, reading) in link.iter().enumerate() {
            let (sphere, residual) = (reading.sphere.with_jitter(jitters[index]), residuals[index]);
            let evidence = &mut evidence[reading.round];
            let direction = site.layout.sight(&sphere.centre, &evidence.at).1;
            evidence.add(
                &direction,
                residual,
                sphere.weight_among(residual, excess(residual), usual[index], 1.0),
            );
        }
    }
    evidence
}

/// The mean of each value with those near it in time, on both sides.
fn local_means(times: &[f64], values: impl Iterator<Item = f64>) -> Vec<f64> {
    let kept = |index: usize| likeness((times[index] - times[index - 1]).abs());
    let mut sums: Vec<_> = values.map(|value| (value, 1.0)).collect();
    for index in 1..sums.len() {
        let ((sum, weight), kept) = (sums[index - 1], kept(index));
        sums[index] = (sums[index].0 + sum * kept, sums[index].1 + weight * kept);
    }
    for index in (1..sums.len()).rev() {
        let ((sum, weight), kept) = (sums[index], kept(index));
        let own = 1.0 - kept * kept;
        sums[index - 1] = (sums[index - 1].0 * own + sum * kept, sums[index - 1].1 * own + weight * kept);
    }
    sums.into_iter().map(|(sum, weight)| sum / weight).collect()
}

fn join_filters(site: &Site, rounds: &[Round], evidence: &[Evidence], path: &mut [Step]) {
    let dimensions = site.layout.dimensions;
    let gap = |index: usize| elapsed(rounds[index - 1].time_s, rounds[index].time_s).unwrap_or(0.0);
    let start = |at: Vector| Motion::new(at, Matrix::identity() * 100.0 * site.variance, dimensions);

    let mut motion = start(path[0].position);
    let mut forward: Vec<State> = Vec::with_capacity(path.len());
    for (index, evidence) in evidence.iter().enumerate() {
        if index > 0 {
            motion.predict(gap(index));
        }
        motion.update(evidence);
        forward.push(motion.state());
    }
    let mut motion = start(path[path.len() - 1].position);
    for (index, step) in path.iter_mut().enumerate().rev() {
        let (position, covariance) = forward[index].join(&motion.state());
        (step.position, step.passing) = (position, horizontal(&covariance).max(0.0));
        motion.update(&evidence[index]);
        if index > 0 {
            motion.predict(gap(index));
        }
    }
}
