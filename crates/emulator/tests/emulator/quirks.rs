//! The quirks, against the image of version 0.1.0, which bets on a friendly chip.

use std::path::Path;

use nanoloc_emulator::{Emulator, Host, Program};
use nanoloc_formats::site::Chip;
use nanoloc_protocol::link::{Command, RangeJob, Record, Reply};
use nanoloc_protocol::{Address, Method, Micros};

use crate::support::{NODE, millis, site};

const FIRST_IMAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/released/files/nanoloc-dk.hex");
const OTHER: Address = Address([2, 0, 0, 0, 0, 0]);
const TAG: &str = "role = 'tag'";

/// Node 1, and 10 m from it node 2 with the keys in `other`.
fn pair(quirk: Option<&str>, other: &str) -> Emulator {
    let site = site(&format!(
        "air = {{}}
        node = [{{ address = 1, role = 'base', position = [0, 0] }}, {{ address = 2, position = [10, 0], {other} }}]"
    ));
    let mut emulator = Emulator::new(&site, 0, &Program::load(Path::new(FIRST_IMAGE)).unwrap());
    emulator.set_chip(Chip::with_quirks(quirk).unwrap());
    emulator.run_for(millis(100));
    emulator
}

/// How many of three rounds, this far apart, give the right distance.
fn right_distances(quirk: Option<&str>, [initiator, responder]: [Address; 2], interval_ms: u16) -> usize {
    let mut emulator = pair(quirk, TAG);
    let mut host = Host::connect(&mut emulator, NODE).unwrap();
    let job = RangeJob {
        method: Method::ThreeWayA,
        interval: Micros::from_millis(interval_ms.into()),
        cycles: 3,
        attempts: 1,
        skip_silent: false,
        let_tags_sleep: true,
    };
    host.request(&mut emulator, Command::SetAskers { askers: [initiator][..].into() }).unwrap();
    host.request(&mut emulator, Command::SetPeers { peers: [responder][..].into() }).unwrap();
    // A node whose radio does not start refuses, and delivers nothing.
    _ = host.request(&mut emulator, Command::Range { job });
    let mut right = 0;
    host.listen(&mut emulator, millis(500 + 2 * u64::from(interval_ms)), |record| {
        if let Record::Round { ranges, .. } = record {
            let distances = ranges.iter().filter_map(|(_, outcome)| outcome.ok());
            right += distances.filter(|distance| (distance.metres() - 10.0).abs() < 0.05).count();
        }
    });
    right
}

#[test]
fn four_quirks_stop_the_first_image_from_ranging() {
    assert_eq!(right_distances(None, [NODE, OTHER], 0), 3);
    for quirk in ["ack_needs_receiver", "no_identity_burst", "undefined_bits_set", "irq_dead"] {
        assert_eq!(right_distances(Some(quirk), [NODE, OTHER], 0), 0, "{quirk}");
    }
}

#[test]
fn its_tag_never_wakes_if_the_reset_line_does_not_wake_the_radio() {
    let found = [None, Some("reset_does_not_wake")].map(|quirk| right_distances(quirk, [OTHER, NODE], 1000));
    assert_eq!(found, [3, 1]);
}

#[test]
fn its_quick_answer_spoils_the_timing_of_an_initiator_on_the_vendors_firmware() {
    let [friendly, quirky] = [None, Some("timing_lost_at_sync")].map(|quirk| {
        let mut emulator = pair(quirk, "role = 'tag', stock_demo = true, peer = 1");
        emulator.run_for(millis(1000));
        let lines = String::from_utf8(emulator[OTHER].take_serial()).unwrap();
        (lines.matches('#').count(), lines.matches("0x0F").count())
    });
    assert!(friendly.1 >= 7 && quirky.0 >= 7 && quirky.1 == 0, "{friendly:?}, {quirky:?}");
}

#[test]
fn it_finds_no_sensor_on_a_board_without_pull_up_resistors() {
    let found = [None, Some("no_sensor_pullups")].map(|quirk| {
        let mut emulator = pair(quirk, TAG);
        let reply = Host::connect(&mut emulator, NODE).unwrap().request(&mut emulator, Command::FindSensor);
        matches!(reply.unwrap(), Reply::Sensor { pins: Some(_), .. })
    });
    assert_eq!(found, [true, false]);
}
