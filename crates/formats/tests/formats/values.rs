//! Values that do not mean what they seem to.

use std::io::{self, Read};

use nanoloc_formats::log::{Event, Hints, LogOptions, LogReader};
use nanoloc_formats::{Options, Source};

use crate::support::{HEADER, Reading, columns, drain, file_options, read, read_with};

fn outcomes(reading: &Reading) -> Vec<&str> {
    reading.records.iter().filter_map(|record| record.rsplit(' ').next()).collect()
}

fn times(reading: &Reading) -> Vec<&str> {
    reading.records.iter().filter_map(|record| record.split(' ').next()).collect()
}

/// The options that follow a note's advice to use `--columns`.
#[track_caller]
fn advised_columns(reading: &Reading) -> LogOptions {
    let note = reading.notes.iter().find_map(|note| {
        note.rsplit_once("--columns ").filter(|(_, rest)| rest.contains("time") || rest.contains("distance"))
    });
    columns(note.expect("a note names columns").1.trim_matches('\''))
}

#[test]
fn a_value_that_stands_for_no_answer_is_a_failed_range() {
    for value in ["0", "0.00", "-1", "65535", "4294967295"] {
        let reading = read(format!("time,anchor,range_mm\n0,A,1500\n1,A,{value}\n2,A,-20\n"));
        assert_eq!(outcomes(&reading), ["1.5", "no_answer", "-0.02"]);
        reading.assert_note(&format!("line 3: a distance of exactly `{value}`"));
    }
    assert_eq!(outcomes(&read("7A01[0.00,0.00,2.00]=0.00\n")), ["no_answer"]);
    let own = read("time_s,tag,anchor,distance_m,status\n0,T,A,0.000,ok\n1,T,A,-1.000,ok\n");
    let far = read(format!(
        "time_s,tag,anchor,distance_m,status\n{}1,T,A,0.000,ok\n",
        "0,T,A,5.000,ok\n".repeat(8)
    ));
    assert_eq!(outcomes(&far)[8], "no_answer");
    let dead = read(format!(
        "time_s,tag,anchor,distance_m,status\n{}",
        "0,T,A,0.000,ok\n0,T,B,1.000,ok\n".repeat(2)
    ));
    assert_eq!(outcomes(&dead), ["0", "1", "no_answer", "1"]);
    assert_eq!((outcomes(&own), own.notes.len()), (vec!["0", "-1"], 0));
}

#[test]
fn the_status_that_goes_with_real_distances_is_success() {
    let log = |rows: &str| format!("anchor,range,status\n{}\n", rows.replace(' ', "\n"));
    for (rows, expected, is_remarked) in [
        ("A,0,0 A,2.5,1 A,3.5,1", ["0", "2.5", "3.5"], false),
        ("A,1.5,1 A,,0 A,3.5,1", ["1.5", "0", "3.5"], false),
        ("A,1.5,1 A,1.5,0 A,3.5,1", ["1.5", "0", "3.5"], true),
        ("A,1.5,1 A,2.5,1 A,3.5,1", ["1.5", "2.5", "3.5"], true),
        ("A,0,255 A,2.5,1 A,3.5,1", ["255", "2.5", "3.5"], false),
        ("A,0,1 A,2.5,0 A,3.5,0", ["1", "2.5", "3.5"], false),
        ("A,1.5,1 A,2.5,0 A,3.5,0", ["1", "2.5", "3.5"], true),
    ] {
        let reading = read(log(rows));
        assert_eq!(outcomes(&reading), expected, "{rows}");
        assert_eq!(reading.notes.concat().contains("--status-ok"), is_remarked, "{reading:#?}");
    }
    let text = log("A,1.5,LOS A,2.5,NLOS");
    read(text.as_str()).assert_note("--status-ok LOS");
    let mut hints = Hints::default();
    hints.successes = vec!["LOS".into()];
    assert_eq!(
        outcomes(&drain(LogReader::with_hints(
            Source::from_bytes("log", text),
            LogOptions::default(),
            hints
        ))),
        ["1.5", "NLOS"]
    );
    assert_eq!(outcomes(&read("anchor,range,valid\nA,1.5,1\nA,1.5,0\n")), ["1.5", "invalid"]);
}

