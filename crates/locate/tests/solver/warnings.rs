//! Each warning arises when it should, once.

use nanoloc_locate::{AnchorId, Diagnostic, TagId};

use crate::scene::{Dice, HALL, ROOM, Scene, assert_below, exact, lap};

#[test]
fn too_few_anchors_on_the_site_or_in_reach() {
    let mut scene = Scene::flat(&ROOM[..2]);
    scene.stand(20, [3.0, 4.0, 0.0], exact);
    let outcome = scene.track();
    assert_eq!(
        (outcome.fixes.len(), outcome.warnings),
        (0, vec![Diagnostic::TooFewAnchors { have: 2, need: 3 }])
    );

    let mut scene = Scene::flat(&ROOM);
    scene.stand(20, [3.0, 4.0, 0.0], |anchor, range| if anchor < 2 { range } else { f64::NAN });
    assert_eq!(scene.smooth().warnings, [Diagnostic::TagHearsTooFew { tag: TagId(0), have: 2, need: 3 }]);
}

#[test]
fn collinear_anchors_give_one_of_the_two_images_and_a_sigma_that_covers_both() {
    let mut scene = Scene::flat(&[[0.0, 0.0], [8.0, 0.0], [15.0, 0.0], [30.0, 0.0]]);
    scene.stand(30, [11.0, -5.0, 0.0], exact);
    let outcome = scene.track();
    assert_eq!(outcome.warnings, [Diagnostic::CollinearAnchors]);
    let fix = outcome.fixes[29].0;
    assert!((fix.x - 11.0).hypot(fix.y.abs() - 5.0) < 0.05 && fix.sigma_m > 5.0, "{fix:?}");
}

#[test]
fn a_tag_that_hears_only_one_wall_has_a_mirror_image() {
    let mut scene = Scene::flat(&HALL);
    scene.stand(30, [7.0, 4.0, 0.0], |anchor, range| if HALL[anchor][1] == 0.0 { range } else { f64::NAN });
    let outcome = scene.track();
    assert_eq!(outcome.warnings, [Diagnostic::MirrorAmbiguity { tag: TagId(0) }]);
    assert_below(outcome.last(10).max_m, 0.05, "the image inside the site is chosen");
}

#[test]
fn anchors_on_a_sloping_plane_have_a_mirror_image() {
    let mut scene = Scene::solid(&ROOM.map(|[x, y]| [x, y, 3.0 + x / 5.0]));
    scene.stand(30, [14.0, 4.0, 3.0], exact);
    let outcome = scene.track();
    assert_eq!(outcome.warnings, [Diagnostic::MirrorAmbiguity { tag: TagId(0) }]);
    // The image is 1.08 m to one side, as well as above.
    assert!(outcome.fixes[29].0.sigma_m > 0.54, "{:?}", outcome.fixes[29]);
}

#[test]
fn an_anchor_that_is_listed_in_the_wrong_place_is_named_and_outvoted() {
    for (count, speed) in [(4, 1.0), (5, 1.0), (6, 1.0), (6, 0.0), (8, 0.0)] {
        for [x, y] in [[32.0, 20.0], [200.0, 12.0], [20.0, 30.0]] {
            let (mut dice, mut scene) = (Dice::new(2), Scene::flat(&HALL[..count]));
            for time_s in (0..300).map(|turn| f64::from(turn) * 0.2) {
                scene.round(time_s, 0, lap(8.0 + time_s * speed), |_, range| range + dice.normal(0.2));
            }
            (scene.anchors[2].x, scene.anchors[2].y) = (x, y);
            let outcome = scene.track();
            let mut blamed = outcome.warnings.clone();
            blamed.retain(|warning| matches!(warning, Diagnostic::AnchorNeverFits { .. }));
            let named = matches!(blamed[..], [Diagnostic::AnchorNeverFits { anchor: AnchorId(2), .. }]);
            assert!(named, "{:?}", (count, speed, x, y, &outcome.warnings));
            assert_below(outcome.last(100).mean_m, 0.4, (count, speed, x, y));
        }
    }
}

#[test]
fn the_smoother_does_not_blame_an_anchor_that_was_blocked_only_at_first() {
    let (mut dice, mut scene) = (Dice::new(3), Scene::flat(&HALL[..6]));
    for (rounds, extra_m) in [(40, 8.0), (200, 0.0)] {
        scene.stand(rounds, lap(5.0), |anchor, range| {
            range + dice.normal(0.2) + if anchor == 2 { extra_m } else { 0.0 }
        });
    }
    assert_eq!((scene.track().warnings.len(), scene.smooth().warnings.len()), (1, 0));
}

