//! When a track is reviewed, and when its coherence interval ends: the stretch over which its links' errors last.

use crate::geometry::Vector;

/// Indoors, a link meets other walls and reflections once the tag has gone about this far.
const COHERENCE_M: f64 = 2.0;
/// However fast the errors drift, an interval lasts this long: the slow part of an error is the one that matters.
const LEAST_COHERENCE_S: f64 = 10.0;
/// An interval also ends once this share of the links' errors have jumped.
const JUMPED_SHARE: f64 = 0.9;
/// The most and the fewest rounds between reviews. A new track has them after 1, 2 and 4.
const REVIEW_ROUNDS: f64 = 8.0;
const LEAST_REVIEW_ROUNDS: f64 = 2.0;
/// A filter that the snapshots contradict for this many rounds, or half its life, starts again.
const CONTRADICTED_ROUNDS: f64 = 8.0;

#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    /// Since the track started; in parts where ranges come one at a time.
    rounds: f64,
    last_review: f64,
    next_review: f64,
    reviewed_at: Vector,
    contradicted_since: Option<f64>,
    interval_start: Vector,
    /// The share of the links' errors that drift has renewed in this interval.
    drifted: f64,
}

impl Schedule {
    pub fn new(position: Vector) -> Self {
        Self {
            rounds: 0.0,
            last_review: 0.0,
            next_review: 1.0,
            reviewed_at: position,
            contradicted_since: None,
            interval_start: position,
            drifted: 0.0,
        }
    }

    /// Counts a share of a round. Returns whether a review is due.
    pub fn advance(&mut self, share: f64, elapsed_s: f64, drift_per_second: f64, position: &Vector) -> bool {
        self.rounds += share;
        self.drifted += elapsed_s * drift_per_second.min(1.0 / LEAST_COHERENCE_S);
        let has_moved = self.rounds >= self.last_review + LEAST_REVIEW_ROUNDS
            && (position - self.reviewed_at).norm() >= COHERENCE_M;
        self.rounds + 1e-6 >= self.next_review || self.drifted >= 2.0 || has_moved
    }

    /// Notes a review that contradicts the filter. Returns whether that has gone on for too long.
    pub fn contradict(&mut self) -> bool {
        (self.last_review, self.next_review) = (self.rounds, self.rounds + LEAST_REVIEW_ROUNDS);
        self.rounds - *self.contradicted_since.get_or_insert(self.rounds)
            >= CONTRADICTED_ROUNDS.min(self.rounds / 2.0)
    }

    /// Notes a review that agrees with the filter. Returns the share of an interval that the tag has gone since the last.
    pub fn confirm(&mut self, position: Vector) -> f64 {
        (self.last_review, self.next_review) = (self.rounds, self.rounds + self.rounds.min(REVIEW_ROUNDS));
        self.contradicted_since = None;
        ((position - std::mem::replace(&mut self.reviewed_at, position)).norm() / COHERENCE_M).min(1.0)
    }

    /// Starts a new interval if the present one is over, and says whether it was.
    pub fn end_interval(&mut self, position: Vector, share_jumped: f64) -> bool {
        let is_over = self.drifted + share_jumped / JUMPED_SHARE >= 1.0
            || (position - self.interval_start).norm() >= COHERENCE_M;
        if is_over {
            (self.interval_start, self.drifted) = (position, 0.0);
        }
        is_over
    }
}
