//! `nanoloc calibrate`.

use nanoloc::locate::Series;
use nanoloc::protocol::Millimetres;
use nanoloc::setup::{Calibration, store_offset};
use nanoloc::simulated::{Pace, Simulated};
use nanoloc_link::Client;

use super::{Folder, number, rows, site};
use crate::support::stderr_of;

/// Node 2 is 10 m from node 1 and reads 1.5 m long; node 3 is 6 m away and reads 0.5 m long.
fn bench() -> Folder {
    let nodes =
        [([0.0, 0.0, 1.0], ""), ([10.0, 0.0, 1.0], "bias_m = 1.5"), ([0.0, 6.0, 1.0], "bias_m = 0.5")];
    Folder::with(&[("site.toml", &site(0.3, &nodes))])
}

#[test]
fn it_finds_each_peers_offset_and_spread() {
    let (rows, messages) = bench().run("calibrate --sim=site.toml --to 2,3 --distance 10,6");
    assert_eq!(rows.len(), 2);
    for (row, offset_m) in rows.iter().zip([-1.5, -0.5]) {
        assert!((number(row, "offset_m") - offset_m).abs() < 0.12, "{row:?}");
        assert!((number(row, "spread_m") - 0.3).abs() < 0.1, "{row:?}");
        assert_eq!(number(row, "count") + number(row, "failures"), 100.0);
    }
    assert!(messages.contains("--store") && messages.contains("the peers differ"), "{messages}");
}

#[test]
fn a_remote_node_can_ask_but_not_store() {
    let line = "calibrate --sim=site.toml --from 3 --to 1 --distance 6 --count 40";
    let (rows, _) = bench().run(line);
    assert!(rows[0]["tag"] == "3" && (number(&rows[0], "offset_m") + 0.5).abs() < 0.2, "{rows:?}");
    assert!(stderr_of(bench().command(line).arg("--store"), 2).contains("only the attached node"));
}

#[test]
fn it_stores_the_offset_for_the_radio_mode_in_use() {
    for (flag, mode) in [("", "without FEC"), (" --fec", "with FEC")] {
        let (rows, messages) =
            bench().run(&format!("calibrate --sim=site.toml --to 2 --distance 10 --store{flag}"));
        let expected = format!("now adds {:+.3} m to its ranges {mode}", number(&rows[0], "offset_m"));
        assert!(messages.contains(&expected), "{expected}: {messages}");
    }
}

#[test]
fn a_second_offset_corrects_the_first() {
    let site = nanoloc::sim::setup::default_site();
    let mut client = Client::open(Simulated::new(&site, 1, Pace::Fast)).unwrap();
    let radio = client.radio();
    for (reading_m, stored) in [(11.5, [0, -1500]), (9.8, [-1500, -1300])] {
        let measured = Series::from_iter([reading_m; 10]).summary();
        let pair = Calibration { asker: "1".into(), peer: "2".into(), known_m: 10.0, measured, failures: 0 };
        assert_eq!(store_offset(&mut client, &radio, &[pair]).unwrap(), stored.map(Millimetres));
    }
    assert_eq!(client.settings().offsets.fec, Millimetres(0));
}

