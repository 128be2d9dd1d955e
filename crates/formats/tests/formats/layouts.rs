//! Logs as other programs lay them out.

use nanoloc_formats::Source;
use nanoloc_formats::log::{Hints, LogOptions, LogReader};

use crate::support::{HEADER, Reading, columns, drain, read, read_with};

/// What most of the logs here hold.
const RECORDS: [&str; 4] = ["1 tag A1 2.5", "1 tag A2 4.25", "2 tag A1 2.75", "2 tag A2 4"];

fn read_expecting(text: &str, anchors: &[&str]) -> Reading {
    let mut hints = Hints::default();
    hints.anchors = anchors.iter().map(|&name| name.into()).collect();
    drain(LogReader::with_hints(Source::from_bytes("log", text), LogOptions::default(), hints))
}

#[track_caller]
fn assert_whole(reading: &Reading, text: &str) {
    assert_eq!(reading.records, RECORDS, "{reading:#?} from {text}");
    assert!(
        reading.error.is_none() && !reading.notes.concat().contains("skipped"),
        "{reading:#?} from {text}"
    );
}

#[test]
fn a_column_for_each_anchor() {
    for text in [
        "time,A1,A2\n1,2.5,4.25\n2,2.75,4\n",
        "Anchors: A1, A2\nRun 3\nTime (s);A1 [cm];A2 [cm]\n1;250;425\n2;275;400\n",
        "t range_A1 range_A2\n1 2.5 4.25\n2 2.75 4\n",
        "time,distA1,rssiA1,distA2,rssiA2,x,y\n1,2.5,-60,4.25,-61,0,0\n2,2.75,-60,4,-61,0,0\n",
        "seq,time,A1 RTT(mm),A2 RTT(mm),A1 RSS(dBm),A2 RSS(dBm)\n7,1,2500,4250,-1,-2\n8,2,2750,4000,-1,-2\n",
        "__time,/uwb/A1/range/data,/uwb/A2/range/data\n1,2.5,4.25\n2,2.75,4\n",
        "time,id1,dist1,id2,dist2,id3,dist3\n1,A1,2.5,A2,4.25,,\n2,A1,2.75,A2,4,,\n",
        "time,A1,A2\n1,2.5,4.25\ntime,A1,A2\n,,\n2,2.75,4\n",
        "{\"t\":1,\"ranges\":{\"A1\":2.5,\"A2\":4.25}}\n{\"t\":2,\"ranges\":{\"A1\":2.75,\"A2\":4}}\n",
        "{\"t\":1,\"links\":[{\"A\":\"A1\",\"R\":\"2.5\"},{\"A\":\"A2\",\"R\":\"4.25\"}]}\n\
         {\"t\":2,\"links\":[{\"A\":\"A1\",\"R\":\"2.75\"}]}\n{\"t\":2,\"links\":[{\"A\":\"A2\",\"R\":\"4\"}]}\n",
        "t=1 A1=2.5 A2=4.25\nt=2 A1=2.75 A2=4\n",
    ] {
        assert_whole(&read(text), text);
        assert_whole(&read_expecting(text, &["A1", "A2"]), text);
    }
}

#[test]
fn the_expected_anchors_pick_out_and_name_their_columns() {
    for header in [
        "time,d1,d2,lux",
        "time,Anchor 1,Anchor 2,lux",
        "time,1,2,lux",
        "time,a1,a2,lux",
        "time,range1,range2,lux",
    ] {
        let text = format!("{header}\n1,2.5,4.25,9\n2,2.75,4,9\n");
        assert_whole(&read_expecting(&text, &["A1", "A2", "A3"]), &text);
    }
    let words = "time,door,T,lux\n1,2.5,4,9\n";
    assert_eq!(read_expecting(words, &["T", "door"]).records, ["1 tag door 2.5", "1 tag T 4"]);
    read(words).assert_error("--columns");
    assert_eq!(
        read_with(words, columns("time,range_door,range_T,-")).records,
        ["1 tag door 2.5", "1 tag T 4"]
    );
    // Counted from zero, the numbers no longer say which anchor is meant.
    assert_eq!(
        read_expecting("time,d0,d1\n1,2.5,4\n", &["A1", "A2"]).records,
        ["1 tag d0 2.5", "1 tag d1 4"]
    );
    assert_eq!(read("time,id,A,B,C,D\n1,7,1,2,3,4\n").records, ["1 7 A 1", "1 7 B 2", "1 7 C 3", "1 7 D 4"]);
}

