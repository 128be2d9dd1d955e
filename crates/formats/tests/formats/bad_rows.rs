//! Damaged logs, and the limits.

use std::io::{self, Read};

use nanoloc_formats::log::LogOptions;
use nanoloc_formats::{Options, Source};

use crate::support::{HEADER, file_options, read, read_source, read_with};

#[test]
fn a_bad_row_is_skipped_counted_and_named() {
    for (row, why) in [
        ("1,T,A,NaN", "distance_m `NaN` is not a number"),
        ("1,T,A,inf", "distance_m `inf` is not a number"),
        ("1,T,A,1e999", "distance_m `1e999` is not a number"),
        ("1,T,A,1e30", "distance_m `1e30` is out of range"),
        ("1,T,A,1.2.3", "distance_m `1.2.3` is not a number"),
        ("1,T,A,3 s", "distance_m `3 s` is not a number"),
        ("1,T,A,", "distance_m is empty"),
        ("1,T,,2", "anchor is empty"),
        ("soon,T,A,2", "time_s `soon` is neither"),
        ("1,T,A", "only 3 of 4 cells"),
        ("1,T,A,2,5", "5 cells where the header has 4"),
        ("1,\"T,A,2", "a quote is never closed"),
        ("1,T,A,\x1b[2J", "distance_m `\\x1b[2J`"),
    ] {
        let text = format!("{HEADER}0,T,A,1\n{row}\n2,T,A,3\n");
        let reading = read(text.as_str());
        assert_eq!(reading.records, ["0 T A 1", "2 T A 3"], "{row}");
        reading.assert_note(&format!("log, line 3: {why}"));
        reading.assert_note("skipped 1 bad row");
        let strict = read_with(text, file_options(Options { strict: true, ..Options::default() }));
        strict.assert_error(&format!("log, line 3: {why}"));
    }
}

#[test]
fn a_failed_range_is_a_record_and_no_bad_row() {
    let reading = read("time_s,tag,anchor,distance_m,status\n0,T,A,,no_ack\n0,T,B,,timeout\n0,T,C,1.5,OK\n");
    assert_eq!(reading.records, ["0 T A no_ack", "0 T B timeout", "0 T C 1.5"]);
    assert!(reading.notes.is_empty());
    let doubtful = read("time_s,tag,anchor,distance_m,status\n0,T,A,1.5,LOS\n");
    assert_eq!(doubtful.records, ["0 T A LOS"]);
    doubtful.assert_note("--columns");
}

#[test]
fn many_bad_rows_are_counted_without_a_flood() {
    let reading = read(format!("{HEADER}0,T,A,1\n{}", "1,T,A,x\n".repeat(500)));
    reading.assert_note("skipped 500 bad rows");
    assert!(reading.notes.len() < 25);
}

#[test]
fn a_log_cut_at_any_byte_never_gives_a_changed_record() {
    for text in [
        "time_s,tag,anchor,distance_m\n0.100,T,A1,1.250\n0.200,T,A12,12.345\n",
        "time_s,tag,anchor,distance_m,status\n0.100,T,A1,1.250,ok\n0.200,T,A12,12.345,ok\n",
        "time_s,tag,anchor,distance_m,status\n0.100,T,A1,1.250,ok\n0.200,T,A12,,no_ack\n",
        "time_ms,tag,anchor,distance_cm\n100,T,A1,12\n200,T,A12,1234\n",
        "range;anchor;time\n1,25;A1;0,10\n12,34;A12;10,25\n",
        "time,range,anchor\n1,1.5,A10\n2,2.5,A12\n",
        "time,anchor,range\n1,A,1.5\n2,A,12.345\n",
        "anchor,range,time\nA,1.5,2024-02-01T09:30:00Z\nA,2.5,2024-02-01T09:30:15Z\n",
        "#0012.47:242:0x0F\r\n#0013.58:242:0x0F\r\n",
        "0012.47,000\r\n0013.58,000\r\n",
        "  12.47\r\n  13.58\r\n",
        "*RRN:0000A1B20001,0000A1B20009,0,000412\r\n*RRN:0000A1B20001,0000A1B20009,0,001274\r\n",
        "7A01[0.00,0.00,2.00]=3.71 7A02[6.00,0.00,2.00]=15.14\r\n",
        "DIST,2,AN0,7A01,0.00,0.00,2.00,3.71,AN1,7A02,6.00,0.00,2.00,15.14\r\n",
    ] {
        let whole = read(text).records;
        assert_eq!(whole.len(), 2, "{text}");
        for length in 0..text.len() {
            let cut = read(&text[..length]);
            assert!(whole.starts_with(&cut.records), "{:?} gave {cut:#?}", &text[..length]);
        }
    }
    read(format!("{HEADER}0,T,A,1.250\n1,T,A,12.3")).assert_note("line 3: the last line has no line end");
}

#[test]
fn files_that_hold_no_log_say_what_they_are() {
    read("").assert_error("it is empty");
    read(b"PK\x03\x04....".as_slice()).assert_error("save the sheet as CSV");
    read(b"\x1f\x8b\x08\0....".as_slice()).assert_error("compressed");
    read(format!("{HEADER}1,T,A,far\n")).assert_error("no usable rows");
    read(HEADER).assert_note("no rows");
}

#[test]
fn endless_input_is_refused() {
    let endless_line = Source::new("log", HEADER.as_bytes().chain(io::repeat(b'7')));
    read_source(endless_line, LogOptions::default())
        .assert_error("line 2: the line is longer than the limit of 65536");
    read("words\n".repeat(1000) + HEADER).assert_error("found no header");
    read(format!("{HEADER}0,{},A,1\n", "T".repeat(257))).assert_note("limit of 256 bytes");
}
