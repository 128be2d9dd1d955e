//! The host link's framing: any bytes are survived, and the frame after them arrives whole.
#![no_main]

use libfuzzer_sys::fuzz_target;
use nanoloc::protocol::link::{DELIMITER, Decoder, MAX_FRAME, encode_with};

fuzz_target!(|data: &[u8]| {
    let mut decoder = Decoder::new();
    for &byte in data.iter().chain([&DELIMITER]) {
        _ = decoder.push(byte);
    }

    let mut buffer = [0; MAX_FRAME];
    let frame = encode_with(|writer| writer.bytes(data), &mut buffer);
    if let Some(frame) = frame.filter(|_| !data.is_empty()) {
        let decoded = frame.iter().filter_map(|&byte| Some(decoder.push(byte)?.map(<[u8]>::to_vec)));
        assert_eq!(decoded.collect::<Vec<_>>(), [Ok(data.to_vec())]);
    }
});
