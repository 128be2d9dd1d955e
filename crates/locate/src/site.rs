//! The anchors of a site, as they come, move and go.

use crate::geometry::{Layout, Observation};
use crate::types::{Anchor, MAX_ANCHORS, Range, Settings, is_distance};

#[derive(Clone, Debug)]
pub struct Site {
    settings: Settings,
    anchors: Vec<Option<Anchor>>,
}

impl Site {
    pub fn new(settings: Settings) -> Self {
        let noise_m = if settings.noise_m.is_nan() {
            Settings::default().noise_m
        } else {
            settings.noise_m.clamp(0.01, 1000.0)
        };
        let height_m = settings.height_m.filter(|&height_m| is_distance(height_m));
        Self { settings: Settings { noise_m, height_m }, anchors: Vec::new() }
    }

    pub fn noise_m(&self) -> f64 {
        self.settings.noise_m
    }

    pub fn anchor(&self, index: usize) -> Option<Anchor> {
        self.anchors.get(index).copied().flatten()
    }

    /// Returns whether anything changed.
    pub fn replace_anchor(&mut self, index: usize, anchor: Option<Anchor>) -> bool {
        let changes = index < MAX_ANCHORS && self.anchor(index) != anchor;
        if changes {
            self.anchors.resize(self.anchors.len().max(index + 1), None);
            self.anchors[index] = anchor;
        }
        changes
    }

    pub fn layout(&self) -> Layout {
        Layout::of(&self.anchors.iter().flatten().copied().collect::<Vec<_>>(), self.settings.height_m)
    }

    pub fn can_use(&self, range: &Range) -> bool {
        range.is_plausible() && self.anchor(range.anchor.0).is_some()
    }

    pub fn observation(&self, layout: &Layout, range: &Range) -> Option<Observation> {
        let anchor = self.anchor(range.anchor.0).filter(|_| range.is_plausible())?;
        Some(Observation {
            anchor: range.anchor.0,
            from: layout.position(&anchor),
            distance_m: range.distance_m,
            variance: 0.0,
            nlos_factor: 1.0,
        })
    }
}
