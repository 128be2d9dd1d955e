//! The causal tracker.

use nalgebra::{Matrix3, Vector3};

use crate::{Anchor, AnchorId, Dimensions, Fix, MAX_ANCHORS, Range, Settings, TagId, Warning};

/// How long a range stays in use.
const WINDOW_S: f64 = 2.0;

/// Follows any number of tags. A fix depends only on the ranges given before it.
#[derive(Clone, Debug)]
pub struct Tracker {
    settings: Settings,
    anchors: Vec<Option<Anchor>>,
    recent: Vec<Vec<(f64, Range)>>,
    warnings: Vec<Warning>,
}

impl Tracker {
    /// A tracker with no anchors yet.
    pub fn new(settings: Settings) -> Self {
        Self { settings, anchors: Vec::new(), recent: Vec::new(), warnings: Vec::new() }
    }

    /// Adds an anchor or moves it, at any time. Repeating its present position costs nothing.
    pub fn set_anchor(&mut self, id: AnchorId, anchor: Anchor) {
        if id.0 < MAX_ANCHORS {
            self.anchors.resize(self.anchors.len().max(id.0 + 1), None);
            self.anchors[id.0] = Some(anchor);
        }
    }

    /// Ignores an anchor's ranges from now on.
    pub fn remove_anchor(&mut self, id: AnchorId) {
        self.anchors.get_mut(id.0).map(Option::take);
    }

    /// Forgets a tag, so that its index can serve another.
    pub fn remove_tag(&mut self, tag: TagId) {
        self.recent.get_mut(tag.0).map(Vec::clear);
    }

    /// Which coordinates the present anchors allow.
    pub fn dimensions(&self) -> Dimensions {
        let heights = || self.anchors.iter().flatten().filter_map(|anchor| anchor.z);
        let span = heights().fold(f64::MIN, f64::max) - heights().fold(f64::MAX, f64::min);
        let solid = self.settings.height_m.is_none() && heights().count() >= 4 && span > 1.0;
        if solid { Dimensions::Three } else { Dimensions::Two }
    }

    /// Takes all the ranges that a tag has at one time: a round, or a single range. Returns its fix, once it
    /// has one.
    pub fn update(&mut self, time_s: f64, tag: TagId, ranges: &[Range]) -> Option<Fix> {
        let dimensions = self.dimensions();
        self.recent.resize(self.recent.len().max(tag.0 + 1), Vec::new());
        let recent = &mut self.recent[tag.0];
        recent
            .retain(|(then, old)| time_s - then < WINDOW_S && ranges.iter().all(|r| r.anchor != old.anchor));
        recent.extend(ranges.iter().filter(|range| range.is_plausible()).map(|&range| (time_s, range)));
        let height = self.settings.height_m;
        let known = recent.iter().filter_map(|(_, range)| {
            let anchor = (*self.anchors.get(range.anchor.0)?)?;
            Some((Vector3::new(anchor.x, anchor.y, anchor.z.or(height).unwrap_or(0.0)), range.distance_m))
        });
        let known: Vec<_> = known.collect();
        if known.len() < dimensions.anchors_needed() {
            return None;
        }
        let mut at = known.iter().map(|(anchor, _)| anchor).sum::<Vector3<f64>>() / known.len() as f64;
        at.z = height.unwrap_or(at.z);
        let mut normal = Matrix3::identity();
        for _ in 0..12 {
            normal = Matrix3::identity() * 0.05;
            let mut gradient = Vector3::zeros();
            for (anchor, distance) in &known {
                let length = (at - anchor).norm().max(1e-6);
                let mut direction = (at - anchor) / length;
                direction.z *= f64::from(dimensions == Dimensions::Three);
                let weight = 1.0 / (1.0 + ((distance - length) / self.settings.noise_m).max(0.0));
                normal += direction * direction.transpose() * weight;
                gradient += direction * (distance - length) * weight;
            }
            at += normal.try_inverse()? * gradient;
        }
        let covariance = normal.try_inverse()?;
        let sigma_m = self.settings.noise_m * (covariance.m11 + covariance.m22).sqrt();
        let z = (dimensions == Dimensions::Three).then_some(at.z);
        Some(Fix { time_s, tag, x: at.x, y: at.y, z, sigma_m, anchors: known.len() })
    }

    /// Hands over the warnings that have arisen since the last call. Each arises once. The anchors' layout is
    /// judged at the first `update` after it changes. Cheap enough to call after every round.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }
}
