//! A second position that fits a tag's ranges, usually its mirror image. A filter cannot reach it by small steps.

use super::odds::Odds;
use crate::geometry::{Cloud, Matrix, Vector, intersections};
use crate::snapshot::{DISTINCT, Guess, Problem, Snapshot};
use crate::solution::covering;

/// The log odds at which the second position takes over,
const DECISIVE: f64 = 2.0;
/// and those from which it counts as possible.
const POSSIBLE: f64 = -3.0;
/// The most that one snapshot can say either way.
const STRONGEST: f64 = 8.0;
/// The share of the past's evidence that is kept at each snapshot which contradicts it. A tag that stands still
/// ends no interval, and could not otherwise be put right.
const KEPT_IF_CONTRADICTED: f64 = 0.7;
/// Anchors are in a line if none is farther from it than this share of the site's radius.
const IN_LINE_SHARE: f64 = 0.04;

#[derive(Clone, Debug, Default)]
pub struct MirrorRival {
    /// The way from the tag to the second position, and to one that only NLOS links speak against.
    way: Option<Vector>,
    blocked_way: Option<Vector>,
    odds: Odds,
    has_just_won: bool,
    last_position: Vector,
}

impl MirrorRival {
    /// Seeks a second position. Returns it if it has become the better one.
    pub fn seek(&mut self, problem: &Problem, leader: &Snapshot) -> Option<Snapshot> {
        let weights = leader.links.iter().map(|link| 1.0 / link.stand_in.variance);
        let clear = Cloud::weighted(problem.observations.iter().map(|seen| seen.from).zip(weights));
        let mirror = clear.mirror(leader.position, problem.layout.dimensions);
        let [linear, ..] = intersections(problem.layout, problem.observations, leader.calibration.mean.x);
        let spread = leader.position_covariance();
        let is_distinct = |position: &Vector| leader.separation(position, &spread) > DISTINCT;
        let guesses = [mirror, linear].into_iter().filter(is_distinct);
        let solved =
            guesses.filter_map(|position| problem.solve(Guess { position, variance: 2.0 * spread.trace() }));
        let rival = Snapshot::best(solved.filter(|rival| {
            leader.separation(&rival.position, &rival.position_covariance()) > DISTINCT / 2.0
        }));

        self.way = rival.as_ref().map(|rival| rival.position - leader.position);
        self.blocked_way =
            blocked_image(problem, &leader.position).filter(|way| is_distinct(&(leader.position + way)));
        // To become its mirror image a tag need only cross the line, which is half the way.
        let travelled_m =
            (leader.position - std::mem::replace(&mut self.last_position, leader.position)).norm();
        self.odds.past *=
            (-2.0 * travelled_m / self.way.unwrap_or(mirror - leader.position).norm().max(1e-9)).exp();
        self.odds.present = rival
            .as_ref()
            .map_or(f64::MIN, |rival| rival.log_evidence - leader.log_evidence)
            .clamp(-STRONGEST, STRONGEST);
        if rival.is_none() && !is_distinct(&mirror) {
            self.odds = Odds::default();
        } else if self.odds.present > DECISIVE && self.odds.past < 0.0 {
            self.odds.past *= KEPT_IF_CONTRADICTED;
        }
        // Against the past, one snapshot is not enough: it may have met a burst of wild ranges.
        let is_confirmed =
            std::mem::replace(&mut self.has_just_won, self.odds.present > 0.0) || self.odds.past >= 0.0;
        if self.odds.total() < DECISIVE || self.odds.present <= 0.0 || !is_confirmed {
            return None;
        }
        (self.way, self.blocked_way, self.has_just_won) = (self.way.map(|way| -way), None, false);
        self.odds = Odds { past: -self.odds.past, present: -self.odds.present };
        rival
    }

    pub fn end_interval(&mut self) {
        self.odds.end_interval();
    }

    pub fn is_possible(&self) -> bool {
        self.blocked_way.is_some() || self.way.is_some() && self.odds.total() > POSSIBLE
    }

    /// What the second position adds to the covariance.
    pub fn covariance(&self) -> Matrix {
        let way = self.blocked_way.or(self.way).unwrap_or_default();
        let share = if self.is_possible() { 1.0 } else { (self.odds.total() - POSSIBLE).min(0.0).exp() };
        covering(&way) * share
    }
}

/// The way to a tag's image across three or more anchors in a line, if all the other anchors are on the image's side.
/// Their ranges would only be too long there. A wall can block a path for any time, so nothing rules that out.
fn blocked_image(problem: &Problem, position: &Vector) -> Option<Vector> {
    let anchors = problem.observations.iter().map(|seen| seen.from);
    let tolerance_m = IN_LINE_SHARE * problem.layout.cloud.radius();
    let apart_m = 4.0 * tolerance_m;
    let mut pairs =
        anchors.clone().enumerate().flat_map(|(index, a)| anchors.clone().take(index).map(move |b| (a, b)));
    pairs.find_map(|(a, b)| {
        let across = (b - a).cross(&Vector::z()).try_normalize(apart_m)?;
        let (beyond_m, side_m) = (across.dot(&(position - a)), |anchor: Vector| across.dot(&(anchor - a)));
        let is_third = |anchor: Vector| {
            side_m(anchor).abs() < tolerance_m
                && [a, b].iter().all(|end| (anchor - end).xy().norm() > apart_m)
        };
        let others_are_behind =
            anchors.clone().all(|anchor| side_m(anchor) * beyond_m.signum() < tolerance_m);
        (others_are_behind && anchors.clone().any(is_third)).then(|| across * -2.0 * beyond_m)
    })
}
