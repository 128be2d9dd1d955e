//! Finds out why ranges do not fit the anchors, by trying each simple cause on a sample of rounds.
//!
//! Plain least squares judges the fit, so that nothing the tracker has come to believe can hide a fault.

use super::diagnostic::{Diagnostic, METRES_PER_FOOT};
use crate::geometry::{Layout, Observation, Vector, common_offset};
use crate::least_squares::{residual, solve};
use crate::types::AnchorId;

/// A cause must shrink the misfit of three rounds in four to this share of the typical one,
const EXPLAINED: f64 = 1.0 / 3.0;
/// and is singled out if no other comes within this factor of it.
const MARGIN: f64 = 2.0;
/// A misfit below this share of the radio's usual noise is not looked into.
const LEAST_MISFIT: f64 = 0.3;
/// An offset is worth a word from this many times that noise,
const LARGE_OFFSET: f64 = 3.0;
/// and a misfit with no one cause from this many, which multipath seldom reaches.
const GROSS: f64 = 5.0;
/// If no cause fits at all, it must also be this share of the site's radius.
const GROSS_SHARE: f64 = 0.3;
/// Only the anchors with the greatest residuals are suspected, which bounds the work.
const MOST_SUSPECTS: usize = 8;
/// An anchor is judged by no fewer rounds than this.
const LEAST_ROUNDS: usize = 8;
/// Feet, inches, centimetres and millimetres, in metres.
const UNITS_M: [f64; 4] = [METRES_PER_FOOT, 0.0254, 0.01, 0.001];

pub struct Inquiry<'a> {
    pub layout: &'a Layout,
    pub rounds: &'a [Vec<Observation>],
    pub noise_m: f64,
}

/// A cause, and the share of the misfit that it leaves.
type Trial = (f64, Diagnostic);

