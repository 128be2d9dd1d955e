//! A backup's list of fuses, and their decoding. `hex_image` covers its other two files.
#![no_main]

use std::fs;

use libfuzzer_sys::fuzz_target;
use nanoloc::flash::backup::Backup;

const BLANK_IMAGE: &[u8] = b":00000001FF\n";

fuzz_target!(|data: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [("flash.hex", BLANK_IMAGE), ("eeprom.hex", BLANK_IMAGE), ("fuses.txt", data)] {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    if let Ok(Backup { fuses: Some(fuses), .. }) = Backup::load(folder.path()) {
        _ = (fuses.fields(), fuses.obstacles());
    }
});
