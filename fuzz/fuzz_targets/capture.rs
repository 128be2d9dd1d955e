//! Captures, and the sniffer's summary of each frame, which must be safe to show on a terminal.
#![no_main]

use libfuzzer_sys::fuzz_target;
use nanoloc::demo::sniff::{FrameType, Summary};
use nanoloc::formats::capture::Reader;
use nanoloc::formats::escape::is_unsafe;

fuzz_target!(|data: &[u8]| {
    let Ok(mut capture) = Reader::new(data, "capture") else { return };
    while let Ok(Some(frame)) = capture.next_frame() {
        _ = FrameType::of(&frame);
        let summary = Summary(&frame).to_string();
        assert!(!summary.contains(is_unsafe), "{summary:?}");
    }
});