impl Inquiry<'_> {
    pub fn verdict(&self) -> Option<Diagnostic> {
        let all: Vec<_> = self.rounds.iter().map(|round| self.misfit_m(round)).collect();
        let misfit_m = quantile(all.iter().copied(), 0.5)?;
        let mut trials = self.anchor_trials(&all);
        if misfit_m > LEAST_MISFIT * self.noise_m {
            trials.extend(self.site_trials(misfit_m));
        }
        trials.retain(|(left, _)| left.is_finite());
        trials.sort_by(|a, b| a.0.total_cmp(&b.0));
        let close = trials
            .iter()
            .take_while(|trial| trials[0].0 < EXPLAINED && trial.0 <= MARGIN * trials[0].0 + 0.01);
        let causes: Vec<_> = close.map(|&(_, cause)| cause).collect();

        use Diagnostic::{AnchorsSwapped, CommonOffset, TagsBelowAnchors};
        let depth = causes.iter().find(|cause| matches!(cause, TagsBelowAnchors { .. }));
        let is_gross = misfit_m > (GROSS * self.noise_m).max(GROSS_SHARE * self.layout.cloud.radius());
        match causes[..] {
            _ if depth.is_some() => depth.copied(),
            [CommonOffset { offset_m }, ..] if offset_m.abs() < LARGE_OFFSET * self.noise_m => None,
            [AnchorsSwapped { pair, .. }, AnchorsSwapped { pair: other, .. }, ..] => {
                Some(AnchorsSwapped { pair, or: Some(other) })
            }
            [cause] | [cause @ CommonOffset { .. }, ..] => Some(cause),
            _ => (is_gross || causes.len() > 1 && misfit_m > GROSS * self.noise_m)
                .then_some(Diagnostic::RangesDoNotFit { misfit_m }),
        }
    }

    /// The standard deviation of a range that a round's residuals suggest. NaN if it has no range to spare.
    fn misfit_m(&self, round: &[Observation]) -> f64 {
        let spare = round.len().saturating_sub(self.layout.axes());
        if spare == 0 { f64::NAN } else { (solve(self.layout, round).0.sum_of_squares / spare as f64).sqrt() }
    }

    /// The misfit that three in four of some rounds keep within, once each range is changed or dropped.
    fn left_m<'r>(
        &self,
        rounds: impl Iterator<Item = &'r Vec<Observation>>,
        change: impl Fn(Observation) -> Option<Observation>,
    ) -> f64 {
        let changed =
            rounds.map(|round| self.misfit_m(&round.iter().copied().filter_map(&change).collect::<Vec<_>>()));
        quantile(changed, 0.75).unwrap_or(f64::NAN)
    }

    /// One anchor is at fault, or two have changed places.
    fn anchor_trials(&self, misfits_m: &[f64]) -> Vec<Trial> {
        let suspects = self.suspects();
        let mut trials = Vec::new();
        for (index, suspect) in suspects.iter().enumerate() {
            let has = |round: &&Vec<Observation>| round.iter().any(|seen| seen.anchor == suspect.anchor);
            let own = self
                .rounds
                .iter()
                .zip(misfits_m)
                .filter(|(round, _)| has(round))
                .map(|(_, &misfit_m)| misfit_m);
            let rounds = self.rounds.iter().filter(has);
            let Some(misfit_m) =
                quantile(own, 0.4).filter(|&misfit_m| misfit_m > LEAST_MISFIT * self.noise_m)
            else {
                continue;
            };
            let (anchor, without) = (AnchorId(suspect.anchor), |seen: Observation| {
                (seen.anchor != suspect.anchor).then_some(seen)
            });
            let left = self.left_m(rounds.clone(), without) / misfit_m;
            let residual_m = if left < 1.0 { self.excess_m(suspect.anchor) } else { 0.0 };
            trials.push((left, Diagnostic::AnchorNeverFits { anchor, residual_m }));
            for other in &suspects[index + 1..] {
                let swap = |seen: Observation| {
                    let pairs = [(suspect, other), (other, suspect)];
                    let moved = pairs.into_iter().find(|(own, _)| own.anchor == seen.anchor);
                    Some(Observation { from: moved.map_or(seen.from, |(_, theirs)| theirs.from), ..seen })
                };
                let pair = [anchor.min(AnchorId(other.anchor)), anchor.max(AnchorId(other.anchor))];
                trials.push((
                    self.left_m(rounds.clone(), swap) / misfit_m,
                    Diagnostic::AnchorsSwapped { pair, or: None },
                ));
            }
        }
        trials
    }

    /// One range from each of the anchors with the greatest residuals.
    fn suspects(&self) -> Vec<Observation> {
        let mut residuals = Vec::new();
        for round in self.rounds {
            let position = solve(self.layout, round).0.position;
            residuals.extend(round.iter().map(|seen| (*seen, residual(seen, &position).abs())));
        }
        residuals.sort_by_key(|(seen, _)| seen.anchor);
        let anchors =
            residuals.chunk_by(|a, b| a.0.anchor == b.0.anchor).filter(|same| same.len() >= LEAST_ROUNDS);
        let mut typical: Vec<_> = anchors
            .filter_map(|same| Some((same[0].0, quantile(same.iter().map(|one| one.1), 0.5)?)))
            .collect();
        typical.sort_by(|a, b| b.1.total_cmp(&a.1));
        typical.into_iter().take(MOST_SUSPECTS).map(|(seen, _)| seen).collect()
    }

    /// By how much an anchor's ranges are typically longer than the other anchors say.
    fn excess_m(&self, anchor: usize) -> f64 {
        let excess = |round: &Vec<Observation>| {
            let (own, others): (Vec<_>, Vec<_>) = round.iter().partition(|seen| seen.anchor == anchor);
            own.first()
                .filter(|_| others.len() > self.layout.axes())
                .map(|seen| residual(seen, &solve(self.layout, &others).0.position))
        };
        let excesses = self.rounds.iter().filter_map(excess);
        quantile(excesses.clone().map(f64::abs), 0.5).unwrap_or(0.0).copysign(excesses.sum())
    }

    /// Every range is wrong in the same way.
    fn site_trials(&self, misfit_m: f64) -> Vec<Trial> {
        let left = |change: &dyn Fn(Observation) -> Observation| {
            self.left_m(self.rounds.iter(), |seen| Some(change(seen))) / misfit_m
        };
        let mut trials = Vec::new();
        // Scaling the anchors keeps the misfit in the ranges' unit.
        for factor in UNITS_M.into_iter().flat_map(|unit_m| [unit_m, 1.0 / unit_m]) {
            let scaled = left(&|seen| Observation { distance_m: seen.distance_m / factor, ..seen }) * factor;
            trials.push((scaled, Diagnostic::WrongUnit { factor }));
        }
        // Far from the anchors an offset and a step away from them look alike.
        let solutions = self.rounds.iter().filter_map(|round| common_offset(self.layout, round));
        let near =
            solutions.filter(|(position, _)| self.layout.outside(position).0 < self.layout.cloud.radius());
        if let Some(offset_m) = quantile(near.map(|(_, offset_m)| offset_m), 0.5) {
            let corrected = left(&|seen| Observation { distance_m: seen.distance_m - offset_m, ..seen });
            trials.push((corrected, Diagnostic::CommonOffset { offset_m }));
        }
        if self.layout.level_is_assumed {
            // From one metre to thirteen.
            let lowered = (0..28).map(|step| 1.1_f64.powi(step)).map(|depth_m| {
                let raised = left(&|seen| Observation { from: seen.from + depth_m * Vector::z(), ..seen });
                (raised, Diagnostic::TagsBelowAnchors { depth_m })
            });
            trials.extend(lowered.min_by(|a, b| a.0.total_cmp(&b.0)));
        }
        trials
    }
}

/// Of the values that are numbers.
fn quantile(values: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<_> = values.filter(|value| !value.is_nan()).collect();
    let index = (values.len() as f64 * share) as usize;
    (index < values.len()).then(|| *values.select_nth_unstable_by(index, f64::total_cmp).1)
}
