//! Positions from the ranges before and after each moment, by a two-filter smoother.
//!
//! The tracker runs first, to learn the site. With that held fixed it follows each tag forwards and backwards in
//! time, and the two estimates of each moment are combined. A long log is solved in windows that overlap.

use crate::diagnosis::Diagnostic;
use crate::solution::Solution;
use crate::tracker::{Tracker, elapsed};
use crate::types::{Anchor, AnchorId, Dimensions, Estimate, Range, RangeResidual, Settings, TagId};

/// A window holds this many ranges,
const WINDOW: usize = 1 << 17;
/// of which this many at either end only lead the filters in.
const OVERLAP: usize = WINDOW / 16;

#[derive(Clone, Debug)]
struct StoredRound {
    time_s: f64,
    tag: TagId,
    ranges: Vec<Range>,
    /// What the tracker gave here, until the round has been smoothed.
    estimate: Option<Estimate>,
}

/// One tag's estimate at one time, and how its ranges fit that.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SmoothedRound {
    /// The position, and what else is known.
    pub estimate: Estimate,
    /// One for each range.
    pub residuals: Vec<RangeResidual>,
}

/// Solves a log with hindsight. It gives a fix wherever [`Tracker`] would. Its memory does not grow with the log's
/// length if its rounds are taken as they come.
#[derive(Clone, Debug)]
pub struct Smoother {
    tracker: Tracker,
    window: Vec<StoredRound>,
    ranges_in_window: usize,
    solved: Vec<SmoothedRound>,
}

impl Smoother {
    /// A smoother with no anchors yet.
    pub fn new(settings: Settings) -> Self {
        Self { tracker: Tracker::new(settings), window: Vec::new(), ranges_in_window: 0, solved: Vec::new() }
    }

    /// Adds an anchor or moves it, at any time. Paths are not smoothed across a move.
    pub fn set_anchor(&mut self, id: AnchorId, anchor: Anchor) {
        if self.tracker.site().anchor(id.0).is_some_and(|old| old != anchor) {
            self.solve_window(0);
        }
        self.tracker.set_anchor(id, anchor);
    }

    /// Which coordinates the present anchors allow.
    pub fn dimensions(&self) -> Dimensions {
        self.tracker.dimensions()
    }

    /// Takes all the ranges that a tag has at one time, as [`Tracker::update`] does.
    pub fn push(&mut self, time_s: f64, tag: TagId, ranges: &[Range]) {
        let estimate = self.tracker.estimate(time_s, tag, ranges);
        let ranges: Vec<_> =
            ranges.iter().copied().filter(|range| self.tracker.site().can_use(range)).collect();
        if time_s.is_finite() && !ranges.is_empty() {
            self.ranges_in_window += ranges.len();
            self.window.push(StoredRound { time_s, tag, ranges, estimate });
        }
        if self.ranges_in_window >= WINDOW {
            self.solve_window(OVERLAP);
        }
    }

    /// Ends the log, which solves its last rounds. Returns the reasons to doubt the whole.
    pub fn end(&mut self) -> Vec<Diagnostic> {
        self.solve_window(0);
        self.tracker.reconsider();
        self.tracker.take_diagnostics()
    }

    /// The rounds that have been solved since the last call, in the order in which they were pushed.
    pub fn take_rounds(&mut self) -> impl Iterator<Item = SmoothedRound> {
        self.solved.drain(..)
    }

    /// Solves all but the last `overlap` ranges, and keeps those with as many before them.
    fn solve_window(&mut self, overlap: usize) {
        let (due, kept) = (self.start_of_last(overlap), self.start_of_last(2 * overlap));
        let mut order: Vec<_> = (0..self.window.len()).collect();
        order.sort_by_key(|&index| self.window[index].tag);
        let (window, mut tracker) = (&self.window, self.tracker.frozen());
        let mut solved = vec![None; due];
        let is_one_path = |&a: &usize, &b: &usize| {
            window[a].tag == window[b].tag && elapsed(window[a].time_s, window[b].time_s).is_some()
        };
        for path in order.chunk_by(is_one_path) {
            let rounds = path.iter().map(|&index| &window[index]);
            for (&index, round) in
                path.iter().zip(smooth(&mut tracker, rounds)).filter(|(index, _)| **index < due)
            {
                solved[index] = round;
            }
        }
        self.solved.extend(solved.into_iter().flatten());
        self.window[..due].iter_mut().for_each(|round| round.estimate = None);
        self.window.drain(..kept);
        self.ranges_in_window = self.window.iter().map(|round| round.ranges.len()).sum();
    }

    /// Where the longest tail of the window begins that has no more than so many ranges.
    fn start_of_last(&self, ranges: usize) -> usize {
        let counts = self.window.iter().rev().scan(0, |count, round| {
            *count += round.ranges.len();
            Some(*count)
        });
        self.window.len() - counts.take_while(|&count| count <= ranges).count()
    }
}

/// One result for each round of one tag's path.
fn smooth<'a>(
    tracker: &mut Tracker,
    path: impl DoubleEndedIterator<Item = &'a StoredRound> + Clone,
) -> Vec<Option<SmoothedRound>> {
    let Some(&StoredRound { tag, .. }) = path.clone().next() else { return Vec::new() };
    tracker.restart_tag(tag);
    let backwards: Vec<_> =
        path.clone().rev().map(|round| tracker.solve(-round.time_s, tag, &round.ranges)).collect();
    tracker.restart_tag(tag);
    let results = path.zip(backwards.into_iter().rev()).map(|(round, backward)| {
        let (forward, backward) =
            (tracker.solve(round.time_s, tag, &round.ranges), backward.map(Solution::reversed));
        let live = round.estimate?;
        let both = forward
            .zip(backward)
            .map(|(forward, backward)| forward.combined(&backward))
            .or(forward)
            .or(backward);
        let estimate = both.and_then(|both| {
            Solution { anchors: live.fix.anchors, ..both }.estimate(round.time_s, tag, tracker.dimensions())
        });
        let estimate = estimate.unwrap_or(live);
        Some(SmoothedRound { estimate, residuals: tracker.residuals(&estimate.fix, &round.ranges).collect() })
    });
    results.collect()
}
