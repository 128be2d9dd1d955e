//! The firmware on a simulated board, given keys for its console, commands, and frames from the air.
//! It must neither panic nor break a rule of the radio.
#![no_main]

use std::time::Duration;

use libfuzzer_sys::arbitrary::{self, Arbitrary};
use libfuzzer_sys::fuzz_target;
use nanoloc::formats::site::Site;
use nanoloc::protocol::link::{DELIMITER, MAX_FRAME, encode_with};
use nanoloc::sim::air::{Frame, FrameKind};
use nanoloc::sim::{Simulation, Time};

const SITE: &str = r#"node = [{ address = 1, role = "tag" }, { address = 2, role = "base" }]"#;
const START_UP: Duration = Duration::from_millis(50);
const GAP: Duration = Duration::from_millis(20);

#[derive(Debug, Arbitrary)]
enum Input<'a> {
    Typed(&'a [u8]),
    /// Any bytes, in a sound frame of the host link.
    Command(&'a [u8]),
    Heard {
        kind: u8,
        flags: u8,
        from: u8,
        payload: &'a [u8],
    },
}

fuzz_target!(|inputs: Vec<Input>| {
    let simulation = Simulation::new(&Site::parse(SITE, "site").unwrap(), 1);
    let board = simulation.first_board();
    let mut port = board.port();
    simulation.run_for(START_UP);
    for input in inputs {
        match input {
            Input::Typed(keys) => port.write(keys),
            Input::Command(bytes) => {
                port.write(&[DELIMITER]);
                port.write(
                    encode_with(|writer| writer.bytes(bytes), &mut [0; MAX_FRAME]).unwrap_or_default(),
                );
            }
            Input::Heard { kind, flags, from, payload } => {
                let data = Frame::data([from, 0, 0, 0, 0, 0], board.address().0, payload);
                let frame = Frame { kind: FrameKind(kind % 16), flags: flags % 8, ..data };
                let (radio, now) = (board.radio(), Time::ZERO + simulation.now());
                simulation.with_air(|air| air.inject(radio, now, frame));
            }
        }
        simulation.run_for(GAP);
    }
    assert_eq!(simulation.take_violations(), []);
});
