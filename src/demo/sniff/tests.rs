use na5tr1::{Flags, FrameKind, Header};
use nanoloc_protocol::air::{MESSAGE, TEST};

use super::*;

fn frame(flags: Flags, payload: &[u8]) -> Frame {
    let (source, destination, length) = (241.into(), 242.into(), payload.len() as u8);
    let header = Header { kind: FrameKind::Data, flags, source, destination, length };
    Frame { header, payload: payload.to_vec(), ..Frame::default() }
}

fn summary(flags: Flags, payload: &[u8]) -> String {
    Summary(&frame(flags, payload)).to_string()
}

#[test]
fn the_vendors_ranging_frames_are_decoded() {
    for (payload, expected) in [
        ([0; 12], "3W_A step 0 (request) status 00"),
        ([0, 0, 0, 0, 0, 0, 2, 0x18, 1, 2, 0, 1], "3W_A step 1 (reply) status 02"),
        (
            [0, 5, 0x72, 1, 0xE5, 2, 2, 0x18, 1, 6, 0, 2],
            "3W_A step 2 (values) status 06; round trip 185.25 us",
        ),
        (
            [1, 3, 0x40, 1, 0xE6, 2, 6, 0x96, 0, 9, 0, 2],
            "3W_B step 2 (values) status 09; round trip 185.50 us",
        ),
        (
            [2, 3, 0x40, 1, 0xE6, 2, 6, 0x96, 0, 9, 0, 0],
            "2W_PP step 0 (request) status 09; round trip 185.50 us",
        ),
        ([9; 12], "unreadable ranging frame"),
    ] {
        assert_eq!(summary(Flags::RANGING, &payload), expected);
    }
}

#[test]
fn our_frames_are_decoded() {
    assert_eq!(summary(MESSAGE, &[4, 7, 2, 0x10, 0x27, 0, 1, 0, 0x80]), "round 7 report: 10.000 m; no_ack");
    assert_eq!(summary(MESSAGE, b"\x30\x02\x00a\x1b"), r#"chat 2 "a\x1b""#);
    assert_eq!(summary(MESSAGE, &[0x22, 0, 0, 3, 5]), "LEDs on: L1; off: L2; toggle: L3");
    assert_eq!(summary(TEST, &[1, 1, 0, 0, 30]), "test frame 257");
    assert_eq!(summary(TEST, &[1, 1, 0, 0, 31]), "test frame with a wrong byte");
    assert_eq!(summary(Flags::DATA, b"hi\n"), r#"text "hi\x0a""#);
    assert_eq!(summary(Flags::DATA, &[0]), "1 byte of data");
}

#[test]
fn every_message_has_a_type_and_a_summary() {
    use nanoloc_protocol::Wire;
    for tag in 0..=u8::MAX {
        let mut payload = [0; 20];
        payload[0] = tag;
        let known = nanoloc_protocol::air::Message::parse(&payload).is_some();
        assert_eq!(FrameType::of(&frame(MESSAGE, &payload)) != FrameType::Unknown, known, "{tag}");
        assert_eq!(!summary(MESSAGE, &payload).ends_with("message"), known, "{tag}");
    }
}

#[test]
fn a_cut_frame_keeps_its_type_and_its_length() {
    let mut ping = frame(MESSAGE, &[0x20, 1, 0, 9, 9, 9]);
    ping.payload.truncate(4);
    assert_eq!(Summary(&ping).to_string(), "ping 1 with 3 bytes (cut to 4 bytes)");
    ping.payload.truncate(1);
    assert_eq!(FrameType::of(&ping), FrameType::Ping);
}

#[test]
fn a_frame_must_pass_every_filter() {
    let mut hold = frame(MESSAGE, &[0x11]);
    let of_types = |types: &[FrameType]| Filter { types: types.to_vec(), ..Filter::default() };
    assert!(Filter { addresses: vec![242.into()], ..of_types(&[FrameType::Tuning]) }.matches(&hold));
    assert!(!Filter { sources: vec![242.into()], ..of_types(&[FrameType::Tuning]) }.matches(&hold));
    assert!(!Filter { destinations: vec![241.into()], ..Filter::default() }.matches(&hold));
    assert!(!of_types(&[FrameType::Broadcast, FrameType::Data]).matches(&hold));
    hold.header.kind = FrameKind::Broadcast;
    assert!(of_types(&[FrameType::Broadcast]).matches(&hold));
}
