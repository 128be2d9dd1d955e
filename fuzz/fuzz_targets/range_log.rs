//! Range logs in every spelling, those of other firmware included: only finite numbers come out.
#![no_main]

use libfuzzer_sys::fuzz_target;
use nanoloc::formats::Source;
use nanoloc::formats::log::{Event, LogOptions, LogReader};

fuzz_target!(|data: &[u8]| {
    let mut log = LogReader::new(Source::from_bytes("log", data), LogOptions::default());
    while let Ok(Some(event)) = log.next_event() {
        if let Event::Range(range) = event {
            assert!(range.time_s.is_finite() && range.distance_m.unwrap_or(0.0).is_finite(), "{range:?}");
        }
    }
});
