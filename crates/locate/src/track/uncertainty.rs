//! The error of a position that the filter does not see. It takes the calibration as known, and the links' errors as
//! independent of each other and as renewed within a few metres. Indoors, none of that quite holds.

use crate::geometry::{Layout, Matrix, Observation, Vector};
use crate::model::calibration::{Calibration, predict};
use crate::model::mixture::Mixture;
use crate::snapshot::Snapshot;

/// The share of a snapshot's covariance, and of its squared distance from the filter, that never averages out.
const LASTING_SHARE: f64 = 0.15;
/// The share of the mean NLOS excess by which a link may be biased unnoticed.
const UNNOTICED_EXCESS: f64 = 0.35;
/// With one range to spare, a misfit cannot be pinned on any link. This share of its square counts against each.
const UNPINNED_MISFIT: f64 = 0.5;

pub struct Review<'a> {
    pub observations: &'a [Observation],
    pub snapshot: &'a Snapshot,
    pub errors: &'a Mixture,
    /// The belief about the calibration without this snapshot, and with it.
    pub cavity: &'a Calibration,
    pub calibration: &'a Calibration,
}

impl Review<'_> {
    /// For a filter at the given position.
    pub fn lasting_covariance(&self, layout: &Layout, position: &Vector) -> Matrix {
        let sensitivity = self.snapshot.sensitivity();
        let through =
            |calibration: &Calibration| sensitivity * calibration.covariance * sensitivity.transpose();
        let apart = self.snapshot.position - position;
        let of_links = self.snapshot.position_covariance() - through(&self.snapshot.calibration)
            + apart * apart.transpose();

        let mut bias_variance = (UNNOTICED_EXCESS * self.errors.mean_excess_m()).powi(2);
        if self.observations.len() == layout.dimensions.anchors_needed() {
            let misfit_m = |seen: &Observation| {
                seen.distance_m - predict(layout, &seen.from, position, &self.cavity.mean).range_m
            };
            bias_variance +=
                UNPINNED_MISFIT * self.observations.iter().map(|seen| misfit_m(seen).powi(2)).sum::<f64>();
        }
        let dilution = layout.dilution(self.observations.iter().map(|seen| seen.from), position);
        through(self.calibration) + of_links * LASTING_SHARE + dilution * bias_variance
    }
}
