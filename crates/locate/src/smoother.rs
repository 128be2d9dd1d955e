//! Positions from a whole log.

use crate::{Anchor, AnchorId, Dimensions, Fix, Range, Settings, TagId, Tracker, Warning};

/// Gathers a whole log, and then solves it.
#[derive(Clone, Debug)]
pub struct Smoother {
    tracker: Tracker,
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
        Self { tracker: Tracker::new(settings), fixes: Vec::new() }
    }

    /// Adds an anchor or moves it, at any time.
    pub fn set_anchor(&mut self, id: AnchorId, anchor: Anchor) {
        self.tracker.set_anchor(id, anchor);
    }

    /// Takes all the ranges that a tag has at one time, as [`Tracker::update`] does.
    pub fn push(&mut self, time_s: f64, tag: TagId, ranges: &[Range]) {
        self.fixes.extend(self.tracker.update(time_s, tag, ranges));
    }

    /// Solves the log.
    pub fn finish(mut self) -> Smoothed {
        Smoothed {
            warnings: self.tracker.take_warnings(),
            dimensions: self.tracker.dimensions(),
            fixes: self.fixes,
        }
    }
}
