//! Choosing anchors on large simulated sites.

use std::fmt::Write;

use crate::files::yard::{Yard, assert_mentions, error_m, rows};
use crate::support::{stderr_of, stdout_of};

/// Anchors 1 and up, 10 m apart in a square, and tag 200 with the keys `tag`.
fn grid(side: u32, air: &str, tag: &str) -> String {
    let mut site = format!("[air]\nnoise_m = 0.5\n{air}\n");
    for n in 0..side * side {
        let (x, y) = (10 * (n % side), 10 * (n / side));
        writeln!(site, "[[node]]\naddress = {}\nrole = 'anchor'\nposition = [{x}, {y}, 2]", n + 1).unwrap();
    }
    site + &format!("[[node]]\naddress = 200\nrole = 'tag'\n{tag}\n")
}

const LOOP: [(f64, f64); 4] = [(3.0, 3.0), (27.0, 3.0), (27.0, 27.0), (3.0, 27.0)];

/// The mean error of a tag that walks through sixteen rooms, each with one anchor.
fn walking_error_m(flags: &str, seconds: u32) -> f64 {
    let corners = LOOP.map(|(x, y)| format!("[{x}, {y}, 2]"));
    let tag = format!("position = {}\npath = [{}]", corners[0], corners.join(", "));
    let mut site = grid(4, "path_loss_exponent = 2.5\nreflections = 0.05", &tag);
    for at in [5, 15, 25] {
        for (from, to) in [([at, -5], [at, 35]), ([-5, at], [35, at])] {
            writeln!(site, "[[wall]]\nfrom = {from:?}\nto = {to:?}\nextra_m = 0.7\nloss_db = 1").unwrap();
        }
    }
    let yard = Yard::new();
    yard.write("site.toml", site);
    let positions = stdout_of(
        &mut yard.command(&format!("locate --sim=site.toml --interval 0 --duration {seconds}s {flags}")),
    );
    let error = |row: &Vec<&str>| {
        let sides = row[0].parse::<f64>().unwrap() / 24.0;
        let [from, to] = [0, 1].map(|ahead| LOOP[(sides as usize + ahead) % 4]);
        error_m(row, (from.0 + sides.fract() * (to.0 - from.0), from.1 + sides.fract() * (to.1 - from.1)))
    };
    rows(&positions).iter().map(error).sum::<f64>() / rows(&positions).len() as f64
}

#[test]
#[ignore = "a benchmark of a few minutes"]
fn six_anchors_a_round_are_as_accurate_as_all() {
    const SEEDS: u32 = 10;
    let [(all, all_doubt), (six, six_doubt), _] = ["all", "6", "4"].map(|count| {
        let error = |seed| walking_error_m(&format!("--per-round {count} --seed {seed}"), 48);
        let (errors, runs): (Vec<_>, _) = ((1..=SEEDS).map(error).collect(), f64::from(SEEDS));
        let mean = errors.iter().sum::<f64>() / runs;
        let variance = errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / (runs - 1.0);
        let standard_error = (variance / runs).sqrt();
        println!("--per-round {count}: {mean:.3} ± {standard_error:.3} m");
        (mean, standard_error)
    });
    // Any change to the timing draws other noise, so the means are known only this well.
    assert!(six <= all + 2.0 * all_doubt.hypot(six_doubt));
}

#[test]
fn a_tag_among_more_than_a_hundred_anchors_is_found_and_ranges_to_a_few() {
    let yard = Yard::new();
    let site = grid(11, "path_loss_exponent = 2.8", "position = [24, 17, 2]");
    yard.write("site.toml", &site).write("anchors.csv", &site);
    let (positions, notes) = yard.located("--sim=site.toml --duration 3s --per-round 5");
    let rows = rows(&positions);
    assert!(rows.len() >= 25 && !notes.contains("does not answer"), "{positions}{notes}");
    assert!(
        rows[10..].iter().all(|row| error_m(row, (24.0, 17.0)) < 1.5 && ["4", "5"].contains(&row[6])),
        "{positions}"
    );
}

#[test]
fn counts_past_the_limits_are_refused() {
    let yard = Yard::new();
    for count in ["2", "17", "some"] {
        assert_mentions(
            &stderr_of(&mut yard.command(&format!("locate --sim --per-round {count}")), 2),
            &["3 to 16"],
        );
    }
    yard.write("site.toml", grid(12, "", "position = [1, 1]"));
    assert_mentions(&stderr_of(&mut yard.command("locate --sim=site.toml"), 1), &["limit of 128"]);
}

#[test]
fn a_count_that_cannot_be_reached_ends_with_the_reason() {
    let yard = Yard::new();
    let site = grid(2, "", "position = [6, 4]\noff = [[0, 12]]");
    yard.write("late.toml", &site)
        .write("empty.toml", &site[..site.find("[[node]]\naddress = 200").unwrap()]);
    yard.write("alone.toml", &site[..site.find("[[node]]\naddress = 2\n").unwrap()]);
    yard.write("far.toml", grid(2, "", "position = [9000, 4]"))
        .write("slow.toml", grid(1, "", "path = [[9000, 4], [9900, 4]]\nspeed_mps = 0.0001"));
    for (command, reason) in [
        ("locate --sim=far.toml --count 300", "no tag has answered"),
        ("sniff --sim=slow.toml --count 3", "no frame has been heard for 600 s"),
        ("locate --sim=empty.toml --count 3", "no tag has answered"),
        ("sniff --sim=alone.toml --count 3", "no frame has been heard"),
        ("sniff --sim --from 99 --count 3", "matched the filters"),
    ] {
        assert_mentions(&stderr_of(&mut yard.command(command), 1), &[reason]);
    }
    // The simulated traffic comes to this anchor only after more than ten seconds.
    yard.write("large.toml", grid(7, "", "position = [6, 4]"));
    assert_eq!(rows(&stdout_of(&mut yard.command("sniff --sim=large.toml --to 48 --count 1"))).len(), 1);
    let late = stdout_of(&mut yard.command("locate --sim=late.toml --anchors empty.toml --count 3"));
    assert_eq!(rows(&late).len(), 3);
}
