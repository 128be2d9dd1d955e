//! Many ways to save one log, which must all read the same.

use nanoloc_formats::log::LogOptions;
use nanoloc_formats::{DecimalMark, Options};

use crate::support::{HEADER, columns, file_options, read, read_with, utf16};

const CLEAN: &str = "time_s,tag,anchor,distance_m\n0.500,Zoë,A1,2.204\n1.250,Zoë,A2,16.070\n";
const RECORDS: [&str; 2] = ["0.5 Zoë A1 2.204", "1.25 Zoë A2 16.07"];

#[track_caller]
fn assert_same(bytes: impl Into<Vec<u8>>) {
    let bytes = bytes.into();
    let reading = read(bytes.clone());
    assert_eq!(reading.records, RECORDS, "{reading:#?} from {}", String::from_utf8_lossy(&bytes));
    assert_eq!((reading.notes, reading.error), (vec![], None));
}

fn with_header(header: &str) -> String {
    CLEAN.replace(HEADER, &format!("{header}\n"))
}

#[test]
fn unicode_in_any_form() {
    assert_same(CLEAN);
    assert_same(CLEAN.replace('ë', "e\u{308}"));
    let marked = format!("\u{feff}{CLEAN}");
    assert_same(marked.as_str());
    for text in [CLEAN, &marked] {
        assert_same(utf16(text, u16::to_le_bytes));
        assert_same(utf16(text, u16::to_be_bytes));
    }
}

#[test]
fn a_legacy_encoding_is_windows_1252_unless_named() {
    let bytes: Vec<u8> = CLEAN.chars().map(|c| c as u8).collect();
    let guessed = read(bytes.clone());
    assert_eq!(guessed.records, RECORDS);
    guessed.assert_note("--encoding");
    let named = read_with(
        bytes,
        file_options(Options { encoding: "windows-1251".parse().ok(), ..Options::default() }),
    );
    assert_eq!((named.records[0].as_str(), named.notes.len()), ("0.5 Zoл A1 2.204", 0));
}

#[test]
fn any_line_end() {
    for end in ["\r\n", "\r", "\r\r\n", "\n\n  \n", "\n,,,\n"] {
        assert_same(CLEAN.replace('\n', end));
    }
    assert_same(CLEAN.trim_end());
    assert_same(format!("{CLEAN}\x1a"));
}

#[test]
fn any_separator() {
    for separator in [";", "\t", "|", " , ", "   "] {
        assert_same(CLEAN.replace(',', separator));
    }
    for separator in [";", "\t"] {
        assert_same(CLEAN.replace(',', separator).replace('.', ","));
    }
    let quoted = |line: &str| format!("\"{}\"\n", line.replace(',', "\", \"").replace('.', ","));
    assert_same(CLEAN.lines().map(quoted).collect::<String>());
}

#[test]
fn obvious_column_names() {
    for header in [
        "TIME_S,Tag,ANCHOR,Distance_M",
        "Time (s),Tag ID,Anchor ID,Range [m]",
        "timestamp,tag,id,range",
        "t,id,anchor,dist",
        "# time,from,to,distance in metres",
        "timeS,tagId,anchorId,distanceM",
    ] {
        assert_same(with_header(header));
    }
}

#[test]
fn columns_in_any_order_among_others() {
    assert_same(
        "id,distance_m,rssi,anchor,tag,time_s,note\n1,2.204,-60,A1,Zoë,0.5,\"two\nlines\"\n2,16.07,-61,A2,Zoë,1.25\n",
    );
}

#[test]
fn units_wherever_they_are_written() {
    assert_same("time_ms,tag,anchor,distance_mm\n500,Zoë,A1,2204\n1250,Zoë,A2,16070\n");
    assert_same("time,tag,anchor,distance\n[ms],,,[mm]\n500,Zoë,A1,2204\n1250,Zoë,A2,16 070\n");
    assert_same(format!("{HEADER}0.5 s,Zoë,A1,2204mm\n1.25e0,Zoë,A2,1607 cm\n"));
}

