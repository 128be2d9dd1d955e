//! A survey of named anchors.

use super::pairs::Pairs;
use crate::formats::anchors::Anchor;
use crate::formats::names::key;
use crate::locate::{AnchorId, Baseline, SeriesSummary, Survey, SurveyError, survey_with_offset};

/// What is known of an anchor before its survey.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AnchorPrior {
    /// Its name.
    pub name: String,
    /// Its height.
    pub height_m: Option<f64>,
    /// The correction to add to each of its ranges.
    pub offset_m: f64,
}

impl AnchorPrior {
    /// The anchors to survey: those of `names`, or with no names those `listed`. A listed anchor keeps its offset,
    /// and its height unless `heights` has one for it.
    pub(crate) fn choose(names: &[String], heights: &[f64], listed: Vec<Anchor>) -> Vec<Self> {
        let listed = listed.into_iter();
        let listed: Vec<_> = listed
            .map(|anchor| Self { name: anchor.name, height_m: anchor.position.z, offset_m: anchor.offset_m })
            .collect();
        let named = |(place, name): (usize, &String)| {
            let name = name.trim();
            let known = listed.iter().find(|prior| key(&prior.name) == key(name));
            let known = known.cloned().unwrap_or_default();
            Self { name: name.into(), height_m: heights.get(place).copied().or(known.height_m), ..known }
        };
        if names.is_empty() { listed } else { names.iter().enumerate().map(named).collect() }
    }
}

/// A survey, with the names of its anchors.
#[derive(Clone, Debug, PartialEq)]
pub struct NamedSurvey {
    /// The positions, residuals and warnings.
    pub survey: Survey,
    names: Vec<String>,
    offset_m: Option<f64>,
}

impl NamedSurvey {
    /// Surveys every node in `pairs`. `priors` describes its first nodes, in order.
    pub fn of(pairs: &Pairs, priors: &[AnchorPrior], noise_m: f64) -> Result<Self, SurveyError> {
        let count = pairs.names().len();
        let heights: Vec<_> = (0..count).map(|node| priors.get(node)?.height_m).collect();
        let offset_m = |node: usize| priors.get(node).map_or(0.0, |prior| prior.offset_m);
        let summary = |initiator, responder| pairs.get(initiator, responder)?.series.summary();
        let baselines = (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))).filter_map(|(a, b)| {
            let (distance_m, uncertainty_m) = both_ways(summary(a, b), summary(b, a))?;
            Some(Baseline {
                ends: [a, b].map(AnchorId),
                distance_m: distance_m + offset_m(a) + offset_m(b),
                uncertainty_m,
            })
        });
        let outcome = survey_with_offset(&heights, &baselines.collect::<Vec<_>>(), noise_m)?;
        Ok(Self { survey: outcome.survey, names: pairs.names().to_vec(), offset_m: outcome.offset_m })
    }

    /// By how much every range is too long, if the survey found that and allowed for it.
    pub fn offset_m(&self) -> Option<f64> {
        self.offset_m
    }

    /// The name of one of the survey's anchors.
    pub fn name(&self, anchor: AnchorId) -> &str {
        self.names.get(anchor.0).map_or("", String::as_str)
    }
}

/// The distance and its standard error, from the ranges in either direction.
fn both_ways(out: Option<SeriesSummary>, back: Option<SeriesSummary>) -> Option<(f64, Option<f64>)> {
    let (Some(out), Some(back)) = (out, back) else {
        return out.or(back).map(|only| (only.distance_m, only.uncertainty_m));
    };
    let share = out.count as f64 / (out.count + back.count) as f64;
    let uncertainty_m = out
        .uncertainty_m
        .zip(back.uncertainty_m)
        .map(|(out, back)| (out * share).hypot(back * (1.0 - share)));
    Some((out.distance_m * share + back.distance_m * (1.0 - share), uncertainty_m))
}