#[test]
fn an_anchor_that_never_fits_is_named_and_outvoted() {
    for (count, extra_m, speed) in
        [(4, 8.0, 1.0), (5, 6.0, 0.0), (6, 4.0, 1.0), (6, -6.0, 1.0), (8, 30.0, 0.0)]
    {
        let (mut dice, mut scene) = (Dice::new(1), Scene::flat(&HALL[..count]));
        for turn in 0..300 {
            let time_s = f64::from(turn) * 0.2;
            let measure = |anchor, range| range + dice.normal(0.2) + if anchor == 2 { extra_m } else { 0.0 };
            scene.round(time_s, 0, lap(20.0 + time_s * speed), measure);
        }
        let outcome = scene.track();
        let [Diagnostic::AnchorNeverFits { anchor: AnchorId(2), residual_m }, ..] = outcome.warnings[..]
        else {
            panic!("{count} anchors, {extra_m} m: {:?}", outcome.warnings)
        };
        assert_below((residual_m / extra_m - 1.0).abs(), 0.5, (count, extra_m));
        assert_below(outcome.last(100).mean_m, 0.4, (count, extra_m));
    }
}

/// A tag that walks around a room with no symmetry.
fn walked(mut measure: impl FnMut(usize, f64) -> f64) -> Scene {
    let (mut dice, mut scene) =
        (Dice::new(4), Scene::flat(&[[0.0, 0.0], [20.0, 1.0], [17.0, 12.0], [2.0, 9.0], [9.0, -2.0]]));
    scene.follow(120, 0.4, lap, |anchor, range| measure(anchor, range) + dice.normal(0.05));
    scene
}

#[test]
fn swapped_anchors_are_named_by_either_method() {
    let mut scene = walked(exact);
    scene.anchors.swap(1, 3);
    for outcome in [scene.track(), scene.least_squares(), scene.smooth()] {
        let mut warnings = outcome.warnings;
        warnings.retain(|warning| !matches!(warning, Diagnostic::MirrorAmbiguity { .. }));
        assert_eq!(warnings, [Diagnostic::AnchorsSwapped { pair: [AnchorId(1), AnchorId(3)], or: None }]);
    }
}

#[test]
fn a_list_or_a_log_in_feet_is_recognised() {
    for (factor, advice) in [(0.3048, "--anchor-unit ft"), (1.0 / 0.3048, "--unit ft")] {
        let warnings = walked(|_, range| range * factor).track().warnings;
        let unit = warnings.iter().find(|warning| **warning == Diagnostic::WrongUnit { factor });
        let message =
            unit.unwrap_or_else(|| panic!("{warnings:?}")).message(|_| String::new(), |_| String::new());
        assert!(message.contains("do not fit") && message.contains(advice), "{message}");
        assert!(!warnings.iter().any(|warning| matches!(warning, Diagnostic::AnchorNeverFits { .. })));
    }
}

#[test]
fn a_list_that_is_all_wrong_blames_no_anchor() {
    let mut scene = walked(exact);
    scene.settings.noise_m = 0.2;
    scene.anchors.rotate_left(2);
    scene.anchors.swap(0, 2);
    let warnings = scene.least_squares().warnings;
    assert!(
        warnings.iter().any(|warning| matches!(warning, Diagnostic::RangesDoNotFit { .. })),
        "{warnings:?}"
    );
    assert!(
        !warnings.iter().any(|warning| matches!(warning, Diagnostic::AnchorNeverFits { .. })),
        "{warnings:?}"
    );
}

#[test]
fn a_tag_that_hears_too_few_for_three_dimensions_is_told_of_the_height() {
    let mut scene = Scene::solid(&[[0.0, 0.0, 0.5], [9.0, 0.0, 2.5], [9.0, 7.0, 0.5], [0.0, 7.0, 2.5]]);
    scene.stand(10, [3.0, 4.0, 1.0], |anchor, range| if anchor < 3 { range } else { f64::NAN });
    let warnings = scene.track().warnings;
    assert!(warnings[0].message(|_| String::new(), |_| String::new()).contains("--height"), "{warnings:?}");
    scene.settings.height_m = Some(1.0);
    assert_eq!(scene.track().fixes.len(), 10);
}
