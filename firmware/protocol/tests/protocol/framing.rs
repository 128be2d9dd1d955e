//! Frames on a noisy line, and messages made of arbitrary bytes.

use std::fmt::Debug;

use nanoloc_protocol::air::{Message, check_test_payload, fill_test_payload};
use nanoloc_protocol::link::{Command, Damaged, Decoder, MAX_FRAME, Record, encode};
use nanoloc_protocol::{Address, Millimetres, Outcome, Wire};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{hex, seeded};

fn frame(content: &[u8]) -> Option<Vec<u8>> {
    encode(&content, &mut [0; 1000]).map(<[u8]>::to_vec)
}

fn decode(stream: &[u8]) -> Vec<Result<Vec<u8>, Damaged>> {
    let mut decoder = Decoder::new();
    stream.iter().filter_map(|&byte| Some(decoder.push(byte)?.map(<[u8]>::to_vec))).collect()
}

/// Small values are the tags, counts and flags, so they reach deeper into a parser.
fn bytes(most: usize) -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![0..4u8, 0..0x34u8, any::<u8>()], 0..=most)
}

fn survives_rewriting<'a, T: Wire<'a> + PartialEq + Debug>(bytes: &'a [u8], buffer: &'a mut [u8]) {
    if let Some(message) = T::parse(bytes) {
        assert_eq!(T::parse(message.emit(buffer).unwrap()), Some(message));
    }
}

#[test]
fn a_frame_is_plain_cobs_with_the_checksum_inside() {
    let content = hex("07 00 01");
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC).checksum(&content).to_le_bytes();
    assert_eq!(frame(&content).unwrap(), [2, 7, 4, 1, crc[0], crc[1], 0]);
}

#[test]
fn a_delimiter_that_turns_into_a_one_does_not_lengthen_the_frame() {
    let mut stream = frame(b"hello").unwrap();
    stream.insert(stream.len() - 1, 1);
    assert_eq!(decode(&stream), [Err(Damaged)]);
}

#[test]
fn a_frame_past_the_limit_is_neither_made_nor_taken() {
    assert_eq!(frame(&[1; MAX_FRAME - 4]).unwrap().len(), MAX_FRAME);
    assert_eq!(frame(&[1; MAX_FRAME - 3]), None);
    assert_eq!(decode(&[&[1; 5000][..], &[0]].concat()), [Err(Damaged)]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_frame_after_any_noise_and_a_delimiter_is_found(noise in bytes(600), content in bytes(MAX_FRAME - 4)) {
        let stream = [noise, vec![0], frame(&content).unwrap()].concat();
        prop_assert_eq!(decode(&stream).pop(), Some(Ok(content)));
    }

    #[test]
    fn a_changed_byte_never_gives_the_frame(content in bytes(60), place: prop::sample::Index, change in 1..=255u8) {
        let mut stream = frame(&content).unwrap();
        let place = place.index(stream.len());
        stream[place] ^= change;
        prop_assert!(!decode(&stream).contains(&Ok(content)));
    }

    #[test]
    fn whatever_parses_can_be_written_back(bytes in bytes(140)) {
        survives_rewriting::<Command<'_>>(&bytes, &mut [0; 200]);
        survives_rewriting::<Record<'_>>(&bytes, &mut [0; 200]);
        survives_rewriting::<Message<'_>>(&bytes, &mut [0; 200]);
    }

    #[test]
    fn every_address_and_distance_goes_both_ways(number: u64, shift in 16..64, millimetres in -8_000_000..8_000_000) {
        let range: (Address, Outcome) = (Address::from_number(number >> shift).unwrap(), Ok(Millimetres(millimetres)));
        prop_assert_eq!(Wire::parse(range.emit(&mut [0; 10]).unwrap()), Some(range));
    }

    #[test]
    fn a_test_payload_shows_a_wrong_pattern_byte(number: u32, size in 5..=128usize, place: prop::sample::Index) {
        let mut payload = vec![0; size];
        fill_test_payload(number, &mut payload);
        prop_assert_eq!(check_test_payload(&payload), Some(number));
        payload[4 + place.index(size - 4)] ^= 0x10;
        prop_assert_eq!(check_test_payload(&payload), None);
    }
}
