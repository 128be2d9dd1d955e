//! The choice of method, the further columns, the residuals, and the warnings' advice.

use crate::files::yard::{CORNERS, HEADER, SPOT, Yard, assert_mentions, error_m, rows};
use crate::support::stderr_of;

/// A walk across the yard, with each range changed by its anchor's name.
fn walk(change: impl Fn(&str, f64) -> f64) -> String {
    let round = |turn: u32| {
        let (time_s, along) = (f64::from(turn) * 0.25, f64::from(turn) / 12.0);
        let row = |(anchor, x, y): (&str, f64, f64)| {
            let distance_m = (6.0 + 4.0 * along.cos() - x).hypot(4.5 + 3.0 * along.sin() - y);
            format!("{time_s:.2},cart,{anchor},{:.3}\n", change(anchor, distance_m))
        };
        CORNERS.map(row).concat()
    };
    (0..100).map(round).fold(HEADER.to_owned(), |log, round| log + &round)
}

#[test]
fn detail_adds_columns_after_the_others_and_changes_none() {
    let yard = Yard::new();
    for flags in ["", "--smooth", "--method least-squares"] {
        let [plain, detailed] =
            ["", "--detail"].map(|detail| yard.located(&format!("log.csv {flags} {detail}")).0);
        assert!(detailed.starts_with("time_s,tag,x,y,z,sigma_m,anchors,vx,vy,vz,var_x,var_y,cov_xy,hdop\n"));
        assert!(plain.lines().zip(detailed.lines()).all(|(short, long)| long.starts_with(short)));
        let last = &rows(&detailed)[19];
        let number = |column: usize| last[column].parse::<f64>().unwrap();
        assert!(error_m(last, SPOT) < 0.05 && (1.0..1.1).contains(&number(13)), "{last:?}");
        assert!(((number(10) + number(11)).sqrt() - number(5)).abs() < 0.001, "{last:?}");
        assert_eq!((last[7].is_empty(), last[9]), (flags.contains("least"), ""));
    }
}

#[test]
fn least_squares_gives_the_minimum_of_each_round() {
    // Four ranges that are alike and too long meet nowhere, and by symmetry fit best in the middle.
    let yard = Yard::new();
    let alike: String = CORNERS.map(|(anchor, ..)| format!("0,t,{anchor},8.5\n")).concat();
    yard.write("log.csv", format!("{HEADER}{alike}"));
    let positions = yard.located("log.csv --method least-squares").0;
    assert_eq!(rows(&positions)[0][2..4], ["6.000", "4.500"]);
}

#[test]
fn least_squares_cannot_be_smoothed() {
    let refusal = stderr_of(&mut Yard::new().locate("log.csv --method least-squares --smooth"), 2);
    assert_mentions(&refusal, &["--smooth", "each round alone"]);
}

#[test]
fn residuals_show_the_anchor_that_is_blocked() {
    let yard = Yard::new();
    yard.write("log.csv", walk(|anchor, distance_m| distance_m + if anchor == "3" { 2.0 } else { 0.0 }));
    for flags in ["", "--smooth --force"] {
        let warnings = yard.located(&format!("log.csv --residuals residuals.csv {flags}")).1;
        assert_mentions(&warnings, &["anchor 3 never fit", "2.0 m too long"]);
        let residuals = yard.read("residuals.csv");
        assert!(residuals.starts_with("time_s,tag,anchor,distance_m,residual_m,nlos\n"));
        let residuals = rows(&residuals);
        assert_eq!(residuals.len(), 400);
        // With four anchors a part of the detour goes into the position, but the anchor still stands out.
        for (anchor, ..) in CORNERS {
            let own = residuals.iter().filter(|row| row[2] == anchor);
            let mean_m = own.clone().map(|row| row[4].parse::<f64>().unwrap()).sum::<f64>() / 100.0;
            let nlos = own.filter(|row| row[5] == "true").count();
            let is_right =
                if anchor == "3" { mean_m > 1.2 && nlos > 90 } else { mean_m.abs() < 0.6 && nlos < 25 };
            assert!(is_right, "anchor {anchor}: {mean_m} m, {nlos} NLOS");
        }
    }
}

#[test]
fn residuals_never_replace_a_file_unasked() {
    let yard = Yard::new();
    let before = yard.read("log.csv");
    assert!(!yard.locate("log.csv --residuals log.csv --force").output().unwrap().status.success());
    assert_eq!(yard.read("log.csv"), before);
}

#[test]
fn the_advice_for_feet_works() {
    let yard = Yard::new();
    for (factor, advice) in [(0.3048, "--anchor-unit ft"), (1.0 / 0.3048, "--unit ft")] {
        yard.write("log.csv", walk(|_, distance_m| distance_m * factor).replace("distance_m", "distance"));
        assert_mentions(&yard.located("log.csv").1, &["do not fit the anchor list", advice]);
        assert_eq!(yard.located(&format!("log.csv {advice}")).1, "");
    }
}
