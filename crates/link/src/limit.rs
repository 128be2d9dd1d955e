//! When a run is over.

use std::time::Duration;

use crate::time::Time;

/// The end of a run: whichever comes first. The default has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limit {
    /// After this many rounds, frames or pings.
    pub count: Option<u64>,
    /// After this long on the node's clock.
    pub duration: Option<Duration>,
}

impl Limit {
    /// Whether the run ends by itself.
    pub fn is_set(&self) -> bool {
        self.count.is_some() || self.duration.is_some()
    }

    /// Starts a run at `time`.
    pub fn start(self, time: Time) -> Progress {
        Progress { left: self.count, end: self.duration.map(|duration| time + duration) }
    }
}

/// A run on its way to its [`Limit`].
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    left: Option<u64>,
    end: Option<Time>,
}

impl Progress {
    /// Counts a round, frame or ping.
    pub fn count(&mut self) {
        self.left = self.left.map(|left| left.saturating_sub(1));
    }

    /// Whether the run is over at `time`.
    pub fn is_over(&self, time: Time) -> bool {
        self.left == Some(0) || self.end.is_some_and(|end| time >= end)
    }
}
