//! Intel HEX files: an image that is read is saved without loss.
#![no_main]

use libfuzzer_sys::fuzz_target;
use nanoloc::flash::{Memory, hex};

fuzz_target!(|data: &[u8]| {
    _ = hex::parse(data);
    for memory in [Memory::Flash, Memory::Eeprom] {
        if let Ok(image) = hex::parse_saved(data, memory) {
            assert_eq!(hex::parse_saved(hex::to_text(&image).as_bytes(), memory), Ok(image));
        }
    }
});
