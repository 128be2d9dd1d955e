//! The latest range from each anchor to one tag, for logs in which ranges come one at a time.

use crate::geometry::Observation;

/// A range counts for this many of the tag's intervals between ranges to one anchor,
const INTERVALS: f64 = 4.0;
/// but for no less than this,
const LEAST_WINDOW_S: f64 = 1.0;
/// and for this long until the interval is known.
const GREATEST_WINDOW_S: f64 = 60.0;
/// The most anchors that are remembered.
const MOST_ANCHORS: usize = 32;

#[derive(Clone, Debug, Default)]
pub struct RecentRanges {
    ranges: Vec<(f64, Observation)>,
    interval_s: Option<f64>,
}

impl RecentRanges {
    pub fn add(&mut self, time_s: f64, round: &[Observation]) {
        for &seen in round.iter().take(MOST_ANCHORS) {
            if let Some(slot) = self.ranges.iter_mut().find(|(_, old)| old.anchor == seen.anchor) {
                let since_s = time_s - std::mem::replace(slot, (time_s, seen)).0;
                // A pause in the log must not make old ranges count.
                let towards = |usual_s: f64| usual_s + 0.2 * (since_s.min(INTERVALS * usual_s) - usual_s);
                self.interval_s = if since_s > 0.0 {
                    Some(self.interval_s.map_or(since_s, towards))
                } else {
                    self.interval_s
                };
            } else {
                if self.ranges.len() == MOST_ANCHORS {
                    let oldest =
                        (0..MOST_ANCHORS).min_by(|&a, &b| self.ranges[a].0.total_cmp(&self.ranges[b].0));
                    self.ranges.remove(oldest.unwrap_or(0));
                }
                self.ranges.push((time_s, seen));
            }
        }
    }

    /// For how long a range counts.
    pub fn window_s(&self) -> f64 {
        self.interval_s.map_or(GREATEST_WINDOW_S, |interval_s| (INTERVALS * interval_s).max(LEAST_WINDOW_S))
    }

    /// The ranges that still count, each with its age in seconds.
    pub fn at(&self, time_s: f64) -> impl Iterator<Item = (f64, &Observation)> + Clone {
        let window_s = self.window_s();
        self.ranges
            .iter()
            .map(move |(then_s, seen)| (time_s - then_s, seen))
            .filter(move |(age_s, _)| *age_s <= window_s)
    }

    pub fn forget_anchor(&mut self, anchor: usize) {
        self.ranges.retain(|(_, seen)| seen.anchor != anchor);
    }
}
