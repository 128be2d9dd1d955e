//! Untidy and damaged input.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use super::yard::{ANCHORS, CORNERS, HEADER, SPOT, Yard, assert_mentions, error_m, log, round, rows};
use crate::support::{stderr_of, stdout_of};

/// As a spreadsheet in a German Windows saves a table.
fn continental(text: &str) -> Vec<u8> {
    let text = format!(
        "\u{feff}Messung 3\r\n\r\n{}",
        text.to_uppercase().replace(',', " ; ").replace('.', ",").replace('\n', "\r\n")
    );
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn every_kind_of_file_may_come_from_a_spreadsheet() {
    let yard = Yard::new();
    let truth = "time_s,tag,x,y\n0,17,3.5,4.0\n19,17,3.5,4.0\n";
    let clean = yard.write("truth.csv", truth).located("log.csv --truth truth.csv");
    yard.write("truth.csv", continental(truth)).write("anchors.csv", continental(ANCHORS));
    yard.write("log.csv", continental(&log("17", 20)));
    assert_eq!(yard.located("log.csv --truth truth.csv --strict"), clean);
}

#[test]
fn a_bad_row_costs_only_itself_unless_strict() {
    let yard = Yard::new();
    let clean = yard.located("log.csv").0;
    for (row, words) in [
        ("5.000,17,2,NaN", "`NaN`"),
        ("5.000,17,door,3.0", "unknown anchor `door`"),
        ("1.000,17,2,9.8", "time runs backwards for tag `17`, from 4 to 1"),
        ("5.000,17,2,999999", "999999 m"),
    ] {
        yard.write(
            "bad.csv",
            log("17", 20).replace(&round(5.0, "17"), &format!("{row}\n{}", round(5.0, "17"))),
        );
        let (positions, warnings) = yard.located("bad.csv");
        assert_eq!(positions, clean);
        assert_mentions(&warnings, &["bad.csv, line 22", words, "skipped 1 bad row"]);
        assert_mentions(&stderr_of(&mut yard.locate("bad.csv --strict"), 1), &["bad.csv, line 22", words]);
    }
}

#[test]
fn an_unknown_anchor_is_named_once_and_counted_always() {
    let yard = Yard::new();
    let warnings = yard.write("log.csv", log("17", 20).replace(",4,", ",44,")).located("log.csv").1;
    assert_eq!(warnings.matches("unknown anchor `44`").count(), 1);
    assert_mentions(&warnings, &["skipped 20 bad rows"]);
}

#[test]
fn an_anchor_twice_in_a_round_is_named() {
    let yard = Yard::new();
    let (positions, warnings) = yard.write("log.csv", log("17", 1) + "0.000,17,1,5.000\n").located("log.csv");
    assert_eq!(rows(&positions).len(), 1);
    assert_mentions(&warnings, &["line 6: anchor `1` is repeated"]);
}

#[test]
fn a_clock_that_starts_again_starts_the_track_again() {
    let yard = Yard::new();
    let (joined, warnings) = yard.write("log.csv", log("17", 20).repeat(2)).located("log.csv");
    assert_eq!(rows(&joined).len(), 40);
    assert_mentions(&warnings, &["line 83: time runs backwards", "starts again"]);
    assert_mentions(
        &stderr_of(&mut yard.command("range --read log.csv"), 0),
        &["line 83: time runs backwards"],
    );
    // With no header to mark the place, the first round back could be a stray one.
    yard.write("log.csv", log("17", 20) + &log("17", 20).replace(HEADER, ""));
    assert_eq!(rows(&yard.located("log.csv").0).len(), 39);
}

#[test]
fn a_dwm1001_log_needs_no_anchor_list() {
    let yard = Yard::new();
    let entry = |(id, x, y): (&str, f64, f64)| {
        format!("7A0{id}[{x:.2},{y:.2},2.00]={:.2} ", (x - SPOT.0).hypot(y - SPOT.1))
    };
    yard.write("dwm.txt", format!("dwm> les\r\n{}", (CORNERS.map(entry).concat() + "\r\n").repeat(10)));
    let positions = stdout_of(&mut yard.command("locate dwm.txt --from cart --interval 250ms"));
    let last = rows(&positions).pop().unwrap();
    assert_eq!(last[..2], ["2.250", "cart"]);
    assert!(error_m(&last, SPOT) < 0.1, "{positions}");
    assert_mentions(&stderr_of(&mut yard.command("locate log.csv"), 2), &["--anchors"]);
}

#[test]
fn the_stated_limits_hold() {
    let yard = Yard::new();
    let lone_ranges =
        |tags: u32| (0..tags).fold(HEADER.to_owned(), |text, tag| text + &format!("0,T{tag},1,5.0\n"));
    yard.write("log.csv", lone_ranges(100_001));
    assert_mentions(&stderr_of(&mut yard.locate("log.csv"), 1), &["line 100002", "limit of 100000 tags"]);
    yard.write(
        "log.csv",
        (0..1025).fold(HEADER.to_owned(), |text, anchor| text + &format!("0,T,A{anchor},5.0\n")),
    );
    assert_mentions(&stderr_of(&mut yard.locate("log.csv"), 1), &["limit of 1024 anchors"]);
}

#[test]
fn a_log_of_which_nothing_can_be_used_is_an_error_that_says_why() {
    let yard = Yard::new();
    yard.write("elsewhere.csv", format!("{HEADER}0,17,door,3.0\n1,17,door,3.0\n"));
    assert_mentions(
        &stderr_of(&mut yard.locate("elsewhere.csv"), 1),
        &["unknown anchor `door`", "no usable rows"],
    );
    yard.write("positions.txt", "dwm> lep\nPOS,2.00,3.00,1.00,88\n");
    assert_mentions(&stderr_of(&mut yard.locate("positions.txt"), 1), &["no ranges", "`les`"]);
}

#[test]
fn a_tag_flag_that_changes_nothing_is_remarked_on() {
    assert_mentions(&Yard::new().located("log.csv --from 18").1, &["rows keep their own tags"]);
}

#[test]
fn a_name_that_promises_another_format_misleads_nobody() {
    let yard = Yard::new();
    let from_toml =
        stdout_of(&mut yard.write("list.toml", ANCHORS).command("locate log.csv --anchors list.toml"));
    assert_eq!(from_toml, yard.located("log.csv").0);
    assert_mentions(&stderr_of(&mut yard.locate("log.csv --plot map.png"), 2), &[".svg"]);
    assert_mentions(&stderr_of(&mut yard.command("range log.csv"), 2), &["--read log.csv"]);
    assert_mentions(&stderr_of(&mut yard.command("throughput --sim 2"), 2), &["--to 2"]);
}

#[test]
fn a_log_laid_out_by_anchor_gives_the_same_positions() {
    let yard = Yard::new();
    let (clean, text) = (yard.located("log.csv").0, log("17", 20));
    let rows = rows(&text);
    let of_anchor = |(name, ..): (&str, f64, f64)| {
        let own = rows.iter().filter(|row| row[2] == name).map(|row| row.join(",") + "\n");
        HEADER.to_owned() + &own.collect::<String>()
    };
    assert_eq!(yard.write("joined.csv", CORNERS.map(of_anchor).concat()).located("joined.csv").0, clean);
    let as_line = |round: &[Vec<&str>]| {
        format!("{},17,{}\n", round[0][0], round.iter().map(|row| row[3]).collect::<Vec<_>>().join(","))
    };
    yard.write(
        "wide.csv",
        "time,tag,d1,d2,d3,d4\n".to_owned() + &rows.chunks(4).map(as_line).collect::<String>(),
    );
    assert_eq!(yard.located("wide.csv"), (clean, String::new()));
}

#[test]
fn a_live_pipe_whose_layout_needs_a_look_ahead_is_not_waited_on_to_its_end() {
    let yard = Yard::new();
    let mut child = yard.locate("--from 17").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let text = format!(
        "time,1,2,3,4\n{}",
        [0, 1, 2].map(|second| format!("{second},5,9.849,10.296,5.831\n")).concat()
    );
    child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    let third_fix = BufReader::new(child.stdout.take().unwrap()).lines().nth(3).unwrap().unwrap();
    assert!(third_fix.starts_with("2.000,17,"), "{third_fix}");
    assert!(child.wait().unwrap().success());
}
