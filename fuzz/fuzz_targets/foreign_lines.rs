//! Lines of the vendor's demo, a swarm bee or a DWM1001, as they come from a serial port.
#![no_main]

use libfuzzer_sys::fuzz_target;
use nanoloc::formats::foreign::Parser;

fuzz_target!(|text: &str| {
    let mut parser = Parser::default();
    for line in text.split_inclusive('\n') {
        _ = parser.parse(line.trim_end_matches('\n'), line.ends_with('\n'));
    }
});
