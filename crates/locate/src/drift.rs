//! Whether the ranges over one path follow a course in time, as when a node moves. It uses nothing else.
//!
//! Indoors, ranges spread by metres between nodes that stand still, so their spread shows no movement. Their order
//! does. This is Neyman's smooth test on the ranks, which holds for any distribution of the errors: it asks how much
//! of the ranks a few slow cosines explain.

use std::f64::consts::PI;

/// Numbers of cosines, each with the value that chi-squared with as many degrees passes once in 10 000.
const LIMITS: [(usize, f64); 6] = [(1, 15.1), (2, 18.4), (4, 23.5), (8, 31.8), (16, 45.9), (32, 70.6)];
/// Each cosine takes this many ranges to judge.
const RANGES_PER_COSINE: usize = 4;

/// Whether `ranges`, in order of time, change more smoothly than chance explains.
pub fn has_trend(ranges: &[f64]) -> bool {
    let (ranks, count) = (centred_ranks(ranges), ranges.len() as f64);
    let total: f64 = ranks.iter().map(|rank| rank * rank).sum();
    let explained_by = |order: usize| {
        let cosine = |place: usize| (PI * order as f64 * (place as f64 + 0.5) / count).cos();
        let product: f64 = ranks.iter().enumerate().map(|(place, rank)| rank * cosine(place)).sum();
        2.0 * product * product / count
    };
    let mut limits = LIMITS.iter().filter(|(cosines, _)| cosines * RANGES_PER_COSINE <= ranges.len());
    total > 0.0
        && limits.any(|&(cosines, limit)| {
            let unexplained = 1.0 - (1..=cosines).map(explained_by).sum::<f64>() / total;
            // Bartlett's factor keeps the statistic near chi-squared in a short series.
            -(count - 1.5 - cosines as f64 / 2.0) * unexplained.max(f64::MIN_POSITIVE).ln() > limit
        })
}

/// The ranks about their mean. Equal values share one.
fn centred_ranks(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank = |value: &f64| {
        let (below, up_to) =
            (sorted.partition_point(|other| other < value), sorted.partition_point(|other| other <= value));
        ((below + up_to) as f64 - values.len() as f64) / 2.0
    };
    values.iter().map(rank).collect()
}
