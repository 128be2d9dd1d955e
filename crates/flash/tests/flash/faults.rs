//! Lines that damage, lose or invent answers.

use nanoloc_flash::backup::Backup;
use nanoloc_flash::simulated::{Model, VirtualChip};
use nanoloc_flash::*;
use proptest::prelude::*;

use crate::backups::{job, saved_in};
use crate::support::*;

const DAMAGE: [fn(usize, &mut Vec<u8>); 6] = [
    |number, answer| flip(answer, number / 7, 1 << (number % 8)),
    |_, answer| *answer.last_mut().unwrap() ^= 0x01,
    |_, answer| flip(answer, 1, 0xFF),
    |number, answer| _ = answer.remove(number % answer.len()),
    |number, answer| answer.insert(number % answer.len(), 0x1B),
    |_, answer| answer.clear(),
];

fn flip(answer: &mut [u8], place: usize, bits: u8) {
    let place = place % answer.len();
    answer[place] ^= bits;
}

#[test]
fn with_every_seventh_answer_damaged_the_backup_is_right_and_the_flash_ends_verified() {
    for model in MODELS {
        for (kind, damage) in DAMAGE.into_iter().enumerate() {
            let root = tempfile::tempdir().unwrap();
            let mut bench = Bench::new(model, foreign_chip());
            bench.tamper(move |number, answer, _| {
                if number % 7 == kind {
                    damage(number, answer);
                }
                Ok(())
            });
            bench.flash(&job(root.path())).unwrap_or_else(|failure| panic!("{model:?}, {kind}: {failure}"));
            assert!(bench.holds(&node_firmware(1)) && !bench.chip().is_in_reset());
            let backup = Backup::load(&saved_in(&bench).unwrap()).unwrap();
            assert!(backup.flash.bytes() == &foreign_chip().flash[..], "{model:?}, {kind}");
            assert!(backup.eeprom.bytes() == &foreign_chip().eeprom[..], "{model:?}, {kind}");
        }
    }
}

#[test]
fn a_programmer_left_inside_a_command_is_found_and_writes_nothing_of_it() {
    for (model, start) in [(Model::V2, &b"\x1B\x07\x01\x0A\x0E\x13"[..]), (Model::V1, b"\x64\x01\x00F\x00")] {
        let mut bench = Bench::new(model, VirtualChip::default());
        bench.line.send(start).unwrap();
        assert!(bench.session(|session| session.read_flash()).unwrap().unwrap().is_blank());
    }
}

#[test]
fn a_command_that_arrives_damaged_is_sent_again() {
    for model in [Model::V2, Model::V1] {
        let mut bench = Bench::new(model, foreign_chip());
        // Noise that starts a command, so that the next real one is taken for its rest.
        let noise: &[u8] = if model == Model::V2 { b"\x1B\x00\x00\x03\x0E" } else { b"\x41" };
        bench.tamper(move |number, _, stk500| {
            if number % 9 == 0 {
                stk500.receive(Default::default(), noise);
            }
            Ok(())
        });
        bench.write(&program(1, 4096)).unwrap();
        assert!(bench.holds(&program(1, 4096)));
    }
}

#[test]
fn a_pulled_isp_cable_is_not_reported_as_a_bad_chip() {
    for model in MODELS {
        let mut bench = Bench::new(model, VirtualChip::default());
        bench.tamper(|_, _, stk500| {
            stk500.chip_mut().connected &= stk500.chip().flash[0x400] == 0xFF;
            Ok(())
        });
        let failure = bench.write(&program(1, 4096)).unwrap_err();
        assert!(matches!(failure.error, Error::ContactLost), "{model:?}: {failure}");
        bench.mend();
        bench.write(&program(1, 4096)).unwrap();
    }
}

/// Garbage, or a well-formed answer of either version with arbitrary content.
fn forge(real: &[u8], style: u8, mut bytes: Vec<u8>) -> Vec<u8> {
    match (style, real) {
        (0, _) => bytes,
        (_, &[0x1B, sequence, _, _, _, command, ..]) => {
            bytes.splice(..0, [command, 0].into_iter().take(usize::from(style) - 1));
            bytes.splice(..0, [0x1B, sequence, 0, bytes.len() as u8, 0x0E]);
            bytes.push(bytes.iter().fold(0, |sum, byte| sum ^ byte));
            bytes
        }
        _ => [&[0x14], &bytes[..], &[0x0F + style]].concat(),
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn whatever_comes_back_the_run_ends_and_success_means_a_right_flash(
        model in prop::sample::select(&MODELS[..]),
        forgeries in prop::collection::btree_map(1..130usize, (0..4u8, prop::collection::vec(any::<u8>(), 0..9)), 0..40),
    ) {
        let mut bench = Bench::new(model, foreign_chip());
        bench.tamper(move |number, answer, _| {
            if let Some((style, bytes)) = forgeries.get(&number) {
                *answer = forge(answer, *style, bytes.clone());
            }
            Ok(())
        });
        if bench.write(&program(1, 1024)).is_ok() {
            prop_assert!(bench.holds(&program(1, 1024)));
        }
        prop_assert_eq!(bench.chip().fuses, fuses::Fuses::KIT);
    }
}
