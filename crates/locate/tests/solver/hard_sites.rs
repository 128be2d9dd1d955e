//! Sites on which a solver is easily sure and wrong.

use nanoloc_locate::Diagnostic;

use crate::scene::{Dice, Outcome, Point, Scene, assert_below};

const DESK: [[f64; 2]; 4] = [[0.0, 0.0], [9.0, 0.0], [9.0, 7.0], [0.0, 7.0]];

#[track_caller]
fn assert_honest(outcome: &Outcome, case: impl std::fmt::Debug) {
    let within = outcome.all().within_two_sigma;
    assert!(within >= 0.8, "{within} within twice sigma: {case:?}");
    let blames = |warning: &Diagnostic| matches!(warning, Diagnostic::AnchorNeverFits { .. });
    assert!(!outcome.warnings.iter().any(blames), "{:?}: {case:?}", outcome.warnings);
}

/// Runs a scene with several seeds, and expects it to be solved honestly, and no worse than by least squares.
fn assert_no_worse(scene: impl Fn(Dice) -> Scene) {
    for seed in 0..4 {
        let scene = scene(Dice::new(seed));
        let outcome = scene.track();
        assert_below(outcome.all().mean_m, 1.1 * scene.least_squares().all().mean_m, seed);
        assert_honest(&outcome, seed);
    }
}

fn circle(radius_m: f64, speed: f64) -> impl Fn(f64) -> Point {
    move |time_s| {
        let (sin, cos) = (time_s * speed / radius_m).sin_cos();
        [4.0 + radius_m * cos, 3.0 + radius_m * sin, 0.0]
    }
}

#[test]
fn a_tag_circles_far_outside_three_anchors() {
    assert_no_worse(|mut dice| {
        let mut scene = Scene::flat(&[[0.0, 0.0], [9.0, 1.0], [4.0, 9.0]]);
        scene.follow(300, 0.2, circle(28.0, 1.5), |_, range| range + dice.normal(0.5));
        scene
    });
}

#[test]
fn a_tag_walks_away_from_the_anchors() {
    assert_no_worse(|mut dice| {
        let mut scene = Scene::flat(&DESK);
        scene.follow(
            300,
            0.2,
            |time_s| [4.0 + time_s, 3.0 + 0.6 * time_s, 0.0],
            |_, range| range + dice.normal(1.0),
        );
        scene
    });
}

#[test]
fn four_boards_on_a_desk_and_a_walk_down_the_corridor() {
    assert_no_worse(|mut dice| {
        let mut scene = Scene::solid(&[[0.0, 0.0, 0.6], [1.8, 0.0, 1.9], [1.8, 1.0, 0.6], [0.0, 1.0, 1.9]]);
        scene.follow(150, 0.2, |time_s| [6.0 + 0.3 * time_s, 2.0, 1.0], |_, range| range + dice.normal(0.03));
        scene
    });
}

#[test]
fn ranges_that_are_all_a_little_short_blame_no_anchor() {
    assert_no_worse(|mut dice| {
        let mut scene = Scene::flat(&DESK);
        scene.settings.noise_m = 0.1;
        scene.follow(200, 0.1, circle(2.5, 0.8), |_, range| range - 0.3 + dice.normal(0.05));
        scene
    });
}

#[test]
fn sigma_covers_three_circles_that_never_meet() {
    for seed in 0..4 {
        let (mut dice, mut scene) = (Dice::new(seed), Scene::flat(&DESK[..3]));
        scene
            .stand(40, [6.0, 3.0, 0.0], |anchor, range| range + [1.4, -0.3, 0.6][anchor] + dice.normal(0.03));
        assert_honest(&scene.track(), seed);
    }
}

#[test]
fn sigma_covers_the_mirror_image_when_only_anchors_in_a_line_are_clear() {
    const WALL_Y: f64 = 12.0;
    let anchors = [[0.0, WALL_Y], [10.0, WALL_Y], [20.0, WALL_Y], [30.0, WALL_Y], [34.0, -4.0], [38.0, 0.0]];
    for seed in 0..4 {
        let (mut dice, mut scene) = (Dice::new(seed), Scene::flat(&anchors));
        for turn in 0..150 {
            let [x, y] = [28.0 - 0.15 * f64::from(turn), 4.0];
            // The detours of the two blocked paths happen to put the tag behind the wall.
            let seen =
                |anchor: usize| (anchors[anchor][0] - x).hypot(anchors[anchor][1] - (2.0 * WALL_Y - y));
            scene.round(f64::from(turn) * 0.5, 0, [x, y, 0.0], |anchor, _| seen(anchor) + dice.normal(0.5));
        }
        let outcome = scene.track();
        assert_honest(&outcome, seed);
        assert!(
            matches!(outcome.warnings[..], [Diagnostic::MirrorAmbiguity { .. }]),
            "{:?}",
            outcome.warnings
        );
    }
}

#[test]
fn an_offset_of_uncalibrated_boards_is_found_within_a_few_rounds_and_named() {
    for (seed, offset_m) in [150.0, 61.5, -25.0].into_iter().enumerate() {
        let (mut dice, mut scene) = (Dice::new(seed as u64), Scene::flat(&DESK));
        scene.follow(60, 0.1, circle(2.0, 0.5), |_, range| range + offset_m + dice.normal(0.05));
        let outcome = scene.track();
        assert_below(outcome.last(55).max_m, 0.3, offset_m);
        let [Diagnostic::CommonOffset { offset_m: found_m }] = outcome.warnings[..] else {
            panic!("{:?}", outcome.warnings)
        };
        assert_below((found_m - offset_m).abs(), 0.2, offset_m);
    }
}

#[test]
fn a_tag_far_below_level_anchors_is_told_of_the_height() {
    for (seed, spot) in [[2.0, 1.0, 0.8], [7.5, 4.0, 0.0]].into_iter().enumerate() {
        let (mut dice, mut scene) = (Dice::new(seed as u64), Scene::solid(&DESK.map(|[x, y]| [x, y, 4.5])));
        scene.settings.noise_m = 0.1;
        scene.stand(40, spot, |_, range| range + dice.normal(0.05));
        let outcome = scene.track();
        assert_honest(&outcome, spot);
        assert!(
            matches!(outcome.warnings[..], [Diagnostic::TagsBelowAnchors { .. }]),
            "{:?}",
            outcome.warnings
        );
    }
}

#[test]
fn a_burst_of_ranges_that_are_far_too_short_does_not_throw_the_tag() {
    for wrong in 0..4 {
        let (mut dice, mut scene) =
            (Dice::new(wrong as u64), Scene::flat(&[[0.0, 0.0], [2.5, 0.0], [2.5, 2.5], [0.0, 2.5]]));
        scene.settings.noise_m = 0.1;
        for turn in 0..400 {
            let time_s = turn as f64 * 0.025;
            let short_m = if turn % 4 == wrong && (6.0..6.4).contains(&time_s) { 13.0 } else { 0.0 };
            scene.round(time_s, 0, [16.0 + 0.7 * time_s, 6.0, 0.0], |anchor, range| {
                if anchor == turn % 4 { range - short_m + dice.normal(0.03) } else { f64::NAN }
            });
        }
        assert_below(scene.track().last(350).max_m, 1.0, wrong);
    }
}
