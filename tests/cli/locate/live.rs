//! Locating on the simulated network.

use std::collections::BTreeMap;
use std::ops::Range;
use std::process::Stdio;

use crate::files::yard::{Yard, assert_mentions, error_m, rows};
use crate::support::{stderr_of, stdout_of};

#[test]
fn the_kit_needs_no_other_flag_and_a_seed_fixes_the_bytes() {
    let yard = Yard::new();
    let run = |seed: u32| stdout_of(&mut yard.command(&format!("locate --sim --count 30 --seed {seed}")));
    let positions = run(1);
    assert!(rows(&positions).len() >= 28 && rows(&positions).iter().all(|row| row[1] == "17"), "{positions}");
    assert_eq!(run(1), positions);
    assert_ne!(run(2), positions);
}

#[test]
fn range_pipes_into_locate() {
    let yard = Yard::new();
    yard.write("site.toml", stdout_of(&mut yard.command("sim --print-site")));
    let mut range = yard.command("range --sim --from 17 --count 30").stdout(Stdio::piped()).spawn().unwrap();
    let positions =
        stdout_of(yard.command("locate --anchors site.toml --strict").stdin(range.stdout.take().unwrap()));
    assert!(range.wait().unwrap().success());
    assert!(rows(&positions).len() >= 28, "{positions}");
}

/// Anchors 1 to 8 stand round a hall, and tags 101 and up on a grid inside it.
fn hall(tags: u32, loss: f64, extra: impl Fn(u32) -> &'static str) -> String {
    let posts = [(0, 0), (20, 0), (40, 0), (40, 12), (40, 24), (20, 24), (0, 24), (0, 12)];
    let anchors = (1..).zip(posts).map(|(address, (x, y))| (address, "anchor", (f64::from(x), f64::from(y))));
    let nodes = anchors.chain((101..101 + tags).map(|address| (address, "tag", spot(address))));
    nodes.fold(format!("[air]\nnoise_m = 0.3\nloss = {loss}\n"), |site, (address, role, (x, y))| {
        site + &format!(
            "[[node]]\naddress = {address}\nrole = '{role}'\nposition = [{x}, {y}, 1.5]\n{}\n",
            extra(address)
        )
    })
}

fn spot(tag: u32) -> (f64, f64) {
    (2.5 + 5.0 * f64::from((tag - 101) % 8), 3.0 + 6.0 * f64::from((tag - 101) / 8))
}

/// The errors of each tag's fixes within a span of time.
fn errors(positions: &str, span_s: Range<f64>) -> BTreeMap<u32, Vec<f64>> {
    let mut errors = BTreeMap::<u32, Vec<f64>>::new();
    for row in rows(positions).iter().filter(|row| span_s.contains(&row[0].parse().unwrap())) {
        let tag = row[1].parse().unwrap();
        errors.entry(tag).or_default().push(error_m(row, spot(tag)));
    }
    errors
}

fn mean<'a>(values: impl Iterator<Item = &'a f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count() as f64
}

#[test]
fn replaying_the_log_gives_the_same_positions() {
    let yard = Yard::new();
    yard.write(
        "site.toml",
        hall(3, 0.15, |address| if address % 2 == 0 { "bias_m = 2\noffset_m = -2" } else { "" }),
    );
    for flag in ["", "--smooth"] {
        let live = stdout_of(
            &mut yard.command(&format!("locate --sim=site.toml --count 60 --log raw.csv --force {flag}")),
        );
        assert_eq!(
            stdout_of(&mut yard.command(&format!("locate --anchors site.toml raw.csv --strict {flag}"))),
            live
        );
        let errors = errors(&live, 0.0..f64::MAX);
        assert!(errors.len() == 3 && mean(errors.values().flatten()) < 0.5, "{live}");
    }
}

#[test]
fn thirty_two_tags_share_the_air_and_outlast_an_anchor_and_a_tag() {
    let yard = Yard::new();
    yard.write(
        "site.toml",
        hall(32, 0.0, |address| if matches!(address, 3 | 110) { "off = [[12]]" } else { "" }),
    );
    let positions = stdout_of(&mut yard.command("locate --sim=site.toml --duration 24s"));
    for (span_s, alive) in [(0.0..12.0, 32), (12.1..24.0, 31)] {
        let errors = errors(&positions, span_s);
        let counts: Vec<usize> = errors.values().map(Vec::len).collect();
        let (slowest, fastest) = (*counts.iter().min().unwrap(), *counts.iter().max().unwrap());
        assert_eq!(counts.len(), alive);
        assert!(slowest >= 8 && 5 * slowest >= 4 * fastest, "{counts:?}");
        assert!(mean(errors.values().flatten()) < 0.5, "{errors:?}");
    }
}

#[test]
fn tags_that_no_file_names_are_found_even_when_late() {
    let yard = Yard::new();
    let site = hall(2, 0.0, |address| if address == 102 { "off = [[0, 3]]" } else { "" });
    yard.write("site.toml", &site)
        .write("anchors.csv", &site[..site.find("[[node]]\naddress = 101").unwrap()]);
    let (positions, notes) = yard.located("--sim=site.toml --duration 8s");
    assert_eq!(errors(&positions, 0.0..3.0).into_keys().collect::<Vec<_>>(), [101]);
    assert_eq!(errors(&positions, 7.0..8.0).into_keys().collect::<Vec<_>>(), [101, 102]);
    assert_mentions(&notes, &["102"]);
    let chosen = yard.located("--sim=site.toml --duration 6s --from 102").0;
    assert_eq!(errors(&chosen, 0.0..6.0).into_keys().collect::<Vec<_>>(), [102]);
}

#[test]
fn a_list_that_cannot_work_live_is_refused_before_the_port_is_opened() {
    let yard = Yard::new();
    assert_mentions(&stderr_of(&mut yard.command("locate --port no-port"), 2), &["--anchors"]);
    yard.write("anchors.csv", "anchor,x,y\ndoor,0,0\n");
    assert_mentions(&stderr_of(&mut yard.locate("--port no-port"), 1), &["anchor `door`", "address"]);
    yard.write(
        "anchors.csv",
        (1..=17).fold("anchor,x,y\n".to_owned(), |list, n| list + &format!("{n},{n},0\n")),
    );
    assert_mentions(&stderr_of(&mut yard.locate("--port no-port --per-round all"), 1), &["limit of 16"]);
}