#[test]
fn a_gap_in_a_round_is_a_failed_range() {
    let reading = read("time,A1,A2,A3,A4,A5\n1,,NaN,0,-1,2.5\n2,1,1,far,1,1\n");
    let failed = ["A1", "A2", "A3", "A4"].map(|anchor| format!("1 tag {anchor} no_answer"));
    assert_eq!(reading.records, [&failed[..], &["1 tag A5 2.5".into()]].concat());
    reading.assert_note("line 3: distance_m `far`");
}

#[test]
fn other_tables_are_not_taken_for_ranges() {
    for text in [
        "time_s,tag,x,y,z,sigma_m,anchors\n1,17,1,2,3,0.5,4\n",
        "anchor,x,y,z\nA1,0,0,1\nA2,5,0,1\n",
        "time,ax,ay,q0,q1\n1,2,3,4,5\n",
        "time,range_raw,range_filtered\n1,2,3\n",
        "1,2,3\n4,5,6\n",
        "time,who,range\n1,door,2.5\n1,desk,4\n",
        "time,unit,range\n1,7,2.5\n2,8,4\n3,7,2.5\n4,8,4\n",
    ] {
        read_expecting(text, &["A1", "A2", "1", "2"]).assert_error("--columns");
    }
}

#[test]
fn one_pair_with_no_column_for_the_peer() {
    for text in [
        "time_ms,distance_m\n0,2.5\n100,4\n",
        "Range\nsample;t;Range (cm);rssi\n1;0;250;-60\n2;0,1;400;-61\n",
        "time dist\n0 2.5\n0.1 4\n",
        "distance_mm\n2500\n4000\n",
        "Distance: 250 cm\nDistance: 4.0 m\n",
        "{\"range\":2.5}\n{\"range\":4}\n",
    ] {
        let reading = read(text);
        assert_eq!(reading.records, ["0 tag peer 2.5", "0.1 tag peer 4"], "{reading:#?} from {text}");
        reading.assert_note("--to");
        assert_eq!(
            read_with(text, LogOptions { anchor: Some("2".into()), ..LogOptions::default() }).records[0],
            "0 tag 2 2.5"
        );
    }
    assert_eq!(read_with("0,2.5\n", columns("time,range")).records, ["0 tag peer 2.5"]);
}

#[test]
fn a_title_that_looks_like_a_header_is_still_a_title() {
    for title in ["Range", "Distance: 10 m\nDistance: 12 m", "Anchors,A1,A2", "A1 A2\n2024"] {
        let text = format!("{title}\ntime,anchor,range\n1,A1,2.5\n1,A2,4.25\n2,A1,2.75\n2,A2,4\n");
        assert_whole(&read(text.as_str()), &text);
    }
    assert_eq!(read("Range: 100 m\nRange: 90 m\n#0012.47:242:0x0F\n").records, ["0 tag 242 12.47"]);
    assert_eq!(read(format!("{HEADER}0,T,A,1\nA1,A2\nrange\n1,T,A,2\n")).records, ["0 T A 1", "1 T A 2"]);
}

/// The ranges of [`RECORDS`], each as `line` writes its number, time, anchor and distance.
fn lines(line: impl Fn(usize, &str, &str, &str) -> String) -> String {
    let cells = RECORDS.map(|record| record.split(' ').collect::<Vec<_>>());
    cells.iter().enumerate().map(|(index, cells)| line(index, cells[0], cells[2], cells[3]) + "\n").collect()
}

#[test]
fn exports_from_ros() {
    for text in [
        "%time,field.header.seq,field.header.stamp,field.header.frame_id,field.anchor_id,field.max_range,field.range\n".to_owned()
            + &lines(|n, t, a, d| format!("{t}000000000,{n},0,uwb,{a},90,{d}")),
        "Time,header.seq,header.stamp.secs,header.stamp.nsecs,header.frame_id,range\n".to_owned()
            + &lines(|n, t, a, d| format!("{t},{n},0,0,{a},{d}")),
        "__time,/uwb/header/stamp,/uwb/responder_id,/uwb/distance_m/data\n".to_owned() + &lines(|_, t, a, d| format!("{t},0,{a},{d}")),
        "stamp.sec,stamp.nsec,anchor,range\n".to_owned() + &lines(|_, t, a, d| format!("{},1000000000,{a},{d}", usize::from(t == "2"))),
        "time,id,range,battery.status\n".to_owned() + &lines(|_, t, a, d| format!("{t},{a},{d},low")),
    ] {
        assert_whole(&read(text.as_str()), &text);
    }
}

