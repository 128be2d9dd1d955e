//! Anchor positions from the distances between anchors.

mod doubt;
mod graph;
mod network;
mod offset;

pub use doubt::SurveyDoubt;
use graph::Graph;
use network::Edge;

use crate::{Anchor, AnchorId};

/// How many anchors a survey may have. Its time grows with the cube of their number.
pub const MAX_SURVEYED: usize = 256;

/// The measured distance between two anchors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Baseline {
    /// The two anchors, in either order.
    pub ends: [AnchorId; 2],
    /// The distance.
    pub distance_m: f64,
    /// Its standard error, if it is the mean of several ranges.
    pub uncertainty_m: Option<f64>,
}

/// An anchor that a survey has placed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Surveyed {
    /// Which one.
    pub id: AnchorId,
    /// Where it stands. Its height is the one that was given.
    pub anchor: Anchor,
    /// The expected error of that position in the survey's frame, as a root mean square.
    pub sigma_m: f64,
}

/// How well a baseline agrees with a survey.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Residual {
    /// The baseline.
    pub baseline: Baseline,
    /// How much longer it is than the distance between the surveyed positions, apart from any common offset.
    pub residual_m: f64,
    /// It disagrees so clearly with the rest that it was left out of the fit.
    pub rejected: bool,
}

/// The outcome of [`survey`].
#[derive(Clone, Debug, PartialEq)]
pub struct Survey {
    /// In order. The first is at the origin, the second on +x, and the third at y > 0.
    pub anchors: Vec<Surveyed>,
    /// One for each baseline between those anchors.
    pub residuals: Vec<Residual>,
    /// The root mean square of the residuals that were not rejected.
    pub rms_m: f64,
    /// Reasons not to trust the result.
    pub doubts: Vec<SurveyDoubt>,
}

/// The outcome of [`survey_with_offset`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurveyOutcome {
    /// Where the anchors stand.
    pub survey: Survey,
    /// By how much every baseline is too long, if they show that clearly. The survey allows for it.
    pub offset_m: Option<f64>,
}

/// Why there is no survey.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SurveyError {
    /// No three anchors are tied together.
    #[error("a survey needs at least three anchors that each have ranges to two of the others")]
    TooFewAnchors,
    /// There are more than [`MAX_SURVEYED`] anchors.
    #[error("{0} anchors are beyond a survey's limit of {MAX_SURVEYED}")]
    TooManyAnchors(usize),
}

/// Finds where anchors stand, seen from above.
///
/// `heights` has an entry for each anchor; two anchors count as level unless both have a height. `baselines`
/// has at most one entry for each pair, and need not have all pairs. `noise_m` is the radio's usual range
/// noise, which sets how large an error raises a doubt.
pub fn survey(heights: &[Option<f64>], baselines: &[Baseline], noise_m: f64) -> Result<Survey, SurveyError> {
    survey_with_offset(heights, baselines, noise_m).map(|outcome| outcome.survey)
}

/// Does as [`survey()`], and also gives the offset that it found in the baselines. That takes five anchors or more.
pub fn survey_with_offset(
    heights: &[Option<f64>],
    baselines: &[Baseline],
    noise_m: f64,
) -> Result<SurveyOutcome, SurveyError> {
    if heights.len() > MAX_SURVEYED {
        return Err(SurveyError::TooManyAnchors(heights.len()));
    }
    let mut baselines = baselines.to_vec();
    baselines.retain(|&Baseline { ends: [a, b], distance_m, .. }| {
        a != b && a.max(b).0 < heights.len() && crate::types::is_distance(distance_m)
    });
    let placed = Graph::new(heights.len(), baselines.iter().map(|line| line.ends.map(|end| end.0))).core();
    if placed.len() < 3 {
        return Err(SurveyError::TooFewAnchors);
    }

    let index_of = |id: AnchorId| placed.binary_search(&id.0).ok();
    let edge = |line: &Baseline| {
        let [a, b] = line.ends;
        let rise_m = heights[a.0]
            .zip(heights[b.0])
            .map(|(a, b)| a - b)
            .filter(|rise| crate::types::is_distance(*rise));
        let ends = [index_of(a)?, index_of(b)?];
        Some(Edge { ends, distance_m: line.distance_m, rise_m: rise_m.unwrap_or(0.0), used: true })
    };
    let (baselines, edges): (Vec<_>, Vec<_>) =
        baselines.iter().filter_map(|line| Some((*line, edge(line)?))).unzip();
    let network = offset::solve(placed.len(), edges);

    let squares: f64 = baselines.iter().map(|line| line.uncertainty_m.unwrap_or(noise_m).powi(2)).sum();
    let uncertainty_m = (squares / baselines.len() as f64).sqrt();
    // With few spare baselines the residuals can be small by luck, but the error is no less than the means' own.
    let measured: f64 =
        baselines.iter().filter_map(|line| line.uncertainty_m).map(|error| error * error).sum();
    let deviation_m =
        network.deviation().unwrap_or(uncertainty_m).max((measured / baselines.len() as f64).sqrt());
    let anchors =
        placed.iter().zip(&network.points).zip(network.dilutions()).map(|((&id, point), dilution)| {
            Surveyed {
                id: AnchorId(id),
                anchor: Anchor { x: point.x, y: point.y, z: heights[id] },
                sigma_m: dilution * deviation_m,
            }
        });
    let residuals = baselines.iter().zip(&network.edges).map(|(&baseline, edge)| Residual {
        baseline,
        residual_m: network.residual(edge),
        rejected: !edge.used,
    });
    let rms_m = (network.misfit() / network.used().count() as f64).sqrt();
    let mut survey =
        Survey { anchors: anchors.collect(), residuals: residuals.collect(), rms_m, doubts: Vec::new() };
    survey.doubts = doubt::find(&survey, &network, heights.len(), noise_m, uncertainty_m);
    Ok(SurveyOutcome { survey, offset_m: network.solves_offset.then_some(network.offset_m) })
}
