//! Seeded sets of made-up sites, judged together against least squares. `--nocapture` shows the figures.

use std::f64::consts::TAU;

use crate::scene::{Dice, Scene};

const ROUNDS: usize = 300;
const INTERVAL_S: f64 = 0.1;

/// Four to eight anchors on the walls of a room, and a tag that goes round its middle at a distance given in radii.
/// `error` gets an anchor's index.
fn site(
    dice: &mut Dice,
    radius_m: f64,
    away: f64,
    speed: f64,
    mut error: impl FnMut(&mut Dice, usize) -> f64,
) -> Scene {
    let (count, narrowness) = (dice.between(4.0, 9.0) as usize, dice.between(0.6, 1.0));
    let anchors: Vec<_> = (0..count)
        .map(|index| {
            let (sin, cos) = (TAU * (index as f64 + dice.between(0.3, 0.7)) / count as f64).sin_cos();
            [radius_m * cos, narrowness * radius_m * sin]
        })
        .collect();
    let (mut scene, start, out_m) = (Scene::flat(&anchors), dice.between(0.0, TAU), away * radius_m);
    let path = |time_s: f64| {
        let (sin, cos) = (start + speed.min((3.0 * out_m).sqrt()) * time_s / out_m).sin_cos();
        [out_m * cos, out_m * sin, 0.0]
    };
    scene.follow(ROUNDS, INTERVAL_S, path, |anchor, range| range + error(dice, anchor));
    scene
}

#[derive(Debug)]
struct Score {
    /// The geometric mean of the mean error over that of least squares.
    ratio: f64,
    /// The shares of sites that are a tenth worse than least squares, and that have under 70% within twice sigma.
    lost: f64,
    oversure: f64,
    within_two_sigma: f64,
    /// The geometric mean of the median sigma over the root mean square error.
    sigma: f64,
}

fn score(scenes: &[Scene]) -> Score {
    let results: Vec<_> = scenes
        .iter()
        .map(|scene| {
            let outcome = scene.track();
            let mut sigmas: Vec<_> = outcome.fixes.iter().map(|(fix, _)| fix.sigma_m).collect();
            sigmas.sort_by(f64::total_cmp);
            let errors = outcome.all();
            (
                errors.mean_m / scene.least_squares().all().mean_m,
                errors.within_two_sigma,
                sigmas[ROUNDS / 2] / errors.rms_m,
            )
        })
        .collect();
    let mean = |of: fn(&(f64, f64, f64)) -> f64| results.iter().map(of).sum::<f64>() / results.len() as f64;
    let score = Score {
        ratio: mean(|site| site.0.ln()).exp(),
        lost: mean(|site| f64::from(site.0 > 1.1)),
        oversure: mean(|site| f64::from(site.1 < 0.7)),
        within_two_sigma: mean(|site| site.1),
        sigma: mean(|site| site.2.ln()).exp(),
    };
    eprintln!("{} sites: {score:.3?}", scenes.len());
    score
}

#[test]
fn clean_blocked_and_offset_sites_inside_and_outside_the_anchors() {
    let (mut dice, mut scenes) = (Dice::new(1), Vec::new());
    for (away, speed) in
        [0.4, 1.3, 2.8].into_iter().flat_map(|away| [0.0, 1.2, 5.0].map(|speed| (away, speed)))
    {
        for (noise_m, kind) in
            [0.03, 0.1, 0.3, 1.0].into_iter().flat_map(|noise_m| [0, 1, 2].map(|kind| (noise_m, kind)))
        {
            let (radius_m, offset_m, mut excess) =
                (5.0 * dice.between(0.0, 3.0).exp2(), dice.between(2.0, 5.0), [0.0; 8]);
            scenes.push(site(&mut dice, radius_m, away, speed, |dice, anchor| {
                let is_blocked = excess[anchor] > 0.0;
                if kind == 1 && dice.between(0.0, 1.0) < if is_blocked { 0.05 } else { 0.01 } {
                    excess[anchor] = if is_blocked { 0.0 } else { dice.between(3.0, 12.0) };
                }
                noise_m * (dice.normal(1.0) + excess[anchor] + if kind == 2 { offset_m } else { 0.0 })
            }));
        }
    }
    let score = score(&scenes);
    assert!(score.ratio <= 0.43 && score.lost <= 0.05 && score.oversure <= 0.06, "{score:?}");
    assert!((0.8..=1.7).contains(&score.sigma), "{score:?}");
}

#[test]
fn sites_with_the_indoor_error_of_a_nanotron_radio() {
    let (mut dice, mut scenes) = (Dice::new(2), Vec::new());
    for (away, speed) in [0.4, 1.3].into_iter().flat_map(|away| [0.0, 1.2].map(|speed| (away, speed))) {
        for lasting_s in [0.1, 0.3, 1.0, 3.0, 10.0].into_iter().cycle().take(30) {
            let mut errors = [(); 8].map(|()| dice.nanotron());
            scenes.push(site(&mut dice, 15.0, away, speed, |dice, anchor| {
                if dice.between(0.0, lasting_s) < INTERVAL_S {
                    errors[anchor] = dice.nanotron();
                }
                errors[anchor] + dice.normal(0.1)
            }));
        }
    }
    let score = score(&scenes);
    assert!(score.ratio <= 0.55 && score.lost <= 1.0 / 12.0 && score.within_two_sigma >= 0.8, "{score:?}");
}
