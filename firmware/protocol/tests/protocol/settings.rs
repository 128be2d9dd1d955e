//! Stored settings across releases and power cuts.

use nanoloc_protocol::settings::{AREA, Offsets, SLOT, Stored};
use nanoloc_protocol::{Address, Millimetres, Role, Settings, Timing};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{hex, seeded};

fn load(eeprom: &[u8]) -> Option<Settings> {
    Stored::load(eeprom).map(|stored| stored.settings)
}

fn with_checksum(slot: &str) -> Vec<u8> {
    let mut bytes = hex(slot);
    bytes.extend(crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC).checksum(&bytes).to_le_bytes());
    bytes.resize(AREA, 0xFF);
    bytes
}

const BODY: &str = "11 02 FF 00 00 3F 00 03 00 AB 69 CA 94 92 D5 2C AB 9C FF FF FF 00 00 00 00 00 14 00";

fn tag() -> Settings {
    let mut settings = Settings::new(Address::from(17), Role::Tag);
    settings.offsets.plain = Millimetres(-100);
    settings
}

#[test]
fn version_1_opens() {
    assert_eq!(load(&with_checksum(&format!("6E 4C 01 00 1C {BODY}"))), Some(tag()));
}

#[test]
fn settings_stored_with_no_timing_are_safe_and_can_become_fast() {
    let mut eeprom: [u8; AREA] = with_checksum(&format!("6E 4C 01 00 1C {BODY}")).try_into().unwrap();
    let mut settings = load(&eeprom).unwrap();
    assert_eq!(settings.timing, Timing::Safe);
    settings.timing = Timing::Fast;
    settings.store(&mut eeprom);
    assert_eq!(load(&eeprom), Some(settings));
    // Version 0.1.0 reads this slot too, as it skips what follows the fields that it knows.
    assert_eq!(eeprom[SLOT..], with_checksum(&format!("6E 4C 01 01 1D {BODY} 01"))[..SLOT]);
}

#[test]
fn only_an_offset_near_the_old_error_is_outdated() {
    let outdated = |fec| Offsets { plain: Millimetres(18_400), fec: Millimetres(fec) }.fec_is_outdated();
    assert!([10_000, 18_400, 25_000].into_iter().all(outdated));
    assert!(![i32::MIN, -18_400, 0, 4_100, 40_000].into_iter().any(outdated));
}

#[test]
fn a_later_version_with_more_fields_opens() {
    assert_eq!(load(&with_checksum(&format!("6E 4C 02 00 1E {BODY} 12 34"))), Some(tag()));
}

#[test]
fn the_longest_addresses_fit() {
    let mut settings = Settings::new(Address([0xAB; 6]), Role::Switch);
    settings.peer = Address([0xCD; 6]);
    settings.timing = Timing::Fast;
    settings.sensor = nanoloc_protocol::settings::SensorPins::new(0, 7);
    let mut eeprom = [0xFF; AREA];
    settings.store(&mut eeprom);
    assert_eq!(load(&eeprom), Some(settings));
}

#[test]
fn a_power_cut_at_any_byte_leaves_the_old_settings_or_the_new() {
    let mut eeprom = [0xFF; AREA];
    // Enough writes for the generation to wrap.
    for number in 0..300 {
        let (old, new) = (Stored::load(&eeprom), Settings::new(Address::from(number * 1001), Role::Anchor));
        let next = Stored::after(old.as_ref(), new);
        for (place, byte) in (next.address()..).zip(next.bytes()).take(SLOT) {
            // A byte is erased before it is written.
            for byte in [0xFF, byte] {
                eeprom[place] = byte;
                assert!([old.map(|old| old.settings), Some(new)].contains(&load(&eeprom)));
            }
        }
        assert_eq!(load(&eeprom), Some(new));
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn storing_works_over_anything(bytes in vec(any::<u8>(), AREA)) {
        let mut eeprom: [u8; AREA] = bytes.try_into().unwrap();
        eeprom[..3].copy_from_slice(b"nL\x01");
        tag().store(&mut eeprom);
        prop_assert_eq!(load(&eeprom), Some(tag()));
    }
}
