//! `nanoloc survey`.

use super::{Folder, Row, number, rows, site};
use crate::support::stderr_of;

const SIX: [[f64; 2]; 6] = [[0.0, 0.0], [22.0, 0.0], [19.0, 14.0], [-2.0, 12.0], [9.0, -6.0], [10.0, 7.0]];

fn worst_error(rows: &[Row]) -> f64 {
    assert_eq!(rows.len(), SIX.len());
    let errors = rows.iter().zip(SIX).map(|(row, [x, y])| (number(row, "x") - x).hypot(number(row, "y") - y));
    errors.fold(0.0, f64::max)
}

/// One range for each pair, named A to F, with this much added.
fn log(extra_m: impl Fn(usize, usize) -> f64) -> String {
    let line = |(a, b): (usize, usize)| {
        let distance_m = (SIX[a][0] - SIX[b][0]).hypot(SIX[a][1] - SIX[b][1]) + extra_m(a, b);
        format!("0,{},{},{distance_m:.3}\n", &"ABCDEF"[a..=a], &"ABCDEF"[b..=b])
    };
    let lines: String = (0..6).flat_map(|a| (a + 1..6).map(move |b| (a, b))).map(line).collect();
    format!("time_s,tag,anchor,distance_m\n{lines}")
}

#[test]
fn six_simulated_anchors_are_recovered() {
    for (noise_m, limit_m) in [(0.0, 0.05), (0.5, 0.5)] {
        let folder =
            Folder::with(&[("site.toml", &site(noise_m, &SIX.map(|[x, y]| ([x + 5.0, 3.0 - y, 2.0], ""))))]);
        let (rows, messages) = folder.run("survey --sim=site.toml --count 20");
        assert!(worst_error(&rows) < limit_m, "{rows:?}");
        assert!(messages.contains("rms residual") && !messages.contains("trusted"), "{messages}");
    }
}

#[test]
fn a_site_file_lends_its_heights_and_offsets() {
    let nodes: Vec<_> = SIX
        .iter()
        .zip([0.5, 4.0, 2.0, 6.0, 1.0, 8.0])
        .map(|(&[x, y], z)| ([x, y, z], "bias_m = 0.7\noffset_m = -0.7"))
        .collect();
    let (rows, _) = Folder::with(&[("site.toml", &site(0.0, &nodes))])
        .run("survey --sim=site.toml --anchors site.toml -n 3");
    assert!(worst_error(&rows) < 0.05 && number(&rows[3], "z") == 6.0, "{rows:?}");
}

#[test]
fn the_list_from_a_log_serves_locate() {
    let ranges = "time_s,tag,anchor,distance_m\n0,T,A,5\n0,T,B,19.416\n0,T,D,9.434\n0,T,F,7.616\n";
    let folder = Folder::with(&[("log.csv", &log(|_, _| 0.0)), ("tag.csv", ranges)]);
    folder.run("survey log.csv -o anchors.csv");
    assert!(folder.read("anchors.csv").starts_with("anchor,x,y,z\nA,0.000,0.000,\nB,22.000,0.000,\n"));
    assert!(worst_error(&rows(&folder.read("anchors.csv"))) < 0.01);
    let (fixes, _) = folder.run("locate --anchors anchors.csv tag.csv");
    assert!((number(&fixes[0], "x") - 3.0).hypot(number(&fixes[0], "y") - 4.0) < 0.05, "{fixes:?}");
    assert!(stderr_of(&mut folder.command("survey log.csv -o anchors.csv"), 1).contains("--force"));
}

#[test]
fn the_order_sets_the_frame() {
    let (rows, _) = Folder::with(&[("log.csv", &log(|_, _| 0.0))]).run("survey log.csv --to B,A,E,C");
    let found: Vec<_> = rows
        .iter()
        .map(|row| (row["anchor"].as_str(), number(row, "x").round(), number(row, "y").round()))
        .collect();
    assert_eq!(found, [("B", 0.0, 0.0), ("A", 22.0, 0.0), ("E", 13.0, 6.0), ("C", 3.0, -14.0)]);
}

#[test]
fn a_blocked_pair_is_named_and_left_out() {
    let folder = Folder::with(&[("log.csv", &log(|a, b| if (a, b) == (1, 3) { 4.0 } else { 0.0 }))]);
    let (anchors, messages) = folder.run("survey log.csv --residuals residuals.csv");
    assert!(worst_error(&anchors) < 0.01 && messages.contains("B to D is +4.00 m"), "{messages}");
    let residuals = rows(&folder.read("residuals.csv"));
    assert_eq!((residuals.len(), residuals.iter().filter(|row| row["used"] == "false").count()), (15, 1));
}

#[test]
fn it_says_when_it_cannot_be_trusted_or_cannot_be_done() {
    let star = "time_s,tag,anchor,distance_m\n0,T,A,5\n0,T,B,6\n0,T,C,7\n";
    let folder =
        Folder::with(&[("log.csv", &log(|a, b| ((a * 7 + b * 3) % 5) as f64 * 2.0)), ("star.csv", star)]);
    assert!(folder.run("survey log.csv").1.contains("cannot be trusted: the ranges disagree"));
    assert!(stderr_of(&mut folder.command("survey star.csv"), 1).contains("at least three anchors"));
    assert!(stderr_of(&mut folder.command("survey log.csv --to A,B,A"), 2).contains("named twice"));
    assert!(
        stderr_of(&mut folder.command("survey log.csv --to A,B,C --heights 1,2"), 2).contains("2 values")
    );
}

#[test]
fn a_dead_anchor_is_left_out() {
    let (rows, messages) = Folder::with(&[]).run("survey --sim --to 1,2,9,3,4 --count 10");
    assert!(rows.len() == 4 && messages.contains("anchor 9 has too few ranges"), "{messages}");
}
