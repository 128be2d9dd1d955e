//! Waiting between the steps of a sequence, such as start-up, without blocking. It uses no other part of `radio`.

use crate::time::{Instant, Micros};

/// What follows a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    AtOnce,
    /// The next step, after at least this long.
    After(Micros),
    Done,
}

/// A wait between two steps. It counts from the poll after the step, so the step's own transfers never shorten it.
#[derive(Clone, Copy)]
pub enum Pause {
    None,
    For(Micros),
    Since(Instant, Micros),
}

impl Pause {
    /// The caller's clock may be about to tick, and an AVR's ticks are longer than a microsecond.
    pub fn at_least(wait: Micros) -> Self {
        Self::For(wait + Micros(2))
    }

    pub fn end(&self, now: Instant) -> Instant {
        match *self {
            Self::None | Self::For(_) => now,
            Self::Since(start, length) => start + length,
        }
    }

    pub fn is_over(&mut self, now: Instant) -> bool {
        match *self {
            Self::For(length) => *self = Self::Since(now, length),
            Self::Since(start, length) if now.since(start) >= length => *self = Self::None,
            _ => {}
        }
        matches!(self, Self::None)
    }
}