#[test]
fn a_spreadsheets_days_are_told_from_seconds_by_their_steps() {
    let log = |times: [&str; 3]| {
        format!("Time;Anchor ID;Range\n{}", times.map(|time| format!("{time};A;1\n")).concat())
    };
    let days = read(log(["45414,5", "45414,50001157", "45414,50002315"]));
    assert_eq!(times(&days), ["1714651200", "1714651201", "1714651202"]);
    assert_eq!(
        times(&read_with(log(["45414,5", "45414,50001157", "45414,6"]), advised_columns(&days)))[0],
        "45414.5"
    );
    assert_eq!(times(&read(log(["0.500011574", "0.500023148", "0.500034722"]))), ["43201", "43202", "43203"]);
    assert_eq!(times(&read(log(["45414.5", "45414.6", "45414.7"])))[2], "45414.7");
    let quick_rounds = read("time,anchor,range\n45414.5,A,1\n45414.5002,B,1\n45414.6,A,1\n45414.6002,B,1\n");
    assert_eq!(times(&quick_rounds)[0], "45414.5");
}

#[test]
fn times_that_look_like_milliseconds_are_remarked_on() {
    let text = "time,note,anchor,range\n1000,,A,1\n1100,,A,1\n1200,,A,1\n1300,,A,1\n";
    let followed = read_with(text, advised_columns(&read(text)));
    assert_eq!(times(&followed), ["1", "1.1", "1.2", "1.3"]);
    assert!(!followed.notes.concat().contains("--columns"));
}

#[test]
fn dates_in_other_forms() {
    for time in
        ["01.02.2024 09:30:00", "2024/02/01 9:30", "1 Feb 2024 9:30:00 AM", "Thu Feb  1 09:30:00 2024"]
    {
        assert_eq!(times(&read(format!("{HEADER}{time},T,A,1\n"))), ["1706779800"], "{time}");
    }
    assert_eq!(times(&read(format!("{HEADER}01:02.5,T,A,1\n"))), ["62.5"]);
}

#[test]
fn an_error_value_is_a_bad_row_and_no_comment() {
    for error in ["#REF!", "#N/A", "#DIV/0!", "#NAME?", "#BEZUG!", "#####"] {
        for text in
            [format!("{HEADER}0,T,A,1\n{error},T,A,2\n"), format!("anchor,time,range\nA,0,1\n{error},1,2\n")]
        {
            let reading = read(format!("{text}# a comment\n#1,T,A,x\n######\n"));
            assert_eq!(outcomes(&reading), ["1"]);
            reading.assert_note("skipped 1 bad row");
            read_with(text, file_options(Options { strict: true, ..Options::default() }))
                .assert_error("line 3");
        }
    }
}

#[test]
fn large_distances_with_decimals_and_no_unit_are_remarked_on() {
    let text = "time,tag,anchor,range\n1,T,A,3905.5\n";
    read(text).assert_note("--unit mm");
    let followed = read_with(text, LogOptions { unit: "mm".parse().ok(), ..LogOptions::default() });
    assert_eq!((outcomes(&followed), followed.notes.len()), (vec!["3.9055"], 0));
}

#[test]
fn a_unit_that_the_header_overrules_is_remarked_on() {
    let (text, unit) = (format!("{HEADER}1,T,A,3900\n"), "mm".parse().ok());
    let idle = read_with(text.as_str(), LogOptions { unit, ..LogOptions::default() });
    assert_eq!(outcomes(&read_with(text, LogOptions { unit, ..advised_columns(&idle) })), ["3.9"]);
}

#[test]
fn endless_empty_lines_give_the_caller_a_turn() {
    let source = Source::new("log", HEADER.as_bytes().chain(io::repeat(b'\n')));
    assert!(matches!(
        LogReader::new(source, LogOptions::default()).next_event(),
        Ok(Some(Event::Idle { .. }))
    ));
}
