//! Whole nodes, as they come, on boards that give the unfriendly answers.

use nanoloc_formats::site::Chip;
use nanoloc_protocol::air::{Audience, MESSAGE, Message};
use nanoloc_protocol::link::{Command, RadioFault, RangeJob, Record, Reply, ThroughputJob};
use nanoloc_protocol::{Address, Finding, Method, Micros, Quirk, Wire};
use nanoloc_sim::radio::{Failure, Radio};
use nanoloc_sim::setup;

use super::ranging::METHODS;
use super::{Network, distances, millis};
use crate::chips;

pub const BASE: Address = Address([1, 0, 0, 0, 0, 0]);
pub const TAG: Address = Address([2, 0, 0, 0, 0, 0]);

impl Network {
    /// Two started nodes 10 m apart.
    pub fn pair_with(chip: Chip) -> Self {
        let mut network = Self::pair(10.0, 0.0, "");
        network.simulation.set_chip(chip);
        network.host.rounds(millis(100));
        network
    }

    /// Sends a message to the tag, and gives it time to act.
    pub fn tell_tag(&mut self, message: Message) {
        let mut buffer = [0; 128];
        let send = Command::Send { to: TAG, flags: MESSAGE, payload: message.emit(&mut buffer).unwrap() };
        assert_eq!(self.host.request(send), Some(Reply::Done));
        self.host.rounds(millis(80));
    }

    fn start_slow_rounds(&mut self, interval_ms: u32) {
        let job = RangeJob {
            method: Method::ThreeWayA,
            interval: Micros::from_millis(interval_ms),
            cycles: 0,
            attempts: 2,
            skip_silent: false,
            let_tags_sleep: true,
        };
        self.host.start_job(job, &[TAG], &[BASE]);
    }

    fn tag_is_asleep(&self) -> bool {
        let radio = self.board(2).radio();
        self.simulation.with_air(|air| Radio::is_asleep(air.radio(radio)))
    }
}

#[test]
fn either_node_ranges_in_every_method_on_any_chip() {
    for chip in chips::all() {
        let mut network = Network::pair_with(chip);
        for (method, initiator) in METHODS.into_iter().flat_map(|method| [(method, 1), (method, 2)]) {
            network.start(initiator, method);
            network.host.rounds(millis(100));
            network.expect(100, 15, 10.0);
        }
    }
}

#[test]
fn discovery_pings_and_a_throughput_test_work_on_any_chip() {
    for chip in chips::all() {
        let mut network = Network::pair_with(chip);
        network.host.request(Command::Discover { audience: Audience::Everyone, window_ms: 20 });
        assert_eq!(
            network.host.records(|record| matches!(record, Record::Found { .. }).then_some(())).len(),
            1
        );

        network.host.request(Command::Listen);
        network.tell_tag(Message::CountRequest { test: 1 });
        let job =
            ThroughputJob { to: TAG, size: 128, acknowledged: true, count: 50, duration: Micros(200_000) };
        assert_eq!(network.host.request(Command::Blast { job }), Some(Reply::Done));
        network.host.rounds(millis(200));
        network.tell_tag(Message::CountRequest { test: 1 });
        let counts = network.host.records(|record| match record {
            Record::Blasted { result } => Some(result.acknowledged),
            Record::Frame { payload, .. } => match Message::parse(payload)? {
                Message::Count { count, .. } => Some(count.delivered),
                _ => None,
            },
            _ => None,
        });
        assert_eq!(counts, [0, 50, 50], "{chip:?}");
    }
}

#[test]
fn a_tag_sleeps_most_of_the_time_and_misses_no_round_whatever_wakes_its_radio() {
    for chip in [Chip::default(), Chip::with_quirks(["reset_does_not_wake"]).unwrap()] {
        for interval_ms in [300, 1000, 1100, 5000] {
            let mut network = Network::pair_with(chip);
            network.start_slow_rounds(interval_ms);
            let (mut rounds, mut asleep) = (Vec::new(), 0);
            for _ in 0..350 {
                rounds.extend(network.host.rounds(millis(u64::from(interval_ms) / 100)));
                asleep += usize::from(network.tag_is_asleep());
            }
            assert_eq!((rounds.len(), distances(&rounds).len()), (4, 4), "{interval_ms} ms on {chip:?}");
            assert!(asleep > 200, "{asleep} of 350 at {interval_ms} ms");
        }
    }
}

