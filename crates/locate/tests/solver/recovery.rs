//! Exact ranges give the position to a few centimetres, whatever came before.

use nanoloc_locate::{Anchor, AnchorId, Dimensions, TagId};

use crate::scene::{Dice, HALL, Point, ROOM, Scene, assert_below, exact, lap};

const SPOTS: [Point; 8] = [
    [10.0, 6.0, 0.0],
    [3.0, 9.0, 0.0],
    [0.0, 0.0, 0.0],
    [19.5, 0.4, 0.0],
    [25.0, 6.0, 0.0],
    [-8.0, -7.0, 0.0],
    [10.0, 45.0, 0.0],
    [120.0, -70.0, 0.0],
];
const TOWERS: [Point; 6] = [
    [0.0, 0.0, 0.3],
    [20.0, 0.0, 3.0],
    [20.0, 12.0, 0.5],
    [0.0, 12.0, 2.8],
    [10.0, 0.0, 2.9],
    [10.0, 12.0, 3.0],
];

#[test]
fn a_still_tag_settles_inside_and_outside_the_anchors() {
    for anchors in [&ROOM[..3], &ROOM, &HALL] {
        for spot in SPOTS {
            let mut scene = Scene::flat(anchors);
            scene.stand(20, spot, exact);
            // One spare range is weak evidence that a site is clean, and distance magnifies what doubt is left.
            let limit_m = if anchors.len() == 3 { 0.1 + 0.002 * spot[0].hypot(spot[1]) } else { 0.05 };
            assert_below(scene.track().last(10).max_m, limit_m, (anchors.len(), spot));
            assert_below(scene.smooth().all().max_m, limit_m, (anchors.len(), spot));
        }
    }
}

#[test]
fn it_settles_in_three_dimensions() {
    for anchors in [&TOWERS[..4], &TOWERS] {
        for spot in [[4.0, 5.0, 1.2], [15.0, 3.0, 0.0], [9.0, 9.0, 6.0], [28.0, -6.0, 1.0]] {
            let mut scene = Scene::solid(anchors);
            scene.stand(30, spot, exact);
            for errors in [scene.track().last(10), scene.smooth().all()] {
                assert_below(
                    errors.max_m.hypot(errors.vertical_mean_m.unwrap()),
                    if anchors.len() == 4 { 0.15 } else { 0.05 },
                    (anchors.len(), spot),
                );
            }
        }
    }
}

#[test]
fn a_known_height_or_level_anchors_mean_two_dimensions() {
    let mut scene = Scene::solid(&TOWERS);
    assert_eq!(scene.tracker().dimensions(), Dimensions::Three);
    scene.settings.height_m = Some(1.1);
    scene.stand(20, [1.0, 11.0, 1.1], exact);
    let errors = scene.track().last(10);
    assert!(errors.max_m < 0.05 && errors.vertical_mean_m.is_none(), "{errors:?}");
    let level = Scene::solid(&TOWERS.map(|[x, y, z]| [x, y, 2.0 + z / 10.0]));
    assert_eq!(level.tracker().dimensions(), Dimensions::Two);
}

#[test]
fn ranges_that_each_have_their_own_time_settle_at_any_pace() {
    for pace_s in [0.002, 0.3, 5.0] {
        // A range has no direction on its anchor, which a tag with ranges seconds apart does not make up for.
        for spot in SPOTS[..6].iter().filter(|spot| pace_s < 1.0 || **spot != [0.0; 3]) {
            let mut scene = Scene::flat(&ROOM);
            for turn in 0..120 {
                scene.round(turn as f64 * pace_s, 0, *spot, |anchor, range| {
                    if anchor == turn % 4 { range } else { f64::NAN }
                });
            }
            let outcome = scene.track();
            assert_eq!((outcome.fixes.len(), outcome.fixes[100].0.anchors), (118, 4));
            assert_below(outcome.last(20).max_m, 0.05, (pace_s, spot));
            assert_below(scene.smooth().all().max_m, 0.05, (pace_s, spot));
        }
    }
}

#[test]
fn it_recovers_from_a_bad_start() {
    for seed in 0..24 {
        let (mut dice, mut scene) = (Dice::new(seed), Scene::flat(&HALL[..4 + seed as usize % 2]));
        let (spot, bad) = (SPOTS[seed as usize % 6], [1, 5, 20][seed as usize / 8]);
        scene.stand(bad, spot, |_, _| dice.between(0.0, 60.0));
        scene.stand(150, spot, exact);
        // A short start may have taught that the site has multipath, and one still tag is slow to undo that.
        for errors in [scene.track().last(20), scene.smooth().last(20)] {
            assert_below(errors.max_m, 0.5, seed);
        }
    }
}

