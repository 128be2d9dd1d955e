//! Finding a programmer that is slow to start, and naming what is there instead of one.

use std::time::Duration;

use nanoloc_flash::simulated::{Model, Quirk, VirtualChip, VirtualStk500};
use nanoloc_flash::stk500::{Kind, Probe, Stk500};
use nanoloc_flash::*;

use crate::support::*;

fn only(kind: Kind) -> Probe {
    Probe { kind: Some(kind), baud: None }
}

#[test]
fn a_programmer_that_restarts_is_found_whenever_it_is_ready_within_four_seconds() {
    for (model, kind, probe) in [
        (Model::ArduinoIsp, Kind::ArduinoIsp, Probe::default()),
        (Model::ArduinoIsp, Kind::ArduinoIsp, only(Kind::ArduinoIsp)),
        (Model::ArduinoIsp, Kind::ArduinoIsp, only(Kind::V1)),
        (Model::ArduinoIsp, Kind::ArduinoIsp, Probe { kind: None, baud: Some(19_200) }),
        (Model::V1, Kind::V1, Probe::default()),
        (Model::V2, Kind::V2, Probe::default()),
        (Model::V2, Kind::V2, only(Kind::V2)),
    ] {
        for boot_ms in (0..=3500).step_by(35) {
            let mut bench = Bench::new(model, VirtualChip::default());
            bench.line.port.stk500.restart(Duration::from_millis(boot_ms));
            let found = Stk500::connect(&mut bench.line, probe);
            let mut found = found.unwrap_or_else(|error| panic!("{probe:?}, {boot_ms} ms: {error}"));
            assert_eq!((found.kind(), found.enter().unwrap()), (kind, Some(fuses::Fuses::KIT)));
        }
    }
}

#[test]
fn silence_garbage_and_an_echo_are_told_apart_within_seconds() {
    for (quirk, expected) in [
        (Quirk::Silent, Response::Silence),
        (Quirk::Garbled, Response::Garbage),
        (Quirk::Echo, Response::Echo),
    ] {
        for (model, probe, tried) in [
            (Model::V2, Probe::default(), vec![115_200, 19_200]),
            (Model::V2, only(Kind::V2), vec![115_200]),
            (Model::ArduinoIsp, only(Kind::ArduinoIsp), vec![19_200]),
        ] {
            let mut bench = Bench::new(model, VirtualChip::default()).with_quirks(&[quirk]);
            let Err(Error::NotDetected { response, bauds }) = Stk500::connect(&mut bench.line, probe) else {
                panic!("{quirk:?}, {probe:?}")
            };
            assert_eq!((response, bauds), (expected, tried));
            assert!((4..6).contains(&bench.line.port.elapsed().as_secs()));
        }
    }
}

#[test]
fn another_devices_text_and_a_line_held_low_are_garbage() {
    for chatter in [&b"#0012.47:242:0x0F\r\n"[..], &[0; 40]] {
        let mut bench = Bench::new(Model::V2, VirtualChip::default());
        bench.tamper(move |_, answer, _| {
            *answer = chatter.to_vec();
            Ok(())
        });
        assert!(matches!(bench.session(|_| ()), Err(Error::NotDetected { response: Response::Garbage, .. })));
    }
}

#[test]
fn a_bootloader_of_either_version_is_not_taken_for_a_programmer() {
    for model in [Model::V1, Model::V2] {
        let mut bench = Bench::new(model, foreign_chip()).with_quirks(&[Quirk::Bootloader]);
        assert!(matches!(
            bench.refuses(&Job::without_backup(Contents::program(program(1, 10)))),
            Error::Bootloader
        ));
    }
}

#[test]
fn a_bootloader_with_no_program_to_leave_for_is_known_by_its_refusal_to_erase() {
    let job = Job::without_backup(Contents::program(program(1, 10)));
    let mut bench = Bench::new(Model::V2, VirtualChip::default()).with_quirks(&[Quirk::Bootloader]);
    assert!(matches!(bench.refuses(&job), Error::VoltageUnknown));
    bench.ignore_voltage = true;
    assert!(matches!(bench.refuses(&job), Error::Bootloader));
    let written = bench.session(|session| session.update_fuses(&[(fuses::Fuse::Low, 0xBF)], false));
    assert!(matches!(written.unwrap(), Err(Error::Bootloader)));
}

#[test]
fn an_arduinos_bootloader_is_told_to_leave_and_the_sketch_behind_it_is_found() {
    let (leave_v1, leave_v2) = (&b"\x51\x20"[..], &b"\x0E\x11\x01\x01"[..]);
    // The first two answer the command to leave. The last gives way to its sketch in the middle of the probe.
    for (model, leave, last_answer) in
        [(Model::V1, leave_v1, 4), (Model::V2, leave_v2, 3), (Model::V2, leave_v2, 1)]
    {
        let mut bench = Bench::new(model, foreign_chip()).with_quirks(&[Quirk::Bootloader]);
        bench.tamper(move |number, _, stk500| {
            if number == last_answer {
                *stk500 = VirtualStk500::new(Model::ArduinoIsp, VirtualChip::default());
            }
            Ok(())
        });
        assert_eq!(Stk500::connect(&mut bench.line, Probe::default()).unwrap().kind(), Kind::ArduinoIsp);
        assert!(bench.line.sent.iter().any(|sent| sent.windows(leave.len()).any(|bytes| bytes == leave)));
    }
}
