//! The rival explanation that a tag's boards were never calibrated, and that its ranges share an offset of any size.

use super::odds::{CONCLUSIVE, Odds};
use crate::geometry::common_offset;
use crate::model::calibration::{CalibrationEvidence, CalibrationPrior};
use crate::model::mixture::Mixture;
use crate::model::regime::clean;
use crate::snapshot::{DISTINCT, Guess, Problem, Snapshot};

/// An offset shows from the start, so it is sought in only so many of a track's snapshots.
const MOST_SNAPSHOTS: usize = 40;
/// It can be told from a step away only for a tag within this share of the site's radius of the room.
const NEAR_SHARE: f64 = 0.3;
/// The log odds at which it takes over. Half of that will do if it exceeds the site, which no NLOS excess does.
const DECISIVE: f64 = 6.0;
/// The share of the deciding snapshot's evidence that the calibration starts from, as the next will repeat it.
const STARTING_SHARE: f64 = 0.1;

#[derive(Clone, Debug, Default)]
pub struct OffsetRival {
    odds: Odds,
    past: CalibrationEvidence,
    present: CalibrationEvidence,
    snapshots: usize,
}

impl OffsetRival {
    /// Returns the solution with a free offset if it has become the better one, and what it says of the calibration.
    /// `unknown_site` is the mixture before any range, since an offset has spoilt the one that was learned.
    pub fn seek(
        &mut self,
        problem: &Problem,
        unknown_site: &Mixture,
        leader: &Snapshot,
    ) -> Option<(Snapshot, CalibrationEvidence)> {
        (self.odds.present, self.present, self.snapshots) =
            (0.0, CalibrationEvidence::default(), self.snapshots + 1);
        let (layout, radius_m) = (problem.layout, problem.layout.cloud.radius());
        let (position, offset_m) =
            (self.snapshots <= MOST_SNAPSHOTS).then(|| common_offset(layout, problem.observations))??;
        let is_apart = |mean_m: f64, variance: f64| (offset_m - mean_m).powi(2) > DISTINCT * variance;
        if layout.outside(&position).0 > NEAR_SHARE * radius_m
            || !is_apart(leader.calibration.mean.x, leader.calibration.covariance.m11 + 0.02)
        {
            return None;
        }
        let prior = CalibrationPrior {
            white_noise_m: 0.0,
            depth_is_unknown: layout.level_is_assumed,
            is_uncalibrated: true,
        };
        let mut free = prior.posterior(&self.past);
        if is_apart(free.mean.x, free.covariance.m11 + 1.0) || self.odds.past < -CONCLUSIVE / 2.0 {
            (self.past, self.odds) = Default::default();
            free = prior.posterior(&self.past);
        }

        let (clean, guess) = (clean(), |position| Guess { position, variance: 1.0 });
        let both = [&clean, unknown_site].into_iter();
        let with_offset =
            |errors| Problem { calibration: &free, errors, ..*problem }.solve_from(guess(position), offset_m);
        let rival = Snapshot::best(both.clone().filter_map(with_offset))?;
        let on_equal_terms =
            both.filter_map(|errors| Problem { errors, ..*problem }.solve(guess(leader.position)));
        let to_beat = on_equal_terms.map(|leader| leader.log_evidence).fold(leader.log_evidence, f64::max);
        self.odds.present = (rival.log_evidence - to_beat).max(-CONCLUSIVE);
        self.present = CalibrationEvidence::between(&free, &rival.calibration);
        let decisive = if offset_m.abs() > 3.0 * radius_m { DECISIVE / 2.0 } else { DECISIVE };
        (self.odds.total() >= decisive).then(|| (rival, std::mem::take(self).present * STARTING_SHARE))
    }

    pub fn end_interval(&mut self) {
        self.odds.end_interval();
        self.past = self.past + std::mem::take(&mut self.present);
    }
}
