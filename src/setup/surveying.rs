//! A survey of named anchors.

use super::Pairs;
use crate::locate::{AnchorId, Baseline, SeriesSummary, Survey, SurveyError, survey};

/// What is known of an anchor before its survey.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Guide {
    /// Its name.
    pub name: String,
    /// Its height.
    pub height_m: Option<f64>,
    /// The correction to add to each of its ranges.
    pub offset_m: f64,
}

/// A survey, with the names of its anchors.
#[derive(Clone, Debug, PartialEq)]
pub struct NamedSurvey {
    /// The positions, residuals and doubts.
    pub survey: Survey,
    names: Vec<String>,
}

impl NamedSurvey {
    /// Surveys every node in `pairs`. `guides` describes its first nodes, in order.
    pub fn of(pairs: &Pairs, guides: &[Guide], noise_m: f64) -> Result<Self, SurveyError> {
        let count = pairs.names().len();
        let heights: Vec<_> = (0..count).map(|node| guides.get(node)?.height_m).collect();
        let offset_m = |node: usize| guides.get(node).map_or(0.0, |guide| guide.offset_m);
        let summary = |asker, peer| pairs.get(asker, peer)?.series.summary();
        let baselines = (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))).filter_map(|(a, b)| {
            let (distance_m, uncertainty_m) = both_ways(summary(a, b), summary(b, a))?;
            Some(Baseline {
                ends: [a, b].map(AnchorId),
                distance_m: distance_m + offset_m(a) + offset_m(b),
                uncertainty_m,
            })
        });
        let survey = survey(&heights, &baselines.collect::<Vec<_>>(), noise_m)?;
        Ok(Self { survey, names: pairs.names().to_vec() })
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