#[test]
fn it_recovers_from_a_start_with_steady_wrong_ranges() {
    for (wrong, extra_m) in [(1, 3.0), (1, 30.0), (2, 8.0), (4, 5.0), (4, 40.0)] {
        for spot in &SPOTS[..6] {
            let mut scene = Scene::flat(&ROOM);
            scene.stand(10, *spot, |anchor, range| range + if anchor < wrong { extra_m } else { 0.0 });
            scene.stand(80, *spot, exact);
            assert_below(scene.track().last(20).max_m, 0.5, (wrong, extra_m, spot));
        }
    }
}

#[test]
fn it_follows_a_jump() {
    for to in [[10.7, 6.0, 0.0], [12.0, 8.0, 0.0], SPOTS[1], SPOTS[5], SPOTS[6]] {
        let mut scene = Scene::flat(&ROOM);
        scene.stand(50, SPOTS[0], exact);
        scene.stand(50, to, exact);
        assert_below(scene.track().last(15).max_m, 0.05, to);
        assert_below(scene.smooth().all().p95_m, 0.05, to);
    }
}

#[test]
fn it_follows_a_jump_through_noise() {
    for seed in 0..8 {
        let (mut dice, mut scene) = (Dice::new(seed), Scene::flat(&ROOM));
        scene.stand(100, [3.0, 3.0, 0.0], |_, range| range + dice.normal(0.5));
        scene.stand(40, [16.0, 9.0, 0.0], |_, range| range + dice.normal(0.5));
        assert_below(scene.track().last(30).mean_m, 0.5, seed);
        assert_below(scene.smooth().all().mean_m, 0.3, seed);
    }
}

#[test]
fn it_is_right_at_once_after_a_gap_or_a_clock_that_starts_again() {
    for resumed_s in [25.0, 600.0, 1e9, 0.0] {
        let mut scene = Scene::flat(&ROOM);
        (0..50).for_each(|turn| scene.round(f64::from(turn) * 0.2, 0, lap(f64::from(turn) * 0.2), exact));
        scene.round(resumed_s, 0, SPOTS[1], exact);
        assert_below(scene.track().last(1).max_m, 0.2, resumed_s);
        scene.stand(20, SPOTS[1], exact);
        assert_below(scene.track().last(10).max_m, 0.05, resumed_s);
        assert_below(scene.smooth().last(21).max_m, 0.05, resumed_s);
    }
}

#[test]
fn one_wild_range_does_not_move_a_fix() {
    for wild_m in [-50.0, 0.0, 300.0] {
        let mut scene = Scene::flat(&ROOM);
        scene.stand(30, SPOTS[1], exact);
        scene.stand(1, SPOTS[1], |anchor, range| if anchor == 1 { wild_m } else { range });
        scene.stand(10, SPOTS[1], exact);
        assert_below(scene.track().last(15).max_m, 0.05, wild_m);
    }
}

#[test]
fn anchors_come_go_and_move_while_it_runs() {
    let mut scene = Scene::flat(&HALL[..5]);
    let mut tracker = scene.tracker();
    scene.stand(20, SPOTS[1], exact);
    scene.anchors[0] = Anchor { x: -4.0, y: 2.0, z: None };
    scene.stand(40, SPOTS[1], exact);
    for (index, round) in scene.rounds.iter().enumerate() {
        match index {
            20 => tracker.set_anchor(AnchorId(0), scene.anchors[0]),
            30 => tracker.remove_anchor(AnchorId(2)),
            40 => tracker.set_anchor(AnchorId(2), scene.anchors[2]),
            50 => tracker.remove_tag(TagId(0)),
            _ => {}
        }
        let fix = tracker.update(round.time_s, round.tag, &round.ranges).unwrap();
        assert_below((fix.x - 3.0).hypot(fix.y - 9.0), 0.05, index);
        assert_eq!(fix.anchors, if (30..40).contains(&index) { 4 } else { 5 });
    }
}

#[test]
fn map_coordinates_cost_no_precision() {
    let mut scene = Scene::flat(&ROOM.map(|[x, y]| [x + 500_000.0, y + 5_800_000.0]));
    (0..20).for_each(|turn| scene.round(1.8e9 + f64::from(turn), 0, [500_003.0, 5_800_009.0, 0.0], exact));
    assert_below(scene.track().all().max_m, 0.05, "tracked");
    assert_below(scene.smooth().all().max_m, 0.05, "smoothed");
}
