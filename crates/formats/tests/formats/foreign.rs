//! Logs from other firmware.

use nanoloc_formats::foreign::{Line, Parser};
use nanoloc_formats::log::LogOptions;
use nanoloc_formats::site::Point;

use crate::support::{read, read_with, utf16};

#[test]
fn the_vendors_demo_gives_a_distance_only_on_success() {
    for (line, record) in [
        ("#0012.47:242:0x0F", "242 12.47"),
        ("#-000.21:242:0x0F", "242 -0.21"),
        ("#0012.47:242:0x06", "242 incomplete"),
        ("#0000.00:242:0x00", "242 incomplete"),
        ("#-27785.45:241:0x00", "241 incomplete"),
        ("#-152591520000000000000000.00:242:0x02", "242 incomplete"),
        ("#-001.00:242:0x41", "242 timeout"),
        ("#0012.47:242:0x8F", "242 bad_value"),
        ("#0012.47:017:000", "17 12.47"),
        ("#0003.08:017:015", "17 3.08"),
        ("#-001.00:017:002", "17 no_ack"),
        ("#-001.00:017:000", "17 bad_value"),
        ("0012.47,000", "peer 12.47"),
        ("-001.00,002", "peer no_ack"),
        ("  12.47", "peer 12.47"),
        ("  -1.00", "peer bad_value"),
        ("  -2.00", "peer busy"),
        ("  -3.00", "peer timeout"),
    ] {
        assert_eq!(read(format!("{line}\r\n")).records, [format!("0 tag {record}")], "{line}");
    }
}

#[test]
fn lines_are_spaced_by_the_interval_and_chatter_is_passed_over() {
    let text = "47:242:0x0F\r\n#0001.00:242:0x0F\r\nRangingType : 3W_B\r\nAPLCallback: 0x1 0x2A \r\n#0002.00:242:0x0F\r\n\
                ErrorHandler: error 506\r\nSystem halted!\r\n\r\n";
    let reading = read(text);
    assert_eq!(reading.records, ["0 tag 242 1", "0.126 tag 242 2"]);
    assert!(matches!(&reading.notes[..], [only] if only.contains("--interval")), "{reading:#?}");
    assert_eq!(read(utf16(text, u16::to_le_bytes)), reading);
    let options = LogOptions { interval_s: Some(0.5), tag: Some("241".into()), ..LogOptions::default() };
    assert_eq!(read_with(text, options).records, ["0 241 242 1", "0.5 241 242 2"]);
}

#[test]
fn a_terminal_programs_time_stamp_is_used() {
    for stamp in [
        "[00:01:02.500] ",
        "00:01:02.500 -> ",
        "[62.5]",
        "1970-01-01T00:01:02.5Z ",
        "[1970-01-01 00:01:02.5] ",
    ] {
        assert_eq!(read(format!("{stamp}#0001.00:242:0x0F\n")).records, ["62.5 tag 242 1"], "{stamp}");
    }
}

#[test]
fn a_damaged_line_is_a_bad_row() {
    for line in ["#0012.4:242:0x0F", "#0012.47:242:0x0F#0012.47:242:0x0F", "2.47", "\u{1}noise"] {
        let reading = read(format!("#0001.00:242:0x0F\n{line}\n"));
        assert_eq!(reading.records.len(), 1, "{line}");
        reading.assert_note("line 2");
    }
}

#[test]
fn swarm_bee_distances_are_centimetres() {
    let reading = read(
        "*NIN:0000A1B20007\r\n*RRN:0000A1B20001,0000A1B20007,0,001274,04,-61\r\n*RRN: 0000A1B20001,0000A1B20009,0,000412\r\n\
         *RRN:0000A1B20001,0000A1B20008,2,??????\r\n=0,000308,-48\r\nRATO 0 0000A1B20007\r\n=0,000935,-57\r\n",
    );
    let expected = [
        "0 0000A1B20001 0000A1B20007 12.74",
        "0.1 0000A1B20001 0000A1B20009 4.12",
        "0.2 0000A1B20001 0000A1B20008 no_ack",
        "0.3 tag 0000A1B20007 9.35",
    ];
    assert_eq!(reading.records, expected);
    assert!(matches!(&reading.notes[..], [only] if only.contains("--interval")), "{reading:#?}");
}

const LES: &str = "7A01[0.00,0.00,2.00]=3.74 7A02[6.00,-1.50,2.00]=5.10";
const LEC: &str = "DIST,2,AN0,7A01,0.00,0.00,2.00,3.74,AN1,7A02,6.00,-1.50,2.00,5.10";

#[test]
fn a_dwm1001_line_is_a_round_that_carries_its_anchors() {
    let text = format!(
        "dwm> les\n{LES} le_us=2410 est[2.00,3.00,1.00,88]\nPOS,2.00,3.00,1.00,88\ndwm> {LEC},POS,2.00,3.00,1.00,88\n"
    );
    let reading = read(text);
    assert_eq!(
        reading.records,
        ["0 tag 7A01 3.74", "0 tag 7A02 5.1", "0.1 tag 7A01 3.74", "0.1 tag 7A02 5.1"]
    );
    assert!(matches!(&reading.notes[..], [only] if only.contains("--interval")), "{reading:#?}");
    for line in [LES, LEC] {
        let Line::Ranges(found) = Parser::default().parse(line, true) else { panic!("{line}") };
        assert_eq!(found.ranges[1].position, Some(Point { x: 6.0, y: -1.5, z: Some(2.0) }));
    }
}

#[test]
fn dwm1001_lines_that_run_together_are_damaged() {
    for line in [
        format!("{LES} {LES}"),
        format!("{LES}{LES}"),
        format!("{LEC}{LEC}"),
        LEC.replace("DIST,2", "DIST,3"),
        LEC.replace("DIST,2", "DIST,1"),
    ] {
        assert!(matches!(Parser::default().parse(&line, true), Line::Damaged(_)), "{line}");
    }
}