#[test]
fn it_stores_nothing_that_is_ill_founded() {
    for (flags, cause) in [
        ("--to 2 --distance 10 --count 3", "an offset needs 10"),
        ("--to 2,9 --distance 10 --count 12", "node 9 gave 0"),
        ("--to 2 --distance 10000 --count 12", "beyond the limit"),
        ("--to 9 --distance 10 --count 3", "no good range"),
    ] {
        let message =
            stderr_of(&mut bench().command(&format!("calibrate --sim=site.toml --store {flags}")), 1);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn it_reads_a_log_and_leaves_reflections_out() {
    let log = "time_s,tag,anchor,distance_m,status\n0,a,b,5.4,ok\n1,a,b,5.6,ok\n2,a,b,,no-answer\n3,a,b,14,ok\n4,a,b,5.5,ok\n";
    let (rows, messages) = Folder::with(&[("log.csv", log)]).run("calibrate --distance 5 log.csv");
    let found = ["offset_m", "spread_m", "max_m", "count", "failures"].map(|column| number(&rows[0], column));
    assert_eq!(found, [-0.5, 0.1, 14.0, 4.0, 1.0]);
    assert!(messages.contains("outliers"), "{messages}");
}

#[test]
fn it_does_not_guess_which_node_is_at_which_distance() {
    for (flags, hint) in [
        ("--distance 10", "nodes 2, 3 are in reach"),
        ("--to 2 --distance 10,5", "decimal mark"),
        ("--distance 1/2=10,5", "decimal mark"),
        ("--distance 2/2=10", "two different nodes"),
        ("--from 1,2 --to 2,3 --distance 10,6", "name each distance's pair"),
    ] {
        let message = stderr_of(&mut bench().command(&format!("calibrate --sim=site.toml {flags}")), 2);
        assert!(message.contains(hint), "{message}");
    }
}

#[test]
fn feet_given_for_metres_are_stored_only_on_request() {
    let line = "calibrate --sim=site.toml --to 2 --distance 32.8 --count 20";
    assert!(bench().run(line).1.contains("32.8 feet, give it as 10.00 metres"));
    for flags in ["--store", "--store --force"] {
        let message = stderr_of(&mut bench().command(&format!("{line} {flags}")), 1);
        assert!(message.contains("nothing was stored") && message.contains("--store-anyway"), "{message}");
    }
    assert!(bench().run(&format!("{line} --store --store-anyway")).1.contains("now adds +21."));
}

#[test]
fn a_walking_peer_is_refused_and_a_noisy_one_is_not() {
    let run = |keys, status| {
        let site = site(1.5, &[([0.0, 0.0, 1.0], ""), ([10.0, 0.0, 1.0], keys)]);
        let folder = Folder::with(&[("site.toml", &site.replace("[air]", "[air]\nreflections = 0.3"))]);
        stderr_of(&mut folder.command("calibrate --sim=site.toml --to 2 --distance 12 --store"), status)
    };
    assert!(run("", 0).contains("now adds"));
    assert!(run("path = [[16, 0]]\nspeed_mps = 1.0", 1).contains("nothing was stored: the distance drifted"));
}

#[test]
fn a_log_whose_ranges_are_far_out_gets_a_warning() {
    let log = "time_s,tag,anchor,distance_m\n0,a,b,-4500.1\n1,a,b,-4500.3\n2,a,b,-4499.9\n";
    let (_, messages) = Folder::with(&[("log.csv", log)]).run("calibrate --distance 1.5 log.csv");
    assert!(messages.contains("warning: an offset of +4501.600 m"), "{messages}");
}

#[test]
fn three_boards_get_their_own_offsets() {
    let folder = bench();
    folder.run("range --sim=site.toml --from 1,2,3 --to 1,2,3 --count 300 -o log.csv");
    let pairs = "--distance 1/2=10,3/1=6,2/3=11.662";
    for source in ["--sim=site.toml", "log.csv"] {
        for known in [pairs, "--anchors site.toml"] {
            let (rows, messages) = folder.run(&format!("calibrate {known} {source}"));
            assert_eq!(rows.len(), 6, "{known} {source}");
            for (row, end) in rows.iter().flat_map(|row| [(row, "tag"), (row, "anchor")]) {
                let expected_m = [0.0, -1.5, -0.5][number(row, end) as usize - 1];
                assert!((number(row, &format!("{end}_offset_m")) - expected_m).abs() < 0.1, "{row:?}");
            }
            assert!(messages.contains("own offset, for") && !messages.contains("warning"), "{messages}");
        }
    }
}

#[test]
fn pairs_that_form_no_triangle_give_no_own_offsets() {
    let (rows, messages) = bench().run("calibrate --sim=site.toml --distance 1/2=10,1/3=6 --count 10");
    assert!(rows.iter().all(|row| row["tag_offset_m"].is_empty()), "{rows:?}");
    assert!(messages.contains("all range to each other"), "{messages}");
}

#[test]
fn own_offsets_that_do_not_fit_get_a_warning() {
    let pairs = [("a", "b", 5.0), ("b", "c", 5.0), ("a", "c", 5.0), ("c", "a", 7.0)];
    let log = pairs.map(|(tag, anchor, metres)| format!("0,{tag},{anchor},{metres}\n").repeat(3)).concat();
    let folder = Folder::with(&[("log.csv", &format!("time_s,tag,anchor,distance_m\n{log}"))]);
    let (_, messages) = folder.run("calibrate --to a,b,c --distance 5 log.csv");
    assert!(messages.contains("leave 1.00 m"), "{messages}");
}

#[test]
fn files_from_the_first_release_are_extended_with_their_own_columns() {
    let offsets = "tag,anchor,known_m,measured_m,offset_m,spread_m,min_m,max_m,count,failures\n";
    let settings = "address,role,peer,channel,frequency,power_dbm,fec,retries,carrier_sense,sync_word,offset_m,\
        offset_fec_m,sensor_pins,dark_lux\n";
    for (header, line) in [(offsets, "calibrate --to 2 --distance 12 --count 3"), (settings, "config")] {
        let folder = Folder::with(&[("old.csv", header)]);
        folder.run(&format!("{line} --sim -o old.csv --append"));
        assert_eq!(rows(&folder.read("old.csv")).len(), 1, "{line}");
    }
}
