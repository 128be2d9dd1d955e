//! What one tag's snapshots teach about its calibration and about the site.
//!
//! Snapshots of one coherence interval have the same lasting errors, and must count only once. So within an
//! interval each takes the place of the one before.

use crate::geometry::{Layout, Observation};
use crate::model::SiteModel;
use crate::model::calibration::{Calibration, CalibrationEvidence, CalibrationPrior};
use crate::model::mixture::Normal;
use crate::model::regime::RegimeEvidence;
use crate::snapshot::{Guess, LinkFit, Problem, Snapshot};

/// The share of the evidence for a calibration that is kept at the end of each interval, as boards drift.
const KEPT: f64 = 0.995;
/// While a site has given fewer snapshots than this, each may change the regime much, and is solved this many times.
const FEW_SNAPSHOTS: usize = 4;
const EARLY_PASSES: usize = 5;
/// What a regime's evidence counts for, for each range that a position does not need. Judging each link by the
/// others tells regimes apart less sharply than their joint likelihood would, so this is more than 1.
const WEIGHT_OF_SPARE_RANGE: f64 = 1.3;
/// The snapshot of a tag's first interval that teaches about anchors. Earlier ones are still noisy.
const SETTLED_SNAPSHOT: usize = 4;

/// What the present interval has contributed.
#[derive(Clone, Debug, Default)]
struct Provisional {
    calibration: CalibrationEvidence,
    regimes: RegimeEvidence,
    placement: f64,
    snapshots: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Learning {
    /// From the intervals that have ended, if any has.
    past: Option<CalibrationEvidence>,
    /// What they said of the regimes, as it stood when the site had so many snapshots.
    past_regimes: (RegimeEvidence, usize),
    intervals: usize,
    present: Provisional,
    /// This tag's part of the site's sum.
    shared: CalibrationEvidence,
    is_uncalibrated: bool,
}

impl Learning {
    fn prior(&self, layout: &Layout, site: &SiteModel) -> CalibrationPrior {
        let white_noise_m = site.noise.measured_variance().sqrt();
        CalibrationPrior {
            white_noise_m,
            depth_is_unknown: layout.level_is_assumed,
            is_uncalibrated: self.is_uncalibrated,
        }
    }

    fn known(&self, site: &SiteModel) -> CalibrationEvidence {
        (site.calibration - self.shared).for_other_tags(self.is_uncalibrated) + self.past.unwrap_or_default()
    }

    /// The belief about the calibration, without the present interval.
    pub fn cavity(&self, layout: &Layout, site: &SiteModel) -> Calibration {
        self.prior(layout, site).cavity(&self.known(site), &self.present.calibration)
    }

    pub fn posterior(&self, layout: &Layout, site: &SiteModel) -> Calibration {
        self.prior(layout, site).posterior(&(self.known(site) + self.present.calibration))
    }

    /// Solves a snapshot, and learns from it if it converges.
    pub fn solve(
        &mut self,
        layout: &Layout,
        site: &mut SiteModel,
        observations: &[Observation],
        guess: Guess,
    ) -> Option<Snapshot> {
        let passes =
            if site.is_learning && site.regimes.snapshots() < FEW_SNAPSHOTS { EARLY_PASSES } else { 1 };
        let mut solved = None;
        for _ in 0..passes {
            let cavity = self.cavity(layout, site);
            let Some(snapshot) = Problem::new(layout, site, observations, &cavity).solve(guess) else {
                break;
            };
            if site.is_learning {
                let links = snapshot.links.iter().zip(observations).map(|(link, seen)| {
                    // With its anchor's bias, or learning that would make the site seem cleaner than it is.
                    (
                        Normal { mean: link.cavity.mean + site.anchors.bias_m(seen.anchor), ..link.cavity },
                        link.nlos_scale,
                    )
                });
                let spare = 1.0 - layout.axes() as f64 / observations.len() as f64;
                let regimes = RegimeEvidence::of(links, WEIGHT_OF_SPARE_RANGE * spare);
                site.regimes.replace(&self.present.regimes, &regimes);
                self.present.regimes = regimes;
                self.present.calibration = CalibrationEvidence::between(&cavity, &snapshot.calibration);
            }
            solved = Some(snapshot);
        }
        solved.inspect(|snapshot| self.teach(site, observations, snapshot))
    }

    fn teach(&mut self, site: &mut SiteModel, observations: &[Observation], snapshot: &Snapshot) {
        if !site.is_learning {
            return;
        }
        self.share(site);
        self.present.snapshots += 1;
        if self.present.snapshots == if self.past.is_some() { 1 } else { SETTLED_SNAPSHOT } {
            let left = |link: &LinkFit| Normal {
                mean: link.cavity.mean - link.stand_in.mean,
                variance: link.cavity.variance + link.stand_in.variance,
            };
            let usual_weight = snapshot.links.iter().map(|link| 1.0 / left(link).variance).sum::<f64>()
                / observations.len() as f64;
            for (link, seen) in snapshot.links.iter().zip(observations) {
                let likelihood = |factor| {
                    site.regimes.mixture().matched(&link.cavity, link.nlos_scale * factor).likelihood
                };
                site.anchors.learn(seen.anchor, left(link), usual_weight, likelihood);
            }
        }
    }

    fn share(&mut self, site: &mut SiteModel) {
        let shared =
            (self.past.unwrap_or_default() + self.present.calibration).for_other_tags(self.is_uncalibrated);
        site.calibration = site.calibration - std::mem::replace(&mut self.shared, shared) + shared;
    }

    pub fn learn_placement(&mut self, site: &mut SiteModel, log_odds: f64) {
        if site.is_learning {
            site.placement.learn(log_odds - std::mem::replace(&mut self.present.placement, log_odds));
        }
    }

    fn all_regimes(&self, site: &SiteModel) -> RegimeEvidence {
        site.regimes.faded(&self.past_regimes.0, self.past_regimes.1).and(&self.present.regimes)
    }

    pub fn end_interval(&mut self, site: &mut SiteModel) {
        if site.is_learning {
            self.past_regimes = (self.all_regimes(site), site.regimes.snapshots());
            self.past =
                Some(self.past.unwrap_or_default() * KEPT + std::mem::take(&mut self.present).calibration);
            self.intervals += 1;
            site.regimes.keep();
        }
    }

    /// Starts the calibration again, as the boards turn out to have an offset of their own.
    pub fn assume_uncalibrated(&mut self, site: &mut SiteModel, found: CalibrationEvidence) {
        // The misfit that the offset caused says nothing about the site.
        self.withdraw(site);
        (self.past, self.is_uncalibrated) = (Some(found), true);
        self.share(site);
    }

    /// Notes that the track has proved wrong. One that does so this early may never have been right.
    pub fn discredit(&mut self, site: &mut SiteModel) {
        if site.is_learning && self.intervals < FEW_SNAPSHOTS {
            self.withdraw(site);
        }
    }

    fn withdraw(&mut self, site: &mut SiteModel) {
        site.regimes.replace(&self.all_regimes(site), &RegimeEvidence::default());
        *self = Self { shared: self.shared, intervals: self.intervals + 1, ..Self::default() };
        self.share(site);
    }
}
