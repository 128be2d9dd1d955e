//! No input makes the solver panic, or give a position that is not a number.

use nanoloc_locate::{Anchor, AnchorId, Baseline, Method, Range, Settings, Smoother, TagId, Tracker, survey};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn number() -> impl Strategy<Value = f64> + Clone {
    let odd =
        prop::sample::select(&[0.0, 1e-300, 99_999.0, -99_999.0, 1e9, 1e300, f64::INFINITY, f64::NAN][..]);
    prop_oneof![12 => -5.0..40.0, 2 => (0..3).prop_map(f64::from), 1 => odd]
}

fn anchor() -> impl Strategy<Value = Anchor> {
    (number(), number(), prop::option::weighted(0.9, number())).prop_map(|(x, y, z)| Anchor { x, y, z })
}

fn ranges() -> impl Strategy<Value = Vec<Range>> {
    vec(
        (0..7_usize, number())
            .prop_map(|(anchor, distance_m)| Range { anchor: AnchorId(anchor), distance_m }),
        0..9,
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn fixes_are_finite(
        (noise_m, height_m) in (number(), prop::option::weighted(0.3, number())),
        anchors in vec(anchor(), 0..7),
        rounds in vec((number(), 0..2_usize, ranges(), prop::option::weighted(0.03, anchor())), 0..60),
    ) {
        let settings = Settings { noise_m, height_m };
        let (mut tracker, mut smoother) = (Tracker::new(settings), Smoother::new(settings));
        let (mut plain, mut plain_fixes) = (Tracker::with_method(settings, Method::LeastSquares), Vec::new());
        for (index, anchor) in anchors.into_iter().enumerate() {
            plain.set_anchor(AnchorId(index), anchor);
            tracker.set_anchor(AnchorId(index), anchor);
            smoother.set_anchor(AnchorId(index), anchor);
        }
        let mut fixes = Vec::new();
        for (index, (delay_s, tag, ranges, moved)) in rounds.into_iter().enumerate() {
            if let Some(anchor) = moved {
                tracker.set_anchor(AnchorId(index % 7), anchor);
                smoother.set_anchor(AnchorId(index % 7), anchor);
            }
            let time_s = index as f64 + delay_s / 10.0;
            fixes.extend(tracker.update(time_s, TagId(tag), &ranges));
            plain_fixes.extend(plain.update(time_s, TagId(tag), &ranges));
            smoother.push(time_s, TagId(tag), &ranges);
        }
        smoother.end();
        let smoothed: Vec<_> = smoother.take_rounds().map(|round| round.estimate.fix).collect();
        prop_assert_eq!(smoothed.len(), fixes.len());
        for fix in fixes.iter().chain(&smoothed).chain(&plain_fixes) {
            prop_assert!((fix.x + fix.y + fix.z.unwrap_or(0.0) + fix.sigma_m).is_finite(), "{:?}", fix);
        }
    }

    #[test]
    fn surveys_are_finite(
        heights in vec(prop::option::of(number()), 0..6),
        lines in vec((0..6_usize, 0..6_usize, number()), 0..14),
    ) {
        let baseline = |(a, b, distance_m)| Baseline { ends: [a, b].map(AnchorId), distance_m, uncertainty_m: None };
        let baselines: Vec<_> = lines.into_iter().map(baseline).collect();
        for found in survey(&heights, &baselines, 1.0).iter().flat_map(|survey| &survey.anchors) {
            prop_assert!((found.anchor.x + found.anchor.y + found.sigma_m).is_finite(), "{:?}", found);
        }
    }
}
