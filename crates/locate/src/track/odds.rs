//! The log odds for a rival explanation, as they build up over coherence intervals.

/// No more evidence than this is kept, so that a decision can be undone.
pub const CONCLUSIVE: f64 = 12.0;
/// The share that is kept from one interval to the next, whose errors are not quite independent.
const KEPT: f64 = 0.8;

#[derive(Clone, Copy, Debug, Default)]
pub struct Odds {
    pub past: f64,
    pub present: f64,
}

impl Odds {
    pub fn total(&self) -> f64 {
        self.past + self.present
    }

    pub fn end_interval(&mut self) {
        *self = Self { past: (KEPT * self.total()).clamp(-CONCLUSIVE, CONCLUSIVE), present: 0.0 };
    }
}