#[test]
fn an_id_that_numbers_the_rows_is_no_node() {
    for header in ["id,time,anchor_id,range", "ID,time,name,range"] {
        let text = format!("{header}\n{}", lines(|n, t, a, d| format!("{},{t},{a},{d}", 100 + 2 * n)));
        assert_whole(&read(text.as_str()), &text);
    }
    let json = lines(|n, t, a, d| format!(r#"{{"id":{n},"time":{t},"anchor":"{a}","range":{d}}}"#));
    assert_whole(&read(json.as_str()), &json);
    let keyed: String = (0..20).map(|row| format!("k{},A,2.5\n", row * 7 % 20)).collect();
    assert_eq!(read(format!("id,anchor,range\n{keyed}")).records[0], "0 tag A 2.5");
    let one_pair: String = (1..=20).map(|row| format!("{row},{row},2.5\n")).collect();
    assert_eq!(read(format!("id,time,range\n{one_pair}")).records[19], "20 tag peer 2.5");
    assert_eq!(read("id,range\n1,5\n2,6\n3,7\n4,8\n").records[3], "0.3 tag 4 8");
    assert_eq!(read("id,anchor,range\n1,A,5\n2,A,6\n3,A,7\n1,A,8\n").records[3], "0.3 1 A 8");
}

#[test]
fn json_lines_under_other_keys() {
    let text = lines(|n, t, a, d| match n {
        0..3 => format!(r#"{{"when":{t},"n":{n},"who":"{a}","how_far":{d}}}"#),
        _ => format!(r#"{{"how_far":{d},"who":"{a}","new":[1],"when":{t}}}"#),
    });
    read(text.as_str()).assert_error("the JSON keys `when,n,who,how_far`");
    assert_whole(&read_with(text.as_str(), columns("time,-,anchor,range")), &text);
    let nested =
        lines(|_, t, a, d| format!(r#"uwb/7 {{"ts":{t},"payload":{{"anchorId":"{a}","distance":{d}}}}}"#));
    assert_whole(&read(nested.as_str()), &nested);
    let known = lines(|_, t, a, d| format!(r#"{{"range":{d},"anchor":"{a}","time":{t}}}"#));
    assert_whole(&read_with(known.as_str(), columns("time,anchor,range")), &known);
}

#[test]
fn a_time_stamp_before_any_kind_of_line() {
    for stamp in [
        "[00:00:0T.000] ",
        "[Thu Jan 01 00:00:0T.000 1970] ",
        "[1970-01-01 00:00:0T]",
        "[19700101_00:00:0T:000]",
        "[T.000000 0.100000] ",
        "[01/02/2024 12:00:0T AM] ",
        "00:00:0T.000 -> ",
        "00:00:0T.000 > ",
        "[0:00:0T] RX: ",
        "1970-01-01 00:00:0T.000\t",
        "1970/01/01 00:00:0T: ",
        "Jan 01 00:00:0T ",
        "Thu Jan  1 00:00:0T UTC 1970 ",
    ] {
        let at =
            |time: &str| stamp.replacen("0T", &format!("0{time}"), 1).replace("[T.", &format!("[{time}."));
        let start = at("0");
        let rows = lines(|_, t, a, d| format!("{}{a},{d}", at(t)));
        for text in [
            format!("{start}ready\n{start}anchor,range\n{start}\n{rows}"),
            format!("{start}time;anchor;range\n") + &lines(|_, t, a, d| format!("{}{t};{a};{d}", at("9"))),
            format!("anchor,range\n{rows}"),
            format!("{start}A1 A2\n{}2.5 4.25\n{}2.75 4\n", at("1"), at("2")),
            lines(|_, t, a, d| format!(r#"{}{{"anchor":"{a}","range":{d}}}"#, at(t))),
            lines(|_, t, a, d| format!("{}from: {a}  Range: {d} m", at(t))),
        ] {
            assert_whole(&read(text.as_str()), &text);
        }
        assert_whole(&read_with(rows.as_str(), columns("anchor,range")), &rows);
        assert_eq!(read(format!("{}#0012.47:242:0x0F\n", at("2"))).records, ["2 tag 242 12.47"], "{stamp}");
    }
    assert_eq!(read("2.5,#0012.47:242:0x0F\n").records, ["2.5 tag 242 12.47"]);
    let spaced = lines(|_, t, a, d| format!("00:00:0{t} -> from: {a} Range: {d}"));
    assert_whole(&read_with(spaced.as_str(), columns("-,anchor,-,range")), &spaced);
    assert_whole(&read_with(spaced.as_str(), columns("time,-,-,anchor,-,range")), &spaced);
    assert_eq!(
        read("anchor,range\n[23:59:59] A,1\n[00:00:01] A,2\n").records,
        ["86399 tag A 1", "86401 tag A 2"]
    );
}

#[test]
fn a_firmwares_messages_among_its_ranges_are_no_ranges() {
    let range = |anchor, metres| format!("from: {anchor}\t Range: {metres} m\t RX power: -80.5 dBm\n");
    for message in
        ["lost inactive device: 7", "blink; 1 device added ! -> short: 7 0", "temp: 1 board: 23.5 C ok 1 2 3"]
    {
        let text = format!("{message}\n{}{message}\n{}{}", range(1, 2.5), range(2, 4.5), range(1, 3.5));
        for reading in [
            read(text.as_str()),
            read_with(text.as_str(), columns("-,anchor,-,range,-,-,-,-,-")),
            read_with(text.as_str(), columns("-,anchor,-,range")),
        ] {
            assert_eq!(
                reading.records,
                ["0 tag 1 2.5", "0.1 tag 2 4.5", "0.2 tag 1 3.5"],
                "{reading:#?} from {text}"
            );
        }
    }
    let keyed = read_with("R,1,2.5,-80\nR,2,4.5,-81\nBAT,1,3.7\nR,1,3.5,-80\n", columns("-,anchor,range"));
    assert_eq!(keyed.records.len(), 3, "{keyed:#?}");
    assert_eq!(
        read("anchor,range,rssi\nA1,2.5,-80\nbattery,3.7\nA2,4.5\n").records,
        ["0 tag A1 2.5", "0.1 tag A2 4.5"]
    );
    assert_eq!(read_with("1,2.5,LOS\n2,4.5,LOS\n1,3.5,NLOS\n", columns("anchor,range,-")).records.len(), 3);
}

fn merged(text: &str) -> Reading {
    let mut log = LogReader::new(Source::from_bytes("log", text), LogOptions::default());
    log.merge_by_time();
    drain(log)
}

#[test]
fn files_for_each_anchor_are_merged_by_time() {
    let (header, first, second) = ("time,anchor,range\n", "1,A1,2.5\n2,A1,2.75\n", "1,A2,4.25\n2,A2,4\n");
    for text in [format!("{header}{first}{header}{second}"), format!("{header}{first}{second}")] {
        let reading = merged(&text);
        assert_whole(&reading, &text);
        reading.assert_note("merged by time");
    }
    let untimed = merged("id,range\nA,1\nA,2\nid,range\nB,3\nB,4\n");
    assert_eq!(untimed.records, ["0 tag A 1", "0 tag B 3", "0.1 tag A 2", "0.1 tag B 4"]);
    // Two runs are no files for each anchor, however few anchors they have.
    let twice = format!("{header}1,A1,2.5\n1,A2,4.25\n2,A1,2.75\n").repeat(2);
    assert_eq!(merged(&twice), read(twice.as_str()));
}

#[test]
fn a_typed_last_row_counts_and_is_remarked_on() {
    for text in [
        "from,to,distance\nA,B,12\nA,C,7.5\nB,C,5",
        "from,to,distance\nA,B,12.5\nA,C,7.5\nB,C,5",
        "time,tag,anchor,distance\n0,T,A,5.01\n0,T,B,6.4\n0,T,C,3.25\n0,B,C,5",
    ] {
        let reading = read(text);
        assert!(reading.records.last().unwrap().ends_with("B C 5"), "{reading:#?}");
        reading.assert_note("may be cut short");
    }
    assert_eq!(read("from,to,distance\nA,B,12.50\nA,C,7.25\nB,C,5").records.len(), 2);
}

#[test]
fn one_line_says_what_was_guessed() {
    let understanding = |text: &str| {
        let mut log = LogReader::new(Source::from_bytes("log", text), LogOptions::default());
        log.recognise().unwrap();
        log.understanding()
    };
    assert_eq!(understanding(&format!("{HEADER}0,T,A,1\n")), None);
    assert_eq!(
        understanding("ts,range_A1,range_A2\n0,1,2\n").unwrap_or_default(),
        "log: read with a column for each anchor (`range_A1` for `A1`, `range_A2` for `A2`), `ts` as the time, distances in metres"
    );
}
