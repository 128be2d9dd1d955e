//! Accuracy on noisy sites.

use crate::scene::{Dice, HALL, ROOM, Scene, assert_below, lap};

/// Tags that walk at 1.2 m/s, spread along one path.
fn walk(
    anchors: &[[f64; 2]],
    tags: usize,
    interval_s: f64,
    turns: usize,
    mut measure: impl FnMut(usize, f64) -> f64,
) -> Scene {
    let mut scene = Scene::flat(anchors);
    for round in 0..turns * tags {
        let (time_s, tag) = (round as f64 * interval_s / tags as f64, round % tags);
        scene.round(time_s, tag, lap(1.2 * time_s + 3.1 * tag as f64), &mut measure);
    }
    scene
}

#[test]
fn thirty_two_walking_tags_among_eight_anchors() {
    for interval_s in [0.5, 3.0] {
        let mut dice = Dice::new(1);
        let scene = walk(&HALL, 32, interval_s, 40, |_, range| range + dice.normal(0.3));
        let (tracked, smoothed) = (scene.track(), scene.smooth());
        assert_eq!((tracked.fixes.len(), &tracked.warnings[..]), (scene.rounds.len(), &[][..]));
        assert_below(tracked.all().mean_m, 0.25, interval_s);
        assert_below(smoothed.all().mean_m, tracked.all().mean_m, interval_s);
    }
}

#[test]
fn sigma_is_of_the_size_of_the_error_whatever_the_real_noise() {
    for noise_m in [0.1, 0.5, 2.0] {
        let mut dice = Dice::new(2);
        let scene = walk(&ROOM, 2, 0.2, 500, |_, range| range + dice.normal(noise_m));
        for outcome in [scene.track(), scene.smooth()] {
            let errors = outcome.all();
            let sigma_m = outcome.fixes.iter().map(|(fix, _)| fix.sigma_m).sum::<f64>() / errors.count as f64;
            assert!(
                errors.within_two_sigma > 0.9 && sigma_m < 4.0 * errors.rms_m,
                "{noise_m}: {sigma_m} {errors:?}"
            );
        }
    }
}

#[test]
fn it_learns_an_offset_a_stretch_and_biases() {
    let mut dice = Dice::new(3);
    let biases = [0.0, 0.8, -0.4, 0.3, 0.0, 1.2];
    let scene = walk(&HALL[..6], 1, 0.25, 800, |anchor, range| {
        range * 1.04 + 2.5 + biases[anchor] + dice.normal(0.3)
    });
    assert_below(scene.track().last(400).mean_m, 0.45, "tracked");
    assert_below(scene.smooth().all().mean_m, 0.35, "smoothed");
}

#[test]
fn it_finds_a_large_offset() {
    for offset_m in [-4.0, 5.0, 18.0] {
        let mut dice = Dice::new(3);
        let scene = walk(&ROOM, 1, 0.2, 300, |_, range| range + offset_m + dice.normal(0.3));
        assert_below(scene.track().last(200).mean_m, 0.3, offset_m);
        assert_below(scene.smooth().all().mean_m, 0.2, offset_m);
    }
}

#[test]
fn blocked_paths_do_little_harm() {
    let (mut dice, mut detours) = (Dice::new(4), [0.0; 6]);
    let scene = walk(&HALL[..6], 1, 0.25, 1000, |anchor, range| {
        if dice.between(0.0, 1.0) < 0.1 {
            detours[anchor] = dice.detour(0.3, 5.0);
        }
        range + detours[anchor] + dice.normal(0.3)
    });
    assert_below(scene.track().all().mean_m, 0.55, "tracked");
    assert_below(scene.smooth().all().mean_m, 0.4, "smoothed");
}

#[test]
fn learning_does_not_run_away_among_still_tags() {
    let (mut dice, mut scene) = (Dice::new(5), Scene::flat(&HALL[..6]));
    // They crowd one corner, where a shift of them all is hard to tell from the anchors' biases.
    let mut tag =
        || ([dice.between(1.0, 7.0), dice.between(1.0, 5.0), 0.0], [(); 6].map(|()| dice.detour(0.3, 1.5)));
    let tags: Vec<_> = (0..60).map(|_| tag()).collect();
    for turn in 0..150 {
        for (tag, (spot, detours)) in tags.iter().enumerate() {
            scene.round(f64::from(turn), tag, *spot, |anchor, range| {
                range + detours[anchor] + dice.normal(0.3)
            });
        }
    }
    assert_below(scene.track().last(600).mean_m, 0.5, "tracked");
    assert_below(scene.smooth().all().mean_m, 0.5, "smoothed");
}

