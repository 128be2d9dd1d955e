//! Advice costs no file, and works when it is followed.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use super::yard::{ANCHORS, CORNERS, HEADER, SPOT, Yard, assert_mentions, error_m, log, rows};
use crate::support::{stderr_of, stdout_of};

/// The text between the backticks that start with `start`, without the program's name.
#[track_caller]
fn advised<'a>(message: &'a str, start: &str) -> &'a str {
    let quoted = message.split('`').skip(1).step_by(2).map(|text| text.trim_start_matches("nanoloc "));
    quoted.into_iter().find(|text| text.starts_with(start)).expect(message)
}

#[test]
fn a_file_that_was_meant_to_be_read_is_never_offered_for_writing() {
    let yard = Yard::new();
    stdout_of(&mut yard.command("sniff --sim -n 2 --pcap air.pcapng"));
    yard.write("site.toml", stdout_of(&mut yard.command("sim --print-site")))
        .write("notes.txt", "Dear reader\n");
    for (line, status, advice) in [
        ("sniff air.pcapng", 2, "sniff --read air.pcapng"),
        ("sniff --pcap air.pcapng", 1, "sniff --read air.pcapng"),
        ("range air.pcapng", 2, "sniff --read air.pcapng"),
        ("range log.csv", 2, "range --read log.csv"),
        ("range --csv log.csv", 2, "range --read log.csv"),
        ("range notes.txt", 2, "--read notes.txt"),
        ("scan notes.txt", 2, "reads no file"),
        ("ping log.csv", 2, "range --read log.csv"),
        ("locate --sim anchors.csv", 2, "--anchors anchors.csv"),
        ("locate --sim log.csv", 2, "leave out"),
        ("locate --port absent site.toml", 2, "--anchors site.toml"),
        ("locate anchors.csv", 1, "locate --anchors anchors.csv"),
        ("locate --anchors anchors.csv --log log.csv", 1, "replay"),
        ("locate --sim -o log.csv", 1, "range log"),
        ("locate --sim -o log.csv --append", 1, "another name"),
        ("locate --sim -o anchors.csv", 1, "anchor list"),
        ("survey --sim anchors.csv", 2, "--anchors anchors.csv"),
        ("survey -o log.csv", 1, "range log"),
        ("calibrate --distance 5 -o log.csv", 1, "range log"),
    ] {
        let message = stderr_of(&mut yard.command(line), status);
        assert_mentions(&message, &[advice]);
        assert!(!message.contains("--force") && !message.contains("--append"), "{line}: {message}");
    }
    for (line, start) in [("sniff air.pcapng", "sniff --read"), ("range log.csv", "range --read")] {
        let message = stderr_of(&mut yard.command(line), 2);
        assert!(rows(&stdout_of(&mut yard.command(advised(&message, start)))).len() > 1);
    }
    assert_eq!([yard.read("log.csv"), yard.read("anchors.csv")], [log("17", 20).as_str(), ANCHORS]);
}

#[test]
fn a_survey_is_not_offered_to_be_added_to() {
    let message = stderr_of(&mut Yard::new().command("survey --sim -o anchors.csv"), 1);
    assert!(message.contains("--force") && !message.contains("--append"), "{message}");
}

#[test]
fn every_file_in_the_way_is_named_and_so_is_each_that_is_replaced() {
    let yard = Yard::new();
    yard.write("map.svg", "old").write("out.csv", "old");
    let line = "locate --sim -n 5 -o out.csv --plot map.svg --log log.csv";
    assert_mentions(&stderr_of(&mut yard.command(line), 1), &["out.csv, map.svg and log.csv already exist"]);
    let replaced = stderr_of(yard.command(line).arg("--force"), 0);
    assert_mentions(&replaced, &["replacing out.csv", "replacing map.svg", "replacing log.csv"]);
    assert!(yard.read("map.svg").starts_with("<svg"));
    let message = stderr_of(yard.command(line).arg("--append"), 1);
    assert!(message.contains("map.svg already") && !message.contains("--force"), "{message}");
}

