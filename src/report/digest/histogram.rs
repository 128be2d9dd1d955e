//! Counts of distances, in bins that widen as the values spread.

use std::collections::BTreeMap;

const FINEST_BIN_M: f64 = 0.001;
/// Only bins that hold something count, so a few wild values cost no resolution.
const MAX_BINS: usize = 1024;

#[derive(Debug, Clone, Default)]
pub struct Histogram {
    /// Bin `n` begins at `n << doublings` of the finest bins.
    counts: BTreeMap<i64, u64>,
    doublings: u32,
}

/// One bar of a histogram.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bar {
    pub from_m: f64,
    pub to_m: f64,
    pub count: u64,
}

impl Histogram {
    pub fn add(&mut self, distance_m: f64) {
        let finest = (distance_m / FINEST_BIN_M).round() as i64;
        *self.counts.entry(finest >> self.doublings).or_default() += 1;
        while self.counts.len() > MAX_BINS {
            *self = self.coarser();
        }
    }

    fn coarser(&self) -> Self {
        let mut counts = BTreeMap::new();
        for (bin, count) in &self.counts {
            *counts.entry(bin >> 1).or_default() += count;
        }
        Self { counts, doublings: self.doublings + 1 }
    }

    fn bin_m(&self) -> f64 {
        FINEST_BIN_M * f64::from(self.doublings).exp2()
    }

    /// The bars that are not empty, each at least `width_m` wide.
    pub fn bars(&self, width_m: f64) -> Vec<Bar> {
        if self.bin_m() < width_m {
            return self.coarser().bars(width_m);
        }
        let edge = |bin: i64| bin as f64 * self.bin_m() - FINEST_BIN_M / 2.0;
        self.counts
            .iter()
            .map(|(&bin, &count)| Bar { from_m: edge(bin), to_m: edge(bin + 1), count })
            .collect()
    }
}
