//! Stored settings: any EEPROM is survived, and settings that parse are stored without loss.
#![no_main]

use libfuzzer_sys::fuzz_target;
use nanoloc::protocol::settings::{AREA, Stored};
use nanoloc::protocol::{Settings, Wire};

fuzz_target!(|data: &[u8]| {
    _ = Stored::load(data);
    // Few inputs pass a slot's checksum, so its contents are also parsed directly.
    if let Some(settings) = Settings::parse(data) {
        let mut area = [0xFF; AREA];
        settings.store(&mut area);
        assert_eq!(Stored::load(&area).map(|stored| stored.settings), Some(settings));
    }
});
