//! Least squares, and what comes with a fix: velocity, covariance, dilution of precision and residuals.

use nanoloc_locate::{Estimate, Method, Tracker};

use crate::scene::{Dice, HALL, ROOM, Scene, assert_below, exact, lap};

fn last_estimate(scene: &Scene, tracker: &mut Tracker) -> Estimate {
    let estimates =
        scene.rounds.iter().filter_map(|round| tracker.estimate(round.time_s, round.tag, &round.ranges));
    estimates.last().unwrap()
}

#[test]
fn no_point_of_a_fine_grid_fits_better_than_least_squares() {
    let (mut dice, mut scene) = (Dice::new(1), Scene::flat(&HALL[..5]));
    for turn in 0..40 {
        let spot = [dice.between(-30.0, 50.0), dice.between(-30.0, 40.0), 0.0];
        scene.round(f64::from(turn), 0, spot, |_, range| range + dice.nanotron());
    }
    for (round, (fix, _)) in scene.rounds.iter().zip(scene.least_squares().fixes) {
        let squares = |x: f64, y: f64| -> f64 {
            let miss =
                |(range, [a, b]): (&nanoloc_locate::Range, [f64; 2])| range.distance_m - (x - a).hypot(y - b);
            round.ranges.iter().zip(HALL).map(|pair| miss(pair).powi(2)).sum()
        };
        let grid = (-60..80).flat_map(|x| (-60..70).map(move |y| (f64::from(x), f64::from(y))));
        let near =
            [(0.002, 0.0), (-0.002, 0.0), (0.0, 0.002), (0.0, -0.002)].map(|(x, y)| (fix.x + x, fix.y + y));
        let best = grid.chain(near).map(|(x, y)| squares(x, y)).fold(f64::MAX, f64::min);
        assert!(squares(fix.x, fix.y) <= best, "{fix:?}");
    }
}

#[test]
fn least_squares_remembers_nothing() {
    let (mut dice, mut scene) = (Dice::new(2), Scene::flat(&ROOM));
    scene.follow(50, 0.1, lap, |_, range| range + 2.0 + dice.normal(0.5));
    let after_many = scene.least_squares().fixes[49];
    scene.rounds.drain(..49);
    assert_eq!(scene.least_squares().fixes, [after_many]);
}

#[test]
fn in_the_middle_of_a_square_the_dilution_is_one() {
    let mut scene = Scene::flat(&[[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]]);
    scene.settings.noise_m = 0.2;
    scene.stand(1, [5.0, 5.0, 0.0], exact);
    let estimate = last_estimate(&scene, &mut scene.solver(Method::LeastSquares));
    assert_below((estimate.hdop - 1.0).abs() + (estimate.fix.sigma_m - 0.2).abs(), 1e-4, estimate);
    assert_eq!(estimate.velocity, None);
}

#[test]
fn the_velocity_is_found_and_the_ellipse_lies_across_the_bearing() {
    let (mut dice, mut scene) = (Dice::new(3), Scene::flat(&ROOM));
    scene.follow(
        300,
        0.1,
        |time_s| [30.0 + time_s, 26.0 + time_s, 0.0],
        |_, range| range + dice.normal(0.03),
    );
    let Estimate { fix, velocity, covariance, hdop, .. } = last_estimate(&scene, &mut scene.tracker());
    let velocity = velocity.unwrap();
    assert_below((velocity.x - 1.0).hypot(velocity.y - 1.0), 0.3, velocity);
    assert_below((covariance.var_x + covariance.var_y - fix.sigma_m.powi(2)).abs(), 1e-12, covariance);
    assert!(hdop > 3.0 && velocity.z.is_none(), "{hdop} {velocity:?}");
    let plain = last_estimate(&scene, &mut scene.solver(Method::LeastSquares)).covariance;
    assert!(plain.cov_xy < -0.9 * (plain.var_x * plain.var_y).sqrt(), "{plain:?}");
}

#[test]
fn a_blocked_link_is_judged_nlos_and_has_its_detour_as_its_residual() {
    let (mut dice, mut scene) = (Dice::new(4), Scene::flat(&HALL[..6]));
    scene.follow(100, 0.2, lap, |anchor, range| {
        range + dice.normal(0.1) + if anchor == 4 { 3.0 } else { 0.0 }
    });
    let mut tracker = scene.tracker();
    let fix = last_estimate(&scene, &mut tracker).fix;
    let residuals: Vec<_> = tracker.residuals(&fix, &scene.rounds[99].ranges).collect();
    assert_eq!(residuals.len(), 6);
    for (anchor, residual) in residuals.iter().enumerate() {
        assert_eq!(residual.is_nlos(), Some(anchor == 4), "{residual:?}");
        assert_below((residual.residual_m - if anchor == 4 { 3.0 } else { 0.0 }).abs(), 0.4, residual);
    }
}
