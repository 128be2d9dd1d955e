//! How far fixes lie from the truth.

use crate::Fix;

/// Errors are counted in bins that each span this ratio, so that memory does not grow with the log.
const BIN_RATIO: f64 = 1.002;
/// The top of the first bin.
const SMALLEST_M: f64 = 1e-4;

/// Gathers the errors of fixes, in constant memory.
#[derive(Clone, Debug, Default)]
pub struct Accuracy {
    bins: Vec<u64>,
    count: u64,
    sum: f64,
    sum_of_squares: f64,
    max: f64,
    within_two_sigma: u64,
    vertical_count: u64,
    vertical_sum: f64,
}

/// Statistics of the horizontal error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AccuracySummary {
    /// How many fixes were compared.
    pub count: u64,
    /// The mean.
    pub mean_m: f64,
    /// The root mean square.
    pub rms_m: f64,
    /// The median, to 0.1%.
    pub median_m: f64,
    /// The 95th percentile, to 0.1%.
    pub p95_m: f64,
    /// The largest.
    pub max_m: f64,
    /// The share of fixes, from 0 to 1, whose error is at most twice their `sigma_m`.
    pub within_two_sigma: f64,
    /// The mean vertical error, over the fixes where both sides have a height.
    pub vertical_mean_m: Option<f64>,
}

impl Accuracy {
    /// Compares a fix with where its tag really was. A position that is not finite is left out.
    pub fn add(&mut self, fix: &Fix, x: f64, y: f64, z: Option<f64>) {
        let error = (fix.x - x).hypot(fix.y - y);
        if !error.is_finite() {
            return;
        }
        let bin = ((error.ln() - SMALLEST_M.ln()) / BIN_RATIO.ln()).ceil().max(0.0) as usize;
        if self.bins.len() <= bin {
            self.bins.resize(bin + 1, 0);
        }
        self.bins[bin] += 1;
        self.count += 1;
        self.sum += error;
        self.sum_of_squares += error * error;
        self.max = self.max.max(error);
        self.within_two_sigma += u64::from(error <= 2.0 * fix.sigma_m);
        if let (Some(found), Some(real)) = (fix.z, z) {
            self.vertical_count += 1;
            self.vertical_sum += (found - real).abs();
        }
    }

    /// The statistics so far, or nothing before the first comparison.
    pub fn summary(&self) -> Option<AccuracySummary> {
        let count = self.count as f64;
        (self.count > 0).then(|| AccuracySummary {
            count: self.count,
            mean_m: self.sum / count,
            rms_m: (self.sum_of_squares / count).sqrt(),
            median_m: self.quantile(0.5),
            p95_m: self.quantile(0.95),
            max_m: self.max,
            within_two_sigma: self.within_two_sigma as f64 / count,
            vertical_mean_m: (self.vertical_count > 0)
                .then(|| self.vertical_sum / self.vertical_count as f64),
        })
    }

    /// Interpolates between the two errors on either side of the share.
    fn quantile(&self, share: f64) -> f64 {
        let rank = share * (self.count - 1) as f64;
        let (below, above) = (self.ranked(rank.floor() as u64), self.ranked(rank.ceil() as u64));
        below + (above - below) * rank.fract()
    }

    fn ranked(&self, rank: u64) -> f64 {
        let mut seen = 0;
        let bin = self.bins.iter().position(|count| {
            seen += count;
            seen > rank
        });
        bin.map_or(self.max, |bin| (SMALLEST_M * BIN_RATIO.powf(bin as f64 - 0.5)).min(self.max))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::TagId;

    #[test]
    fn summarises_known_errors() {
        let mut accuracy = Accuracy::default();
        assert_eq!(accuracy.summary(), None);
        for x in [1.0, 2.0, 3.0, 10.0, f64::NAN] {
            let fix = Fix { time_s: 0.0, tag: TagId(0), x, y: 0.0, z: Some(1.5), sigma_m: 1.0, anchors: 4 };
            accuracy.add(&fix, 0.0, 0.0, Some(1.0));
        }
        let summary = accuracy.summary().unwrap();
        assert_eq!((summary.count, summary.mean_m, summary.max_m), (4, 4.0, 10.0));
        assert_eq!((summary.within_two_sigma, summary.vertical_mean_m), (0.5, Some(0.5)));
        assert!((summary.median_m - 2.5).abs() < 0.005);
        assert!((summary.p95_m - 8.95).abs() < 0.02);
    }
}
