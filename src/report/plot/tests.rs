use roxmltree::{Document, Node};

use super::*;
use crate::report::digest::samples::{self, HOSTILE_NAMES};
use crate::report::digest::{RangeStats, Scene};

fn texts<'a>(document: &'a Document) -> impl Iterator<Item = (&'a str, Node<'a, 'a>)> {
    let nodes = document.descendants().filter(|node| node.has_tag_name("text"));
    nodes.map(|node| (node.text().unwrap_or_default().trim(), node))
}

fn has_text(svg: &str, wanted: &str) -> bool {
    texts(&Document::parse(svg).unwrap()).any(|(text, _)| text.contains(wanted))
}

fn steps(labels: &[&str], goodput_kbps: f64) -> Sweep {
    let point = |label: &&str| SweepPoint { label: (*label).into(), goodput_kbps, packet_error_rate: 0.125 };
    Sweep { title: labels.concat(), x_label: labels.concat(), points: labels.iter().map(point).collect() }
}

#[test]
fn the_map_is_to_scale() {
    let mut scene = Scene::default();
    for (name, xy) in
        [("origin", [0.0, 0.0]), ("east", [30.0, 0.0]), ("north", [0.0, 10.0]), ("far", [40.0, 12.0])]
    {
        scene.anchor(name, xy);
    }
    let svg = map(&scene).unwrap();
    let document = Document::parse(&svg).unwrap();
    let place = |name: &str, axis: &str| -> f64 {
        texts(&document).find(|(text, _)| *text == name).unwrap().1.attribute(axis).unwrap().parse().unwrap()
    };
    let (across, up) =
        (place("east", "x") - place("origin", "x"), place("origin", "y") - place("north", "y"));
    assert!((across / up - 3.0).abs() < 0.01, "{across} by {up}");
}

#[test]
fn the_map_tells_of_silence_rates_and_truth() {
    let mut scene = samples::scene(&["17"], 200);
    let svg = map(&scene).unwrap();
    assert!(has_text(&svg, "silent") && has_text(&svg, "10.0 fixes/s") && !has_text(&svg, "truth"));
    scene.truth("17", [1.0, 1.0]);
    assert!(has_text(&map(&scene).unwrap(), "truth"));
}

#[test]
fn ranges_and_sweeps_carry_their_figures() {
    let mut stats = RangeStats::default();
    for (time_s, outcome) in [(0.0, Ok(4.0)), (1.0, Err("lost")), (2.0, Ok(6.0)), (3.0, Ok(5.0))] {
        stats.record(time_s, "17", "1", outcome);
    }
    assert!(has_text(&ranges(&stats).unwrap(), "mean 5.00 m · spread 1.00 m · 3 ok · 1 failed"));
    let svg = sweep(&steps(&["-10", "0"], 321.5)).unwrap();
    assert!(has_text(&svg, "321.5") && has_text(&svg, "12.5") && has_text(&svg, "-10"));
}

#[test]
fn a_long_run_makes_a_small_file() {
    assert!(ranges(&samples::stats(&["1"], 100_000)).unwrap().len() < 200_000);
    assert!(map(&samples::scene(&["17"], 50_000)).unwrap().len() < 200_000);
}

#[test]
fn names_stay_text_and_any_number_gives_a_picture() {
    let hostile = (samples::scene(&HOSTILE_NAMES, 10), samples::stats(&HOSTILE_NAMES, 10));
    assert!(has_text(&ranges(&hostile.1).unwrap(), "</text><script>"));
    let runs = samples::extremes().chain([hostile, Default::default()]);
    let sweeps = [steps(&[], 0.0), steps(&HOSTILE_NAMES, f64::NAN), steps(&["x"; 500], 1e300)];
    for svg in runs.flat_map(|(scene, stats)| [map(&scene), ranges(&stats)]).chain(sweeps.iter().map(sweep)) {
        let svg = svg.unwrap();
        assert!(Document::parse(&svg).unwrap().descendants().all(|node| !node.has_tag_name("script")));
        assert!(svg.len() < 500_000 && !svg.contains("NaN"));
    }
}