#[test]
fn a_sleeping_tag_serves_a_host_of_its_own_within_a_second_even_after_a_reset() {
    for reset in [false, true] {
        let mut network = Network::pair_with(Chip::with_quirks(["reset_does_not_wake"]).unwrap());
        network.start_slow_rounds(60_000);
        network.host.rounds(millis(100));
        assert!(network.tag_is_asleep());
        if reset {
            network.board(2).reset();
        }
        network.host = super::Host::new(&network.board(2));
        network.host.range(&[TAG], &[BASE], Method::ThreeWayA);
        network.expect(1100, 10, 10.0);
        assert!(
            network
                .host
                .records(|record| matches!(record, Record::RadioDead { .. }).then_some(()))
                .is_empty()
        );
    }
}

#[test]
fn the_sensor_is_found_and_read_with_no_pull_up_resistors() {
    let mut network = Network::pair_with(Chip::with_quirks(["no_sensor_pullups"]).unwrap());
    let found = Reply::Sensor { idle_high: 0, pins: Some(setup::SENSOR_PINS) };
    assert_eq!(network.host.request(Command::FindSensor), Some(found));
    network.host.request(Command::Listen);
    network.host.rounds(millis(1000));
    network.tell_tag(Message::Leds { token: 1, clear: 0, flip: 0 });
    let lights = network.host.records(|record| {
        let Record::Frame { payload, .. } = record else { return None };
        let Message::Panel { light, .. } = Message::parse(payload)? else { return None };
        Some(light)
    });
    assert!(matches!(lights[..], [nanoloc_protocol::air::Light::Measured { lux: 1.. }]), "{lights:?}");
}

#[test]
fn a_probe_tells_the_host_which_way_each_bet_falls() {
    for chip in chips::all() {
        let mut network = Network::pair_with(chip);
        for &quirk in Quirk::ALL {
            let finding = if chip.has(quirk) { Finding::Present } else { Finding::Absent };
            let reply = network.host.request(Command::Probe { quirk, peer: TAG });
            assert_eq!(reply, Some(Reply::Probe { finding }), "{quirk:?} on {chip:?}");
        }
    }
}

#[test]
fn a_radio_is_reported_dead_only_if_resets_do_not_help() {
    let deaths = |network: &mut Network| {
        network
            .host
            .records(|record| if let Record::RadioDead { fault } = record { Some(fault) } else { None })
    };
    let mut network = Network::pair_with(Chip::default());
    network.start(1, Method::ThreeWayA);
    for _ in 0..5 {
        network.board(1).set_radio_failure(Some(Failure::Stalled));
        network.expect(500, 5, 10.0);
    }
    assert_eq!(deaths(&mut network), []);

    // This one starts up each time, and then never ends a send.
    for _ in 0..1500 {
        let radio = network.board(1).radio();
        if network.simulation.with_air(|air| air.radio(radio).is_listening()) {
            network.board(1).set_radio_failure(Some(Failure::Stalled));
        }
        network.simulation.run_for(millis(1));
    }
    network.host.rounds(millis(1));
    assert_eq!(deaths(&mut network).first(), Some(&RadioFault::Stuck));

    network.expect(500, 5, 10.0);
    network.board(1).set_radio_failure(Some(Failure::Dead));
    deaths(&mut network);
    network.host.rounds(millis(900));
    assert_eq!(deaths(&mut network), []);
    network.host.rounds(millis(600));
    assert_eq!(
        deaths(&mut network).first(),
        Some(&RadioFault::WrongIdentity { version: 0xFF, revision: 0xFF })
    );
}