#[test]
fn a_run_that_is_killed_leaves_the_old_plot() {
    let yard = Yard::new();
    yard.write("map.svg", "old");
    for line in ["locate --sim --plot map.svg --force", "range --sim --plot map.svg --force"] {
        let mut child = yard.command(line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        lines.nth(1).unwrap().unwrap();
        child.kill().and_then(|()| child.wait()).unwrap();
        assert_eq!(yard.read("map.svg"), "old");
    }
    assert_eq!(yard.names(), ["anchors.csv", "log.csv", "map.svg"]);
}

#[cfg(unix)]
#[test]
fn a_file_on_standard_input_is_not_written_over() {
    let yard = Yard::new();
    let input = std::fs::File::open(yard.path("log.csv")).unwrap();
    assert_mentions(&stderr_of(yard.locate("-o log.csv --force").stdin(input), 2), &["named twice"]);
}

#[test]
fn a_name_of_another_format_points_to_the_flag_for_it() {
    let yard = Yard::new();
    assert_mentions(&yard.located("log.csv -o map.svg").1, &["warning", "--plot"]);
    assert_mentions(&stderr_of(&mut yard.command("range --sim -n 1 -o a.pcapng"), 0), &["sniff --pcap"]);
    assert_mentions(&stderr_of(&mut yard.command("sniff --sim -n 1 -o b.PCAP"), 0), &["sniff --pcap"]);
}

#[test]
fn a_height_that_changes_nothing_is_warned_of() {
    let yard = Yard::new();
    assert_mentions(&yard.located("log.csv --height 1").1, &["--height changes nothing"]);
    yard.write("anchors.csv", ANCHORS.replace(",\n", ",1.0\n"));
    assert_eq!(yard.located("log.csv --height 1").1, "");
}

/// The flag that a message names, with its value.
#[track_caller]
pub fn flag_in(message: &str, flag: &str) -> String {
    let value = message.split(&format!("{flag} ")).nth(1).expect(message).split([' ', '\n']).next().unwrap();
    format!("{flag} {}", value.trim_end_matches([',', ';', '`']))
}

#[test]
fn lengths_in_another_unit_are_noticed_and_the_advice_mends_them() {
    for factor in [100.0, 1000.0] {
        let yard = Yard::new();
        let list = CORNERS.map(|(name, x, y)| format!("{name},{},{}\n", x * factor, y * factor)).concat();
        yard.write("anchors.csv", format!("anchor,x,y\n{list}"));
        let flag = flag_in(&yard.located("log.csv").1, "--anchor-unit");
        let (positions, warnings) = yard.located(&format!("log.csv {flag}"));
        assert!(error_m(&rows(&positions)[19], SPOT) < 0.05 && warnings.is_empty(), "{warnings}");

        let scale = |row: &Vec<&str>| {
            format!("{},{:.1}\n", row[..3].join(","), row[3].parse::<f64>().unwrap() * factor)
        };
        let scaled: String = rows(&log("17", 20)).iter().map(scale).collect();
        yard.write("anchors.csv", ANCHORS).write("log.csv", HEADER.replace("_m", "") + &scaled);
        let warnings = yard.located("log.csv").1;
        let flag = flag_in(warnings.lines().find(|line| line.contains("apart")).expect(&warnings), "--unit");
        let (positions, warnings) = yard.located(&format!("log.csv {flag}"));
        assert!(error_m(&rows(&positions)[19], SPOT) < 0.05 && warnings.is_empty(), "{warnings}");
    }
}

#[test]
fn places_that_are_no_metres_are_named_for_what_they_are() {
    let yard = Yard::new();
    for (list, words) in [
        ("1,0,0\n2,0,0\n3,0,0\n4,0,0\n", "all anchors are at the same place"),
        ("1,0,0\n2,12,0\n3,12,9\n4,0,0\n", "anchors `1` and `4` are at the same place"),
        ("1,-33.8600,151.2\n2,-33.8601,151.2\n3,-33.8601,151.2001\n4,-33.86,151.2001\n", "degrees"),
    ] {
        let warnings = yard.write("anchors.csv", format!("anchor,x,y\n{list}")).located("log.csv").1;
        assert!(warnings.contains(words) && !warnings.contains("collinear"), "{warnings}");
    }
}

#[test]
fn addresses_may_be_hex_or_spans_and_a_list_needs_its_commas() {
    let yard = Yard::new();
    let ranges = |line: &str| stdout_of(yard.command(line).args(["--sim", "-n", "2"]));
    assert_eq!(ranges("range --from 0x11 --to 2-4"), ranges("range --from 17 --to 2,3,4"));
    assert_eq!(ranges("sniff --address 0x2-0x4"), ranges("sniff --address 2,3,4"));
    assert_eq!(ranges("ping 0x3"), ranges("ping --to 3"));
    assert_eq!(ranges("survey --to 1-4"), ranges("survey --to 1,2,3,4"));
    for line in
        ["range --to 2 3 4", "range --to=2, 3, 4", "survey --to 2 3,4", "calibrate --distance 5 --to 2 3 4"]
    {
        assert_mentions(&stderr_of(yard.command(line).arg("--sim"), 2), &["commas", "`--to 2,3,4`"]);
    }
    assert_mentions(&stderr_of(&mut yard.command("ping --sim --to 2 3"), 2), &["one node"]);
}

#[test]
fn a_silent_standard_input_is_remarked_on() {
    let yard = Yard::new();
    let start =
        |line| yard.command(line).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn();
    for mut child in
        ["locate --anchors anchors.csv", "survey", "range --read -", "sniff --read -", "flash --sim -"]
            .map(start)
            .map(Result::unwrap)
    {
        let said = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
        assert_mentions(&said, &["waiting for standard input"]);
        child.wait().unwrap();
    }
}

#[cfg(unix)]
#[test]
fn a_quiet_command_ends_when_its_reader_does() {
    let yard = Yard::new();
    for line in ["sniff --sim --address 99", "range --read -"] {
        let mut child = yard.command(line).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(log("17", 1).as_bytes()).unwrap();
        BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        assert!(child.wait().unwrap().success(), "{line}");
    }
}

#[test]
fn times_a_little_out_of_order_lose_no_range() {
    let yard = Yard::new();
    let late = |step_s: f64| {
        let shift = |row: &Vec<&str>| {
            let time_s = row[0].parse::<f64>().unwrap() - if row[2] > "2" { step_s } else { 0.0 };
            format!("{time_s:.3},{}\n", row[1..].join(","))
        };
        HEADER.to_owned() + &rows(&log("17", 20)).iter().map(shift).collect::<String>()
    };
    let clean = yard.located("log.csv");
    assert_eq!(yard.write("log.csv", late(0.004)).located("log.csv --strict"), clean);
    assert_eq!(stderr_of(&mut yard.command("range --read log.csv"), 0), "");
    let (positions, warnings) = yard.write("log.csv", late(0.2)).located("log.csv");
    assert_eq!(positions, clean.0);
    assert_mentions(&warnings, &["line 4: time runs backwards", "counts for the later time"]);
}

#[test]
fn a_hex_name_matches_however_it_is_spelt() {
    let yard = Yard::new();
    let clean = yard.located("log.csv");
    for (listed, logged) in [("0x6A1", "0x6a1"), ("6a1", "0X6A1"), ("0x0", ""), ("DE:CA:0", "de-ca-0")] {
        yard.write("anchors.csv", ANCHORS.trim_end().replace('\n', &format!("\n{listed}")) + "\n");
        yard.write("log.csv", log("17", 20).replace(",17,", &format!(",17,{logged}")));
        assert_eq!(yard.located("log.csv"), clean, "{listed} {logged}");
    }
}
