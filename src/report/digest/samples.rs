//! Made-up runs for the tests of the views and the plots.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{RangeStats, Scene, Spot};

pub const HOSTILE_NAMES: [&str; 6] = [
    "\x1b[2J\x07\u{9b}\r\n\0",
    "</text><script>&\"'",
    "倉庫の入口の右の柱の上のほう",
    "\u{202e}e\u{301}\u{301}\u{ffff}",
    "",
    "👩‍🔬❤️ a name much longer than any column",
];

/// Tags that circle among four anchors, at ten rounds a second. Anchor 4 falls silent halfway.
pub fn scene(tags: &[impl AsRef<str>], rounds: u32) -> Scene {
    let anchors = [("1", [0.0, 0.0]), ("2", [16.0, 0.0]), ("3", [16.0, 12.0]), ("4", [0.0, 12.0])];
    let mut scene = Scene::default();
    anchors.iter().for_each(|&(name, xy)| scene.anchor(name, xy));
    for round in 0..rounds {
        let time_s = f64::from(round) / 10.0;
        for (n, tag) in tags.iter().enumerate() {
            let (radius, angle) = (5.0 - (n % 4) as f64, time_s / 4.0 + n as f64);
            let xy = [8.0 + 1.3 * radius * angle.cos(), 6.0 + radius * angle.sin()];
            for (name, [x, y]) in anchors {
                let answers = name != "4" || round < rounds / 2;
                scene.range(time_s, tag.as_ref(), name, answers.then(|| (x - xy[0]).hypot(y - xy[1])));
            }
            scene.fix(tag.as_ref(), Spot { time_s, xy, z: None, sigma_m: 0.4 });
        }
    }
    scene
}

/// Noisy ranges from node 17, a few of which fail.
pub fn stats(anchors: &[impl AsRef<str>], rounds: u32) -> RangeStats {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut stats = RangeStats::default();
    for round in 0..rounds {
        for (n, anchor) in anchors.iter().enumerate() {
            let metres = 5.0 * (n + 1) as f64 + (0..3).map(|_| random.random_range(-0.3..0.3)).sum::<f64>();
            let outcome = if random.random_bool(0.02) { Err("no_ack") } else { Ok(metres) };
            stats.record(f64::from(round) / 10.0, "17", anchor.as_ref(), outcome);
        }
    }
    stats
}

/// Runs in which every time, place and length is one of two awkward numbers.
pub fn extremes() -> impl Iterator<Item = (Scene, RangeStats)> {
    let pairs = [
        [0.0, 0.0],
        [f64::NAN, 1.0],
        [f64::INFINITY, f64::MIN],
        [9e11, -9e11],
        [9e11, 9e11],
        [1e-300, -1e-9],
    ];
    pairs.into_iter().map(|values| {
        let (mut scene, mut stats) = (Scene::default(), RangeStats::default());
        for value in values {
            scene.anchor("1", [value; 2]);
            scene.range(value, "17", "1", Some(value));
            scene.fix("17", Spot { time_s: value, xy: [value; 2], z: Some(value), sigma_m: values[0] });
            scene.truth("17", [value; 2]);
            stats.record(value, "17", "1", Ok(value));
        }
        (scene, stats)
    })
}
