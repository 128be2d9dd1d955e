//! Decides when to warn.

use crate::layout::Layout;
use crate::site::Site;
use crate::track::Reading;
use crate::{AnchorId, TagId, Vector, Warning};

/// A range misfits if it is off by this many times the radio's noise, and the site's.
const MISFIT_DEVIATIONS: f64 = 2.5;
/// An anchor never fits once it has this many ranges,
const LEAST_RANGES: f64 = 20.0;
/// of which this share misfit.
const MISFIT_SHARE: f64 = 0.8;
/// Older ranges fade over about this many, so that an anchor that is moved later is still noticed.
const MEMORY_RANGES: f64 = 1000.0;
/// A tag hears too few anchors once it has had this many ranges in a row without enough.
const PATIENCE_RANGES: usize = 12;
/// A mirror image must fit at this many checks in a row.
const PATIENCE_CHECKS: u8 = 3;

#[derive(Clone, Copy, Debug, Default)]
struct AnchorRecord {
    ranges: f64,
    misfits: f64,
    misfit_sum_m: f64,
    misfit_size_m: f64,
    reported: bool,
}

impl AnchorRecord {
    /// Counts a residual. Returns the typical one if the anchor never fits.
    fn add(&mut self, residual_m: f64, limit_m: f64) -> Option<f64> {
        if self.ranges >= MEMORY_RANGES {
            for sum in [&mut self.ranges, &mut self.misfits, &mut self.misfit_sum_m, &mut self.misfit_size_m]
            {
                *sum /= 2.0;
            }
        }
        self.ranges += 1.0;
        if residual_m.abs() <= limit_m {
            return None;
        }
        self.misfits += 1.0;
        self.misfit_sum_m += residual_m;
        self.misfit_size_m += residual_m.abs();
        let never_fits = self.ranges >= LEAST_RANGES && self.misfits >= MISFIT_SHARE * self.ranges;
        never_fits.then(|| (self.misfit_size_m / self.misfits).copysign(self.misfit_sum_m))
    }
}

/// How long one tag has been in trouble.
#[derive(Clone, Copy, Debug, Default)]
pub struct TagRecord {
    starved: usize,
    mirrored: u8,
}

#[derive(Clone, Debug, Default)]
pub struct Watch {
    pending: Vec<Warning>,
    /// The warnings about the layout and the tags that have been given.
    given: Vec<Warning>,
    anchors: Vec<AnchorRecord>,
}

impl Watch {
    pub fn take(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.pending)
    }

    /// Drops the pending warnings about anchors that have fitted most of the time after all.
    pub fn reconsider(&mut self, site: &Site) {
        self.pending.retain(|warning| match *warning {
            Warning::AnchorNeverFits { anchor: AnchorId(index), .. } => {
                self.anchors[index].misfits > self.anchors[index].ranges / 2.0 || !site.trusts(index)
            }
            _ => true,
        });
    }

    fn once(&mut self, warning: Warning) {
        if !self.given.iter().any(|given| std::mem::discriminant(given) == std::mem::discriminant(&warning)) {
            self.given.push(warning);
            self.pending.push(warning);
        }
    }

    pub fn layout(&mut self, layout: &Layout) {
        let need = layout.dimensions.anchors_needed();
        if layout.anchors < need {
            self.once(Warning::TooFewAnchors { have: layout.anchors, need });
        } else if layout.collinear {
            self.once(Warning::CollinearAnchors);
        }
    }

    /// Notes that a tag, which has now heard `have` anchors lately, had `ranges` more ranges.
    pub fn hearing(
        &mut self,
        layout: &Layout,
        tag: TagId,
        record: &mut TagRecord,
        have: usize,
        ranges: usize,
    ) {
        let need = layout.dimensions.anchors_needed();
        record.starved = if have < need { record.starved.saturating_add(ranges) } else { 0 };
        if record.starved >= PATIENCE_RANGES && layout.anchors >= need {
            self.once(Warning::TagHearsTooFew { tag, have, need });
        }
    }

    pub fn mirror(&mut self, layout: &Layout, tag: TagId, record: &mut TagRecord, mirrored: bool) {
        record.mirrored = if mirrored { record.mirrored.saturating_add(1) } else { 0 };
        if record.mirrored >= PATIENCE_CHECKS && !layout.collinear {
            self.once(Warning::MirrorAmbiguity { tag });
        }
    }

    pub fn forget_anchor(&mut self, anchor: usize) {
        self.anchors.resize(self.anchors.len().max(anchor + 1), AnchorRecord::default());
        self.anchors[anchor] = AnchorRecord::default();
    }

    pub fn residuals(&mut self, site: &Site, readings: &[Reading], position: &Vector) {
        let limit_m = MISFIT_DEVIATIONS * site.noise_m();
        for reading in readings {
            let Some(station) = site.station(reading.anchor) else { continue };
            let record = &mut self.anchors[reading.anchor];
            // A bias that large is a fault even after it has been learned.
            let misfit_m = record.add(reading.sphere.residual(position) + station.bias_m, limit_m);
            if let Some(residual_m) = station.shortfall_m.map(|shortfall_m| -shortfall_m).or(misfit_m)
                && !std::mem::replace(&mut record.reported, true)
            {
                self.pending.push(Warning::AnchorNeverFits { anchor: AnchorId(reading.anchor), residual_m });
            }
        }
    }
}
