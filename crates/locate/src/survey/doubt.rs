//! When a survey cannot be trusted.

use super::Survey;
use super::graph::Graph;
use super::network::Network;
use crate::geometry::{Cloud, Vector};
use crate::types::AnchorId;

/// A position that errs by this many times the baselines' error is not held by them at all.
const LOOSE_DILUTION: f64 = 100.0;

/// A reason not to trust a survey.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SurveyDoubt {
    /// An anchor has too few ranges to the rest, and is left out.
    Unplaced(AnchorId),
    /// The anchors stand on one line, where ranges hardly show a step to the side.
    Collinear,
    /// There are no more baselines than the shape needs, so a wrong one would not show.
    Unchecked,
    /// Part of the site is tied to the rest through these two anchors only, and may be folded over their line.
    Hinge([AnchorId; 2]),
    /// All of an anchor's ranges go to anchors on one line, and it may be on the other side of it.
    Mirror(AnchorId),
    /// The third anchor is so near the x axis that the whole map may be mirrored.
    WeakFrame(AnchorId),
    /// The baselines disagree with each other.
    PoorFit {
        /// The error in each that would explain the residuals.
        deviation_m: f64,
    },
    /// The geometry holds an anchor badly. Only the worst is reported.
    Uncertain(AnchorId),
}

impl SurveyDoubt {
    /// Describes the problem and what to try, with the caller's names for anchors.
    pub fn message(&self, name: impl Fn(AnchorId) -> String) -> String {
        match *self {
            Self::Unplaced(anchor) => format!("anchor {} has too few ranges to the others, and is left out", name(anchor)),
            Self::Collinear => "the anchors are collinear, or nearly so; move one well off the line".into(),
            Self::Unchecked => "no range is checked by the others, so a wrong one would not show; add an anchor, or more pairs".into(),
            Self::Hinge([a, b]) => format!(
                "part of the site is tied to the rest only through anchors {} and {}, and may be mirrored across \
                 their line; add a range that passes them by",
                name(a),
                name(b)
            ),
            Self::Mirror(anchor) => format!(
                "anchor {} has ranges only to anchors on one line, and may be mirrored across it; add a range to another",
                name(anchor)
            ),
            Self::WeakFrame(anchor) => format!(
                "the third anchor, {}, is nearly in line with the first two, so the whole map may be mirrored; put \
                 another anchor third",
                name(anchor)
            ),
            Self::PoorFit { deviation_m } => format!(
                "the ranges disagree by about {deviation_m:.2} m; look for a blocked line of sight, unequal heights, or \
                 boards that need calibrating"
            ),
            Self::Uncertain(anchor) => format!(
                "the ranges hold anchor {} only loosely; take more of them, and put two anchors that are far apart first",
                name(anchor)
            ),
        }
    }
}

/// `count` anchors were asked for, and `uncertainty_m` is the baselines' typical standard error.
pub(super) fn find(
    survey: &Survey,
    network: &Network,
    count: usize,
    noise_m: f64,
    uncertainty_m: f64,
) -> Vec<SurveyDoubt> {
    let anchors = &survey.anchors;
    let is_placed = |id: &AnchorId| anchors.iter().any(|anchor| anchor.id == *id);
    let mut doubts: Vec<_> =
        (0..count).map(AnchorId).filter(|id| !is_placed(id)).map(SurveyDoubt::Unplaced).collect();

    // Averaging removes the scatter but not the reflections, so some disagreement is always allowed.
    let allowed_m = (3.0 * uncertainty_m).max(0.3 * noise_m).min(noise_m);
    match network.deviation() {
        None => doubts.push(SurveyDoubt::Unchecked),
        Some(deviation_m) if deviation_m > allowed_m => doubts.push(SurveyDoubt::PoorFit { deviation_m }),
        Some(_) => {}
    }

    let point = |index: usize| Vector::new(network.points[index].x, network.points[index].y, 0.0);
    if Cloud::of((0..anchors.len()).map(point)).is_collinear() {
        doubts.push(SurveyDoubt::Collinear);
        return doubts;
    }
    let graph = Graph::new(anchors.len(), network.used().map(|edge| edge.ends));
    if let Some(pair) = graph.hinge() {
        doubts.push(SurveyDoubt::Hinge(pair.map(|index| anchors[index].id)));
    } else {
        // If all the others are on the line, the image is the same map, turned over.
        let may_flip = |&index: &usize| {
            let neighbours = graph.neighbours(index);
            neighbours.len() + 1 < anchors.len()
                && Cloud::of(neighbours.iter().copied().map(point)).is_collinear()
        };
        doubts
            .extend((0..anchors.len()).filter(may_flip).map(|index| SurveyDoubt::Mirror(anchors[index].id)));
    }
    if anchors[2].anchor.y < (2.0 * anchors[2].sigma_m).max(0.01 * anchors[1].anchor.x) {
        doubts.push(SurveyDoubt::WeakFrame(anchors[2].id));
    }
    let loosest = network.dilutions().into_iter().zip(anchors).max_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((dilution, anchor)) = loosest
        && (dilution > LOOSE_DILUTION || anchor.sigma_m > 2.0 * noise_m)
    {
        doubts.push(SurveyDoubt::Uncertain(anchor.id));
    }
    doubts
}