#[test]
fn titles_and_joined_files() {
    let title = "Range to each anchor\nExported by: lab; room 2\nsep=,\n\n";
    assert_same(format!("{title}{CLEAN}"));
    assert_same(format!("```csv\n{CLEAN}# the end\n```\n"));
    assert_same(format!(
        "{title}{HEADER}0.5,Zoë,A1,2.204\n\u{feff}{title}anchor;range_cm;tag;time\nA2;1607;Zoë;1,25\n"
    ));
}

#[test]
fn our_own_json_lines() {
    assert_same(concat!(
        r#"{"time_s":0.500,"tag":"Zoë","anchor":"A1","distance_m":2.204,"status":"ok"}"#,
        "\n",
        r#"{"time_s":1.250,"tag":"Zoë","anchor":"A2","distance_m":16.070,"status":"ok"}"#,
    ));
}

#[test]
fn times_as_dates_and_clocks() {
    for time in [
        "2024-02-01T09:30:00.25Z",
        "2024-02-01 09:30:00.250",
        "2024-02-01T10:30:00.25+01:00",
        "\"2024-02-01T09:30:00,25\"",
        "1706779800250",
    ] {
        assert_eq!(
            read(format!("time,tag,anchor,range\n{time},T,A,1.5\n")).records,
            ["1706779800.25 T A 1.5"],
            "{time}"
        );
    }
    assert_eq!(
        read("date,time,tag,anchor,range\n2024-02-01,9:30:00,T,A,1.5\n").records,
        ["1706779800 T A 1.5"]
    );
    assert_eq!(read(format!("{HEADER}00:01:02.5,T,A,1.5\n")).records, ["62.5 T A 1.5"]);
    read(format!("{HEADER}01/02/2024 09:30,T,A,1.5\n")).assert_note("ISO time");
}

#[test]
fn a_missing_time_or_tag_has_a_default() {
    let text = "id,range\nA,1.5\nB,2.5\n";
    let plain = read(text);
    assert_eq!(plain.records, ["0 tag A 1.5", "0.1 tag B 2.5"]);
    plain.assert_note("--interval");
    plain.assert_note("--from");
    let told = read_with(
        text,
        LogOptions { interval_s: Some(2.0), tag: Some("17".into()), ..LogOptions::default() },
    );
    assert_eq!((told.records, told.notes.len()), (vec!["0 17 A 1.5".into(), "2 17 B 2.5".into()], 0));
}

#[test]
fn an_ambiguous_mark_asks_for_decimal() {
    let text = "time;tag;anchor;range_mm\n1;T;A;2.500\n";
    read(text).assert_error("--decimal");
    for (decimal, record) in [(DecimalMark::Comma, "1 T A 2.5"), (DecimalMark::Point, "1 T A 0.0025")] {
        let options = file_options(Options { decimal: Some(decimal), ..Options::default() });
        assert_eq!(read_with(text, options).records, [record]);
    }
    assert_eq!(read(format!("{HEADER}\"1,234.5\",T,A,2\n")).records, ["1234.5 T A 2"]);
}

#[test]
fn large_whole_distances_without_a_unit_ask_for_one() {
    let text = "time,tag,anchor,range\n1,T,A,312\n";
    read(text).assert_error("--unit cm");
    assert_eq!(
        read_with(text, LogOptions { unit: "cm".parse().ok(), ..LogOptions::default() }).records,
        ["1 T A 3.12"]
    );
}

#[test]
fn an_unclear_header_asks_for_columns() {
    for header in ["time,tag,anchor,range,distance\n", "when,who,where,raw,howfar\n", ""] {
        let text = format!("{header}1,T,A,9.9,3.5\n");
        read(text.as_str()).assert_error("--columns");
        assert_eq!(read_with(text, columns("time,tag,anchor,-,range")).records, ["1 T A 3.5"]);
    }
    read("time,tag,anchor,signal\n1,T,A,3\n")
        .assert_error("line 1: the header `time,tag,anchor,signal` has no `distance_m`");
}