#[test]
fn a_still_tag_averages_its_noise_away() {
    for seed in 0..6 {
        let (mut dice, mut scene) = (Dice::new(seed), Scene::flat(&ROOM));
        scene.stand(400, [6.0, 4.0, 0.0], |_, range| range + dice.normal(1.0));
        assert_below(scene.track().last(200).mean_m, 0.35, seed);
    }
}

#[test]
fn a_large_site_with_many_tags() {
    let grid: Vec<_> =
        (0..256).map(|index| [f64::from(index % 16) * 10.0, f64::from(index / 16) * 10.0]).collect();
    let (mut dice, mut scene) = (Dice::new(6), Scene::flat(&grid));
    let spots: Vec<_> =
        (0..1000).map(|_| [dice.between(0.0, 150.0), dice.between(0.0, 150.0), 0.0]).collect();
    for round in 0..3000 {
        // A few tags hear every anchor.
        let reach_m = if round % 100 == 0 { 1000.0 } else { 18.0 };
        let measure = |_, range| if range < reach_m { range + dice.normal(0.3) } else { f64::NAN };
        scene.round(round as f64 / 500.0, round % 1000, spots[round % 1000], measure);
    }
    let outcome = scene.track();
    assert_eq!(outcome.fixes.len(), 3000);
    assert_below(outcome.all().mean_m, 0.25, "tracked");
}

#[test]
fn a_long_path_is_smoothed_without_seams() {
    let mut dice = Dice::new(7);
    let scene = walk(&ROOM, 1, 0.1, 70_000, |_, range| range + dice.normal(0.2));
    let smoothed = scene.smooth();
    assert_eq!(smoothed.fixes.len(), 70_000);
    assert_below(smoothed.all().max_m, 0.3, "smoothed");
}

#[test]
fn a_fix_depends_only_on_earlier_ranges() {
    let mut dice = Dice::new(8);
    let mut scene = walk(&ROOM, 3, 0.5, 100, |_, range| range + 1.0 + dice.normal(0.5));
    let whole = scene.track().fixes;
    scene.rounds.truncate(120);
    assert_eq!(scene.track().fixes, whole[..120]);
}

#[test]
fn a_tag_with_an_offset_of_its_own_is_placed_as_well_as_the_others() {
    for own_m in [0.7, 3.0, 40.0] {
        let (mut dice, mut scene) = (Dice::new(9), Scene::flat(&HALL[..5]));
        for round in 0..1500 {
            let (time_s, tag) = (round as f64 * 0.05, round % 3);
            let offset_m = if tag == 2 { own_m } else { 0.0 };
            scene.round(time_s, tag, lap(time_s + 9.0 * tag as f64), |_, range| {
                range + offset_m + dice.normal(0.1)
            });
        }
        assert_below(scene.track().last(600).p95_m, 0.2, own_m);
    }
}

#[test]
fn a_turned_and_shifted_site_gives_the_turned_and_shifted_fixes() {
    let turn = |[x, y]: [f64; 2]| [500.0 + 0.6 * x - 0.8 * y, -70.0 + 0.8 * x + 0.6 * y];
    let mut dice = Dice::new(10);
    let mut scene =
        walk(&HALL[..5], 1, 0.2, 200, |_, range| range + dice.normal(0.3) + dice.detour(0.2, 2.0));
    let before = scene.track().fixes;
    scene.anchors.iter_mut().for_each(|anchor| [anchor.x, anchor.y] = turn([anchor.x, anchor.y]));
    for ((old, _), (new, _)) in before.iter().zip(scene.track().fixes) {
        let [x, y] = turn([old.x, old.y]);
        assert_below((new.x - x).hypot(new.y - y) + (new.sigma_m - old.sigma_m).abs(), 0.01, old.time_s);
    }
}
