//! A bounded sample of rounds, spread evenly over the run, or over its latest part once it is long.

use crate::geometry::Observation;

const MOST_ROUNDS: usize = 64;
const MOST_RANGES: usize = 32;
/// The sample is worth judging from this many rounds on,
const FIRST_VERDICT: f64 = 20.0;
/// and again whenever the run has grown by this share.
const GROWTH: f64 = 0.6;
/// No more rounds than this lie between two that are kept, so that an anchor which is knocked later still shows.
const GREATEST_STRIDE: f64 = 128.0;

#[derive(Clone, Debug)]
pub struct Sample {
    rounds: Vec<Vec<Observation>>,
    seen: f64,
    stride: f64,
    next_kept: f64,
    next_verdict: f64,
}

impl Default for Sample {
    fn default() -> Self {
        Self { rounds: Vec::new(), seen: 0.0, stride: 1.0, next_kept: 0.0, next_verdict: FIRST_VERDICT }
    }
}

impl Sample {
    /// Offers some ranges, which stand for a share of a round. Returns whether the sample is due to be judged.
    pub fn add(&mut self, ranges: &[Observation], share: f64) -> bool {
        self.seen += share;
        if self.seen >= self.next_kept {
            if self.rounds.len() == MOST_ROUNDS && self.stride < GREATEST_STRIDE {
                self.rounds = std::mem::take(&mut self.rounds).into_iter().step_by(2).collect();
                self.stride *= 2.0;
            } else if self.rounds.len() == MOST_ROUNDS {
                self.rounds.remove(0);
            }
            self.rounds.push(ranges[..ranges.len().min(MOST_RANGES)].to_vec());
            self.next_kept = self.seen + self.stride;
        }
        let is_due = self.seen >= self.next_verdict;
        if is_due {
            self.next_verdict += (GROWTH * self.seen).min(GREATEST_STRIDE * MOST_ROUNDS as f64);
        }
        is_due
    }

    pub fn rounds(&self) -> &[Vec<Observation>] {
        &self.rounds
    }

    /// How many rounds have been offered.
    pub fn seen(&self) -> f64 {
        self.seen
    }

    pub fn is_enough(&self) -> bool {
        self.seen >= FIRST_VERDICT
    }
}
