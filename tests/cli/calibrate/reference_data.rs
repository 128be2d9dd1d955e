//! `locate` on public recordings with ground truth, against the best of nine standard methods on each.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::{Row, number, rows};
use crate::support::{nanoloc, stdout_of};

struct Recording {
    name: &'static str,
    /// The lowest mean error of any standard method.
    best_m: f64,
    /// The ranges in a window this long make a round.
    window_ms: i64,
    anchors_needed: usize,
    flags: &'static [&'static str],
}

const fn in_rounds(name: &'static str, best_m: f64) -> Recording {
    Recording { name, best_m, window_ms: 1, anchors_needed: 3, flags: &[] }
}

const RECORDINGS: [Recording; 9] = [
    Recording { window_ms: 1000, flags: &["--noise", "0.2"], ..in_rounds("chemnitz-labyrinth", 0.172) },
    Recording { window_ms: 2000, ..in_rounds("cmu-plaza1", 3.13) },
    in_rounds("feng-office", 0.94),
    Recording { anchors_needed: 4, flags: &["--noise", "0.2"], ..in_rounds("ghent-iiot-3d", 0.19) },
    Recording {
        window_ms: 200,
        flags: &["--height", "1.0", "--noise", "0.2"],
        ..in_rounds("hanyang-nlos", 0.671)
    },
    Recording { window_ms: 1000, flags: &["--height", "1.4"], ..in_rounds("intel-office1", 2.94) },
    Recording { window_ms: 1000, flags: &["--height", "1.4"], ..in_rounds("intel-office3", 3.273) },
    in_rounds("sydney-laboratory", 1.25),
    in_rounds("sydney-library", 1.68),
];

fn moment(row: &Row) -> (String, i64) {
    (row["tag"].clone(), (number(row, "time_s") * 1000.0).round() as i64)
}

impl Recording {
    /// The tag and time of the last range of each round that has enough anchors.
    fn rounds(&self, folder: &Path) -> Vec<(String, i64)> {
        let ranges = rows(&fs::read_to_string(folder.join("ranges.csv")).unwrap());
        let mut ranges: Vec<_> = ranges.iter().map(|row| (moment(row), &row["anchor"])).collect();
        ranges.sort();
        let (mut rounds, mut end) = (Vec::new(), 0);
        for bin in
            ranges.chunk_by(|(a, _), (b, _)| a.0 == b.0 && a.1 / self.window_ms == b.1 / self.window_ms)
        {
            end += bin.len();
            let last = &ranges[end - 1].0;
            let recent = ranges[..end]
                .iter()
                .rev()
                .take_while(|(at, _)| at.0 == last.0 && at.1 > last.1 - self.window_ms);
            if recent.map(|(_, anchor)| anchor).collect::<HashSet<_>>().len() >= self.anchors_needed {
                rounds.push(last.clone());
            }
        }
        rounds
    }

    /// The mean error over that of the best standard method.
    fn score(&self, extra: &[&str]) -> f64 {
        let root =
            std::env::var_os("NANOLOC_REFERENCE_DATA").expect("NANOLOC_REFERENCE_DATA names the folder");
        let folder = PathBuf::from(root).join("datasets").join(self.name);
        let mut command = nanoloc();
        command
            .current_dir(&folder)
            .args(["locate", "--anchors", "anchors.csv", "ranges.csv"])
            .args(self.flags)
            .args(extra);
        let [fixes, truth] = [stdout_of(&mut command), fs::read_to_string(folder.join("truth.csv")).unwrap()]
            .map(|text| rows(&text).into_iter().map(|row| (moment(&row), row)).collect::<HashMap<_, _>>());

        let rounds = self.rounds(&folder);
        let errors = rounds.iter().filter_map(|round| {
            let [x, y] =
                ["x", "y"].map(|axis| Some(number(fixes.get(round)?, axis) - number(&truth[round], axis)));
            Some((x?.hypot(y?), number(&fixes[round], "sigma_m")))
        });
        let errors: Vec<_> = errors.collect();
        let count = errors.len() as f64;
        let within = errors.iter().filter(|(error, sigma)| *error <= 2.0 * sigma).count() as f64 / count;
        let mean_m = errors.iter().map(|(error, _)| error).sum::<f64>() / count;
        eprintln!("{} {extra:?}: mean {mean_m:.2} m, {:.0}% within twice sigma", self.name, 100.0 * within);
        assert!(
            count >= 0.97 * rounds.len() as f64,
            "{}: {count} fixes in {} rounds",
            self.name,
            rounds.len()
        );
        assert!(within >= 0.75, "{}: {within} within twice sigma", self.name);
        mean_m / self.best_m
    }
}

fn assert_scores(extra: &[&str], limit: f64, worst: f64) {
    let scores = RECORDINGS.map(|recording| recording.score(extra));
    let geometric_mean = scores.iter().product::<f64>().powf(1.0 / scores.len() as f64);
    assert!(
        geometric_mean <= limit && scores.iter().all(|&score| score <= worst),
        "{geometric_mean:.3} from {scores:.2?}"
    );
}

#[test]
#[ignore = "needs the recordings in NANOLOC_REFERENCE_DATA"]
fn the_tracker_beats_the_best_standard_methods() {
    assert_scores(&[], 0.68, 1.3);
}

#[test]
#[ignore = "needs the recordings in NANOLOC_REFERENCE_DATA"]
fn the_smoother_beats_them_by_more() {
    assert_scores(&["--smooth"], 0.55, 1.2);
}
