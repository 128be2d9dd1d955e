use std::time::Duration;

use na5tr1::{Flags, FrameKind, Header, MAX_PAYLOAD};
use pcap_file::DataLink;
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::frame::{HEADER_LENGTH, LINK_TYPE};
use super::*;
use crate::Error;

fn frame() -> Frame {
    Frame {
        time: Duration::from_micros(1_700_000_000_123_456),
        tuning: Tuning { fec: true, ..Tuning::default() },
        header: Header {
            kind: FrameKind::Data,
            flags: Flags::RANGING,
            source: 241.into(),
            destination: 258.into(),
            length: 12,
        },
        payload: vec![7, 8, 9],
        dropped_before: 0,
    }
}

fn file_of(frames: &[Frame]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = Writer::new(&mut file).unwrap();
    frames.iter().for_each(|frame| writer.write(frame).unwrap());
    file
}

fn read(file: &[u8]) -> Result<Vec<Frame>, Error> {
    let mut reader = Reader::new(file, "air.pcapng")?;
    std::iter::from_fn(|| reader.next_frame().transpose()).collect()
}

fn classic_pcap(datalink: DataLink) -> Vec<u8> {
    let mut writer =
        PcapWriter::with_header(Vec::new(), PcapHeader { datalink, ..Default::default() }).unwrap();
    writer.write_packet(&PcapPacket::new(frame().time, 32, frame().packet()).unwrap()).unwrap();
    writer.into_inner()
}

#[test]
fn a_packet_has_the_documented_bytes() {
    let bytes = [b'n', b'L', 20, 0, 1, 0, 0, 1, 2, 1, 0, 0, 0, 0, 241, 0, 0, 0, 0, 0, 7, 8, 9];
    assert_eq!(frame().packet(), bytes);
    assert_eq!(Frame::from_packet(frame().time, &bytes, 32), Some(frame()));
}

#[test]
fn fields_that_a_later_version_adds_are_skipped() {
    let mut packet = frame().packet();
    packet[2] += 1;
    packet.insert(HEADER_LENGTH, 0xEE);
    assert_eq!(Frame::from_packet(frame().time, &packet, 33), Some(frame()));
}

#[test]
fn frames_and_losses_come_back() {
    let frames = [frame(), Frame { dropped_before: 5, ..frame() }];
    assert_eq!(read(&file_of(&frames)).unwrap(), frames);
    assert_eq!(read(&file_of(&[])).unwrap(), []);
}

#[test]
fn time_stamps_are_in_their_interfaces_unit() {
    let mut file = file_of(&[Frame { time: Duration::from_nanos(1500), ..frame() }]);
    let option = file.windows(5).position(|bytes| bytes == [9, 0, 1, 0, 9]).unwrap();
    file[option + 4] = 3;
    assert_eq!(read(&file).unwrap()[0].time, Duration::from_millis(1500));
}

#[test]
fn classic_pcap_is_read() {
    assert_eq!(read(&classic_pcap(LINK_TYPE)).unwrap(), [frame()]);
}

#[test]
fn other_files_are_named_for_what_they_are() {
    let whole = file_of(&[frame(), frame()]);
    for (file, complaint) in [
        (&b""[..], "is empty"),
        (b"time_s,source\n", "neither pcapng nor pcap"),
        (&[0x1F, 0x8B, 8, 0], "is compressed"),
        (&[0x34, 0xCD, 0xB2, 0xA1], "editcap -F pcapng"),
        (&classic_pcap(DataLink::ETHERNET), "no nanoLOC frames"),
        (&whole[..10], "cut short before its first packet"),
        (&whole[..whole.len() - 1], "cut short after packet 1"),
    ] {
        let message = read(file).unwrap_err().to_string();
        assert!(message.starts_with("air.pcapng: ") && message.contains(complaint), "{message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn damage_gives_an_error_or_possible_frames(
        classic: bool,
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6),
    ) {
        let mut file =
            if classic { classic_pcap(LINK_TYPE) } else { file_of(&[Frame { dropped_before: 1, ..frame() }]) };
        for (place, byte) in changes {
            *place.get_mut(&mut file) = byte;
        }
        for frame in read(&file).unwrap_or_default() {
            prop_assert!((frame.payload.len()..=MAX_PAYLOAD).contains(&frame.header.length.into()));
        }
    }
}
