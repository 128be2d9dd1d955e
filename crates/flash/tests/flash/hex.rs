//! Intel HEX. The hashes in `hex/expected.csv` come from `srec_cat`.

use std::fs;
use std::path::PathBuf;

use nanoloc_flash::hex::{self, Fault, HexError, Section};
use nanoloc_flash::{Memory, firmware};
use proptest::prelude::*;
use sha2::{Digest, Sha256};

use crate::support::{program, seeded};

fn sample(name: &str) -> Vec<u8> {
    fs::read(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/hex").join(name)).unwrap()
}

fn refusal(file: impl AsRef<[u8]>) -> (usize, Fault) {
    let HexError { line, fault } = hex::parse(file.as_ref()).unwrap_err();
    (line, fault)
}

#[test]
fn every_sample_gets_its_verdict_and_its_image() {
    let table = String::from_utf8(sample("expected.csv")).unwrap();
    assert_eq!(table.lines().count(), 18);
    for row in table.lines().skip(1) {
        let [name, verdict, hash, line, _] = row.splitn(5, ',').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let found = match hex::parse(&sample(name)) {
            Ok(file) => [
                "accept".into(),
                Sha256::digest(file.flash.bytes()).iter().map(|byte| format!("{byte:02x}")).collect(),
                String::new(),
            ],
            Err(error) => ["reject".into(), String::new(), error.line.to_string()],
        };
        assert_eq!(found, [verdict, hash, line], "{name}");
    }
}

#[test]
fn a_refusal_names_the_cause() {
    for (name, fault) in [
        ("bad-checksum.hex", Fault::Checksum { stated: 0xF0, computed: 0xF3 }),
        ("bad-no-end-record.hex", Fault::NoEndRecord),
        ("bad-truncated-line.hex", Fault::WrongLength),
        ("bad-conflicting-overlap.hex", Fault::Conflict { address: 0x24, earlier_line: 3 }),
        ("bad-past-128k.hex", Fault::OutOfRange { address: 0x20000, memory: Memory::Flash }),
        ("bad-html-page.hex", Fault::Html),
    ] {
        assert_eq!(refusal(sample(name)).1, fault, "{name}");
    }
    assert_eq!(refusal(""), (1, Fault::NoData));
    assert_eq!(refusal("\n:00000001FF\n"), (2, Fault::NoData));
    assert_eq!(refusal(b"\x7FELF\x01\x01"), (1, Fault::Elf));
    assert_eq!(refusal(":0100000é0FF"), (1, Fault::NotHexadecimal));
    assert_eq!(refusal(":00000006FA"), (1, Fault::UnknownType(6)));
    assert_eq!(refusal(":0100000000FF\n:00000001FF\n\n:0100000000FF\n"), (4, Fault::AfterEnd(2)));
    assert_eq!(refusal(hex::read_limited(std::io::repeat(b'\n')).unwrap()), (1, Fault::TooLarge));
}

#[test]
fn other_memories_are_counted_and_left_out() {
    let left_out = hex::parse(&sample("eeprom-fuse-sections.hex")).unwrap().left_out;
    assert_eq!(Vec::from_iter(left_out), [(Section::Eeprom, 6), (Section::Fuses, 3)]);
}

#[test]
fn a_record_may_run_past_its_64_kib() {
    let file = hex::parse(b":02FFFF00AABB9B\n:00000001FF").unwrap();
    assert_eq!(file.flash.bytes()[0xFFFF..0x10001], [0xAA, 0xBB]);
}

#[test]
fn a_file_as_editors_save_it_gives_the_same_image_and_line_numbers() {
    let savers: [fn(&str) -> Vec<u8>; 7] = [
        |text| text.replace('\n', "\r").into(),
        |text| text.replace('\n', "\r\r\n").into(),
        |text| text.replace('\n', " \t\n  ").into(),
        |text| format!("{}\x1A", text.trim_end()).into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    let [good, bad] = ["lower-case-lf.hex", "bad-checksum.hex"]
        .map(|name| String::from_utf8(sample(name)).unwrap().replace("\r\n", "\n"));
    for save in savers {
        assert_eq!(hex::parse(&save(&good)).unwrap().flash, hex::parse(good.as_bytes()).unwrap().flash);
        assert_eq!(refusal(save(&bad)), refusal(&bad));
    }
}

#[test]
fn a_whole_flash_is_written_in_short_records_and_reads_back() {
    let image = program(1, Memory::Flash.size());
    let text = hex::to_text(&image);
    assert!(text.lines().all(|line| line.len() <= 11 + 2 * 32));
    assert_eq!(hex::parse(text.as_bytes()).unwrap().flash, image);
}

#[test]
fn the_built_in_image_carries_the_mark_and_leaves_the_boot_section_free() {
    let image = firmware::built_in();
    assert!(firmware::is_ours(image.bytes()));
    assert!(image.bytes()[0x1E000..].iter().all(|&byte| byte == 0xFF));
    assert!(!firmware::is_ours(hex::parse(&sample("blink-crlf.hex")).unwrap().flash.bytes()));
}

/// A record with the right length and checksum, so that it gets past the first checks.
fn any_record() -> impl Strategy<Value = String> {
    let byte = prop_oneof![Just(0), Just(1), Just(0x81), Just(0xFF), any::<u8>()];
    let data =
        prop_oneof![prop::collection::vec(byte.clone(), 2), prop::collection::vec(byte.clone(), 0..40)];
    (byte.clone(), byte, prop_oneof![Just(0), 0..7u8], data).prop_map(|(high, low, kind, data)| {
        let mut bytes = [&[data.len() as u8, high, low, kind][..], &data].concat();
        bytes.push(bytes.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte)));
        bytes.iter().fold(String::from(":"), |text, byte| format!("{text}{byte:02X}"))
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_lines_are_accepted_or_refused_at_one_of_them(
        lines in prop::collection::vec(prop_oneof![9 => any_record(), 1 => ":?[^\r\n]{0,20}"], 0..6),
    ) {
        match hex::parse(format!("{}\n:00000001FF", lines.join("\n")).as_bytes()) {
            Ok(file) => prop_assert_eq!(hex::parse(hex::to_text(&file.flash).as_bytes())?.flash, file.flash),
            Err(error) => prop_assert!((1..=lines.len() + 2).contains(&error.line)),
        }
    }

    #[test]
    fn a_changed_byte_or_a_lost_tail_never_gives_another_image(
        place: prop::sample::Index, byte: u8, cut: bool,
    ) {
        let original = sample("above-64k-type02.hex");
        let mut damaged = original.clone();
        let place = place.index(original.len());
        if cut { damaged.truncate(place) } else { damaged[place] = byte }
        if let Ok(file) = hex::parse(&damaged) {
            prop_assert_eq!(file.flash, hex::parse(&original)?.flash);
        }
    }
}
