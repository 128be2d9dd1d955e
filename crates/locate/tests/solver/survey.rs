//! Anchor positions from the distances between them.

use nanoloc_locate::{
    AnchorId, Baseline, Series, Survey, SurveyDoubt, SurveyError, survey, survey_with_offset,
};

use crate::scene::{Dice, assert_below};

const SIX: [[f64; 2]; 6] = [[0.0, 0.0], [22.0, 0.0], [19.0, 14.0], [-2.0, 12.0], [9.0, -6.0], [10.0, 7.0]];

/// `measure` turns a pair and its true distance into a range, or into NaN for none.
fn baselines(points: &[[f64; 2]], mut measure: impl FnMut([usize; 2], f64) -> f64) -> Vec<Baseline> {
    let pairs = (0..points.len()).flat_map(|a| (a + 1..points.len()).map(move |b| [a, b]));
    let baseline = |[a, b]: [usize; 2]| {
        let distance_m = measure([a, b], (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1]));
        Baseline { ends: [a, b].map(AnchorId), distance_m, uncertainty_m: None }
    };
    pairs.map(baseline).collect()
}

fn run(points: &[[f64; 2]], measure: impl FnMut([usize; 2], f64) -> f64) -> Survey {
    survey(&vec![None; points.len()], &baselines(points, measure), 1.0).unwrap()
}

fn without(missing: &[[usize; 2]]) -> impl Fn([usize; 2], f64) -> f64 {
    move |pair, range| if missing.contains(&pair) { f64::NAN } else { range }
}

fn worst_error(survey: &Survey, points: &[[f64; 2]]) -> f64 {
    let errors = survey.anchors.iter().map(|found| {
        let [x, y] = points[found.id.0];
        (found.anchor.x - x).hypot(found.anchor.y - y)
    });
    errors.fold(0.0, f64::max)
}

#[test]
fn exact_ranges_give_the_anchors_in_the_frame_of_the_first_three() {
    for flip in [1.0, -1.0] {
        let found = run(&SIX.map(|[x, y]| [40.0 - y * flip, x + 7.0]), |_, range| range);
        assert_below(worst_error(&found, &SIX), 0.001, flip);
        assert_eq!((found.anchors.len(), found.residuals.len(), found.doubts), (6, 15, vec![]));
    }
}

#[test]
fn noisy_ranges_give_them_to_half_a_metre() {
    for seed in 0..10 {
        let mut dice = Dice::new(seed);
        let found = run(&SIX, |_, range| {
            let series: Series = (0..40).map(|_| range + dice.normal(0.5) + dice.detour(0.05, 4.0)).collect();
            series.summary().unwrap().distance_m
        });
        assert_below(worst_error(&found, &SIX), 0.5, seed);
        assert_eq!(found.doubts, []);
    }
}

#[test]
fn known_heights_are_allowed_for() {
    let heights = [0.5, 3.0, 2.0, 6.0, 1.0, 8.0];
    let lines = baselines(&SIX, |[a, b], range| range.hypot(heights[a] - heights[b]));
    let found = survey(&heights.map(Some), &lines, 1.0).unwrap();
    assert_below(worst_error(&found, &SIX), 0.001, "with heights");
    assert_eq!(found.anchors[3].anchor.z, Some(6.0));
}

#[test]
fn blocked_pairs_are_rejected() {
    for blocked in [&[[0, 2]][..], &[[4, 5]], &[[0, 1], [3, 5]]] {
        let mut dice = Dice::new(1);
        let found = run(&SIX, |pair, range| {
            range + dice.normal(0.02) + if blocked.contains(&pair) { 4.0 } else { 0.0 }
        });
        let rejected = found.residuals.iter().filter(|residual| residual.rejected);
        assert_eq!(
            rejected.map(|residual| residual.baseline.ends.map(|end| end.0)).collect::<Vec<_>>(),
            blocked
        );
        assert_below(worst_error(&found, &SIX), 0.15, blocked);
    }
}

