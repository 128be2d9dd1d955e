//! What an anchor's links have in common wherever the tag is: a bias, and a tendency to long or short detours.

use super::mixture::Normal;
use crate::geometry::Observation;

/// A bias counts for half after this many snapshots. It is hard to tell from the tags' positions, so it needs many.
const BIAS_PRIOR_SNAPSHOTS: f64 = 30.0;
/// The share of the evidence for a bias that is kept at each snapshot.
const BIAS_KEPT: f64 = 0.99;
/// The logs of the factors that an anchor's NLOS excess may have,
const LOG_FACTORS: [f64; 5] = [-1.6, -0.8, 0.0, 0.8, 1.6];
/// and the standard deviation of their prior.
const LOG_FACTOR_SPREAD: f64 = 0.7;
/// The share of the evidence for a factor that is kept. Other walls are in the way once tags have moved on.
const FACTOR_KEPT: f64 = 0.85;

#[derive(Clone, Copy, Debug, Default)]
struct AnchorError {
    weight: f64,
    weighted_sum_m: f64,
    snapshots: f64,
    factor_evidence: [f64; LOG_FACTORS.len()],
    bias_m: f64,
    log_factor: f64,
}

/// By the anchor's index.
#[derive(Clone, Debug, Default)]
pub struct AnchorErrors(Vec<AnchorError>);

impl AnchorErrors {
    pub fn bias_m(&self, anchor: usize) -> f64 {
        self.0.get(anchor).map_or(0.0, |error| error.bias_m)
    }

    /// A range without its anchor's bias, and with its anchor's NLOS factor.
    pub fn corrected(&self, seen: &Observation) -> Observation {
        let log_factor = self.0.get(seen.anchor).map_or(0.0, |error| error.log_factor);
        Observation {
            distance_m: seen.distance_m - self.bias_m(seen.anchor),
            nlos_factor: log_factor.exp(),
            ..*seen
        }
    }

    /// Takes what a snapshot says is `left` of the bias, and the likelihood of the link's error if its NLOS factor
    /// were multiplied by some number. A link far less sharp than the snapshot's usual one hardly counts.
    pub fn learn(&mut self, anchor: usize, left: Normal, usual_weight: f64, likelihood: impl Fn(f64) -> f64) {
        self.0.resize(self.0.len().max(anchor + 1), AnchorError::default());
        let error = &mut self.0[anchor];
        error.weight = BIAS_KEPT * error.weight + 1.0 / left.variance;
        error.weighted_sum_m = BIAS_KEPT * error.weighted_sum_m + (error.bias_m + left.mean) / left.variance;
        error.snapshots = BIAS_KEPT * error.snapshots + (1.0 / (left.variance * usual_weight)).min(1.0);
        error.bias_m =
            error.weighted_sum_m / error.weight * error.snapshots / (error.snapshots + BIAS_PRIOR_SNAPSHOTS);

        for (evidence, log) in error.factor_evidence.iter_mut().zip(LOG_FACTORS) {
            *evidence = FACTOR_KEPT * *evidence + likelihood((log - error.log_factor).exp()).ln();
        }
        let best = error.factor_evidence.into_iter().fold(f64::MIN, f64::max);
        let weighted =
            error.factor_evidence.into_iter().zip(LOG_FACTORS).map(|(evidence, log)| {
                ((evidence - best - 0.5 * (log / LOG_FACTOR_SPREAD).powi(2)).exp(), log)
            });
        let (total, sum) =
            weighted.fold((0.0, 0.0), |(total, sum), (weight, log)| (total + weight, sum + weight * log));
        error.log_factor = sum / total;
    }

    pub fn forget(&mut self, anchor: usize) {
        self.0.get_mut(anchor).map(std::mem::take);
    }
}
