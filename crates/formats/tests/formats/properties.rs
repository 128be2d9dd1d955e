//! Seeded properties. `PROPTEST_CASES=1000000` turns them into a fuzzing run.

use nanoloc_formats::anchors::AnchorList;
use nanoloc_formats::escape::{from_cell, is_unsafe, to_cell};
use nanoloc_formats::log::LogOptions;
use nanoloc_formats::truth::Truth;
use nanoloc_formats::{Options, Source};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::site::SITE;
use crate::support::{HEADER, Trickle, read, read_source, read_with, utf16};

const LOGS: [&str; 13] = [
    "time_s,tag,anchor,distance_m,status\n0.100,17,1,4.250,ok\n0.100,17,2,,no_ack\n",
    "Title\r\nTime;\"Tag\";Id;Range (cm)\r\ns;;;cm\r\n2024-02-01T09:30:00Z;\"a\"\"b\";'=A;1.234,5\r\n",
    "date time  id  range\n2024-02-01 9:30:00  A  1e1m\n",
    "{\"time_s\":1,\"tag\":\"T\",\"anchor\":\"A\",\"distance_m\":1.5}\n",
    "[12:00:01.5] #0012.47:242:0x0F\r\n#-001.00:017:002\r\n0012.47,000\r\n  12.47\r\n",
    "*RRN:0000A1B20001,0000A1B20007,0,001274,04,-61\r\nRATO 0 0000A1B20007\r\n=0,000935,-57\r\n",
    "[Thu May 02 08:00:00.125 2024] time,A1,range_A2,d3\n[2.5.2024 8:00:01 PM] 45414.5,1.5,,0\n",
    "id,field.time,field.name,field.range,status\n1,45414.5,A,1.5,1\n2,45414.50001,A,0,0\n3,0,B,2,1\n",
    "08:00:00 -> from: 1\t Range: 2.50 m\n08:00:01 -> lost: 1\nfrom: 2 Range: 3.5 m\nfrom: 2 Range: 4 m\n",
    "{\"t\":1,\"links\":[{\"A\":\"7\",\"R\":2.5},{\"A\":\"8\",\"R\":4}]}\n",
    "time,id1,dist1,id2,dist2\n1,A,1.5,,\ntime,range\n2,2.5\n",
    "dwm> 7A01[0.00,0.00,2.00]=3.74 le_us=2410 est[2.00,3.00,1.00,88]\r\n",
    "DIST,1,AN0,7A01,0.00,0.00,2.00,3.74,POS,2.00,3.00,1.00,88\r\n",
];
const PLACES: [&str; 3] = [SITE, "anchor,x,y,z\nA,0.5,1,2\nB,3,4,\n", "time_s;tag;x;y\n1;T;0,5;1\n2;T;3;4\n"];
const SPLINTERS: [&str; 24] = [
    "",
    ",",
    ";",
    "\t",
    " ",
    "\"",
    "\n",
    "\r",
    ".",
    "-",
    ":",
    "[",
    "]",
    "=",
    "#",
    "\\x",
    "\x1b",
    "\0",
    "é",
    "１",
    "nan",
    "e999",
    "99999999999999999999",
    "\u{feff}",
];

/// One of the samples, with a few pieces replaced by splinters of syntax or by any byte.
fn damaged(samples: &'static [&'static str]) -> impl Strategy<Value = Vec<u8>> {
    let splinter = select(&SPLINTERS[..]).prop_map(|text| text.as_bytes().to_vec());
    let piece = prop_oneof![4 => splinter, 1 => any::<u8>().prop_map(|byte| vec![byte])];
    let edits = prop::collection::vec((any::<Index>(), 0..4usize, piece), 0..6);
    (select(samples), edits).prop_map(|(sample, edits)| {
        let mut bytes = sample.as_bytes().to_vec();
        for (place, length, piece) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + length), piece);
        }
        bytes
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_log_reads_the_same_however_it_arrives(bytes in damaged(&LOGS), step in 1..9usize, wide: bool) {
        let bytes = if wide { utf16(&String::from_utf8_lossy(&bytes), u16::to_le_bytes) } else { bytes };
        let whole = read(bytes.clone());
        prop_assert!(!whole.notes.iter().chain(&whole.error).any(|message| message.contains(is_unsafe)));
        prop_assert_eq!(read_source(Trickle::source(bytes, step), LogOptions::default()), whole);
    }

    #[test]
    fn named_columns_survive_any_log(bytes in damaged(&LOGS)) {
        let columns = ["time", "tag", "anchor", "range"].map(String::from).to_vec();
        let reading = read_with(bytes, LogOptions { columns, ..LogOptions::default() });
        prop_assert!(!reading.records.is_empty() || !reading.notes.is_empty() || reading.error.is_some());
    }

    #[test]
    fn damaged_places_are_finite_or_refused(bytes in damaged(&PLACES)) {
        let options = Options::default();
        match AnchorList::read(Source::from_bytes("file", bytes.clone()), &options, drop) {
            Ok(list) => prop_assert!(list.anchors.iter().flat_map(|anchor| anchor.position.xyz()).all(f64::is_finite)),
            Err(error) => prop_assert!(!error.to_string().contains(is_unsafe)),
        }
        let truth = Truth::read(Source::from_bytes("file", bytes), &options, drop);
        prop_assert!(truth.iter().filter_map(|truth| truth.at("T", 1.5)).flat_map(|point| point.xyz()).all(f64::is_finite));
    }

    #[test]
    fn numbers_read_as_the_standard_library_reads_them(text in r"[-+]?[0-9]{1,7}(\.[0-9]{0,20})?") {
        prop_assume!(![0.0, -1.0, -999.0, -9999.0, 65_535.0].contains(&text.parse::<f64>().unwrap()));
        let expected = format!("0 T A {}", text.parse::<f64>().unwrap());
        prop_assert_eq!(read(format!("{HEADER}0,T,A,{text}\n")).records, [expected]);
    }

    #[test]
    fn any_name_is_harmless_in_a_cell_and_comes_back(name in r#"(['=+@ "<\\\x1b\u{202e}-]|\\x1b|\\x5c|x1b|\\u202e|\PC){0,8}"#) {
        let cell = to_cell(&name);
        prop_assert!(!cell.contains(is_unsafe) && !cell.trim_start_matches(' ').starts_with(['=', '+', '-', '@']));
        prop_assert_eq!(from_cell(&cell), name.as_str());
    }
}