#[test]
fn a_large_site_needs_only_neighbours_ranges() {
    let mut dice = Dice::new(2);
    let mut points = vec![[0.0, 0.0], [70.0, 0.0], [35.0, 42.0]];
    points.extend(
        (1..35)
            .map(|index| [index % 7 * 10, index / 7 * 10].map(|at| f64::from(at) + dice.between(0.0, 4.0))),
    );
    let found = run(&points, |_, range| if range < 24.0 { range } else { f64::NAN });
    assert_below(worst_error(&found, &points), 0.01, &found.doubts);
}

#[test]
fn it_says_when_it_cannot_be_trusted() {
    let doubts = |points: &[[f64; 2]], missing: &[[usize; 2]]| run(points, without(missing)).doubts;
    assert_eq!(doubts(&SIX[..3], &[]), [SurveyDoubt::Unchecked]);
    assert_eq!(doubts(&SIX[..5], &[[0, 4], [1, 4], [2, 4]]), [SurveyDoubt::Unplaced(AnchorId(4))]);
    assert_eq!(doubts(&SIX[..5], &[[2, 4], [3, 4]]), [SurveyDoubt::Hinge([AnchorId(0), AnchorId(1)])]);
    assert_eq!(doubts(&[[0.0, 0.0], [5.0, 0.0], [12.0, 0.0], [20.0, 0.0]], &[]), [SurveyDoubt::Collinear]);
    let in_line = [[0.0, 0.0], [8.0, 0.0], [20.0, 0.0], [6.0, 9.0], [12.0, -7.0], [15.0, 8.0]];
    assert_eq!(doubts(&in_line, &[]), [SurveyDoubt::WeakFrame(AnchorId(2))]);
    assert!(doubts(&in_line, &[[3, 4], [4, 5]]).contains(&SurveyDoubt::Mirror(AnchorId(4))));
    assert!(
        doubts(&SIX[..4], &[[0, 2], [1, 3]]).iter().any(|doubt| matches!(doubt, SurveyDoubt::Uncertain(_)))
    );
    let disagreeing = run(&SIX[..4], |pair, range| range + if pair == [0, 2] { 5.0 } else { 0.0 });
    assert!(matches!(disagreeing.doubts[0], SurveyDoubt::PoorFit { .. }), "{disagreeing:?}");
}

#[test]
fn it_refuses_too_few_and_too_many() {
    let star = baselines(&SIX, |[a, _], range| if a == 0 { range } else { f64::NAN });
    assert_eq!(survey(&[None; 6], &star, 1.0), Err(SurveyError::TooFewAnchors));
    assert_eq!(survey(&[None; 257], &star, 1.0), Err(SurveyError::TooManyAnchors(257)));
}

#[test]
fn an_offset_that_all_baselines_share_is_solved_for() {
    for (seed, offset_m) in [0.6, -1.5, 150.0].into_iter().enumerate() {
        let mut dice = Dice::new(seed as u64);
        let lines = baselines(&SIX, |_, range| range + offset_m + dice.normal(0.02));
        let found = survey_with_offset(&[None; 6], &lines, 1.0).unwrap();
        assert_below((found.offset_m.unwrap() - offset_m).abs(), 0.1, offset_m);
        assert_below(worst_error(&found.survey, &SIX), 0.15, offset_m);
    }
}

#[test]
fn noise_or_one_blocked_baseline_is_not_taken_for_an_offset() {
    for seed in 0..10 {
        let mut dice = Dice::new(seed);
        let blocked_m = if seed % 2 == 0 { 3.0 } else { 0.0 };
        let lines = baselines(&SIX, |pair, range| {
            range + dice.normal(0.1) + if pair == [0, 2] { blocked_m } else { 0.0 }
        });
        assert_eq!(survey_with_offset(&[None; 6], &lines, 1.0).unwrap().offset_m, None, "{seed}");
    }
}
