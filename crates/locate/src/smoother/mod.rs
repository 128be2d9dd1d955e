//! Positions from a whole log.
//!
//! The tracker runs first, to learn the site's errors. Then each tag's path is solved again with those errors,
//! from both ends.

mod guess;
mod refine;

use crate::site::Site;
use crate::track::elapsed;
use crate::{Anchor, AnchorId, Dimensions, Fix, Range, Settings, TagId, Tracker, Warning};

/// A long path is solved in pieces of this many rounds, which bounds the working memory,
const PIECE: usize = 8192;
/// with this many more on each side, so that the joins do not show.
const OVERLAP: usize = 512;
/// The steps spent on the site's errors once the whole log is known.
const STUDY_STEPS: usize = 40;

#[derive(Clone, Debug)]
struct Stored {
    time_s: f64,
    tag: TagId,
    ranges: std::ops::Range<usize>,
    /// The index of the fix that the tracker gave here.
    fix: Option<usize>,
}

/// The ranges of one tag at one time.
#[derive(Clone, Copy)]
struct Round<'a> {
    time_s: f64,
    ranges: &'a [Range],
}

/// Gathers a whole log, and then solves it. It gives a fix wherever [`Tracker`] would, in time and memory that
/// grow in proportion to the log.
#[derive(Clone, Debug)]
pub struct Smoother {
    tracker: Tracker,
    rounds: Vec<Stored>,
    ranges: Vec<Range>,
    fixes: Vec<Fix>,
}

/// A solved log.
#[derive(Clone, Debug)]
pub struct Smoothed {
    /// The fixes, in the order in which their ranges were pushed.
    pub fixes: Vec<Fix>,
    /// Reasons to doubt them.
    pub warnings: Vec<Warning>,
    /// Which coordinates were solved for.
    pub dimensions: Dimensions,
}

impl Smoother {
    /// A smoother with no anchors yet.
    pub fn new(settings: Settings) -> Self {
        Self { tracker: Tracker::new(settings), rounds: Vec::new(), ranges: Vec::new(), fixes: Vec::new() }
    }

    /// Adds an anchor or moves it, at any time. Paths are not smoothed across a move.
    pub fn set_anchor(&mut self, id: AnchorId, anchor: Anchor) {
        if self.tracker.site().anchor(id.0).is_some_and(|old| old != anchor) {
            self.solve_stored();
        }
        self.tracker.set_anchor(id, anchor);
    }

    /// Takes all the ranges that a tag has at one time, as [`Tracker::update`] does.
    pub fn push(&mut self, time_s: f64, tag: TagId, ranges: &[Range]) {
        let fix = self.tracker.update(time_s, tag, ranges).map(|fix| {
            self.fixes.push(fix);
            self.fixes.len() - 1
        });
        let first = self.ranges.len();
        self.ranges.extend(ranges.iter().filter(|range| self.tracker.site().can_use(range)));
        if time_s.is_finite() && first < self.ranges.len() {
            self.rounds.push(Stored { time_s, tag, ranges: first..self.ranges.len(), fix });
        }
    }

    /// Solves the log.
    pub fn finish(mut self) -> Smoothed {
        self.tracker.study(STUDY_STEPS);
        self.solve_stored();
        Smoothed {
            warnings: self.tracker.take_warnings(),
            dimensions: self.tracker.dimensions(),
            fixes: self.fixes,
        }
    }

    fn solve_stored(&mut self) {
        let (mut rounds, ranges) = (std::mem::take(&mut self.rounds), std::mem::take(&mut self.ranges));
        rounds.sort_unstable_by_key(|round| (round.tag, round.ranges.start));
        for path in rounds.chunk_by(|a, b| a.tag == b.tag && elapsed(a.time_s, b.time_s).is_some()) {
            for start in (0..path.len()).step_by(PIECE) {
                let lead = start.min(OVERLAP);
                let piece = &path[start - lead..path.len().min(start + PIECE + OVERLAP)];
                solve_piece(self.tracker.site(), piece, lead, &ranges, &mut self.fixes);
            }
        }
    }
}

/// Improves the fixes of a piece, apart from its first `lead` rounds.
fn solve_piece(site: &Site, piece: &[Stored], lead: usize, ranges: &[Range], fixes: &mut [Fix]) {
    let rounds: Vec<_> = piece
        .iter()
        .map(|round| Round { time_s: round.time_s, ranges: &ranges[round.ranges.clone()] })
        .collect();
    let Some(mut path) = guess::path(site, &rounds) else { return };
    let mut rest = &rounds[..];
    for leg in path.chunk_by_mut(|_, next| !next.restarted) {
        let (own, later) = rest.split_at(leg.len());
        refine::leg(site, own, leg);
        rest = later;
    }
    for (round, step) in piece.iter().zip(path).skip(lead) {
        let sigma_m = (step.passing + step.lasting).sqrt();
        if let Some(fix) = round.fix.map(|index| &mut fixes[index])
            && (step.position.sum() + sigma_m).is_finite()
        {
            let z = (site.layout.dimensions == Dimensions::Three).then_some(step.position.z);
            *fix = Fix { x: step.position.x, y: step.position.y, z, sigma_m, ..*fix };
        }
    }
}
