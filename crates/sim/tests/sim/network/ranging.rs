//! Ranging on request, here and at remote nodes.

use nanoloc_protocol::link::{Command, Reply};
use nanoloc_protocol::{Address, Cause, Instant, Method};
use nanoloc_sim::radio::Failure;
use nanoloc_sim::setup;

use super::hall::hall;
use super::{Network, distances, millis};

pub const METHODS: [Method; 3] = [Method::ThreeWayA, Method::ThreeWayB, Method::PingPong];

impl Network {
    /// Has `initiator`, which is 1 or 2, range to the other.
    pub fn start(&mut self, initiator: u32, method: Method) {
        self.host.range(&[Address::from(initiator)], &[Address::from(3 - initiator)], method);
    }

    /// Checks each distance of the next `ms` milliseconds, and that there are enough.
    #[track_caller]
    pub fn expect(&mut self, ms: u64, at_least: usize, true_m: f64) {
        let distances = distances(&self.host.rounds(millis(ms)));
        assert!(distances.len() >= at_least, "only {} distances", distances.len());
        let wrong: Vec<_> = distances.iter().filter(|distance| (*distance - true_m).abs() > 0.05).collect();
        assert!(wrong.is_empty(), "{wrong:?} for {true_m} m");
    }
}

#[test]
fn every_method_is_within_five_centimetres_with_and_without_loss() {
    for (true_m, loss) in [1.0, 37.5, 150.0].into_iter().flat_map(|m| [(m, 0.0), (m, 0.2)]) {
        for (method, initiator) in METHODS.into_iter().flat_map(|method| [(method, 1), (method, 2)]) {
            let mut network = Network::pair(true_m, loss, "");
            network.start(initiator, method);
            network.expect(2000, 10, true_m);
        }
    }
}

#[test]
fn with_no_loss_recalibration_costs_few_rounds() {
    let mut network = Network::pair(10.0, 0.0, "");
    network.simulation.run_for(millis(1500));
    network.board(2).reset();
    network.simulation.run_for(millis(100));
    network.start(1, Method::ThreeWayA);
    let rounds = network.host.rounds(millis(14_000));
    assert!(rounds.len() - distances(&rounds).len() < rounds.len() / 100);
}

#[test]
fn ranging_goes_on_across_the_wrap_of_either_clock() {
    for (method, initiator) in METHODS.into_iter().flat_map(|method| [(method, 1), (method, 2)]) {
        let mut network = Network::pair(10.0, 0.0, "");
        network.board(1).reset_with_clock(Instant(u32::MAX - 300_000));
        network.board(2).reset_with_clock(Instant(u32::MAX - 500_000));
        network.start(initiator, method);
        (0..8).for_each(|_| network.expect(100, 5, 10.0));
        let Some(Reply::Clock { now }) = network.host.request(Command::KeepAlive) else { panic!("no clock") };
        assert!(now.0 < 1_000_000);
    }
}

#[test]
fn a_node_left_idle_through_a_whole_turn_of_its_clock_still_ranges() {
    let mut network = Network::pair(10.0, 0.0, "");
    network.start(2, Method::PingPong);
    network.expect(200, 5, 10.0);
    // Half a turn is where an old deadline starts to look like one in the future.
    for _ in 0..2 {
        network.simulation.run_for(millis(37 * 60_000));
        network.host.rounds(millis(10));
        network.start(2, Method::PingPong);
        network.expect(200, 5, 10.0);
    }
}

#[test]
fn a_radio_that_stops_answering_is_reset_and_ranging_resumes() {
    for (failure, node) in [Failure::Hung, Failure::Stalled].into_iter().flat_map(|f| [(f, 1), (f, 2)]) {
        let mut network = Network::pair(10.0, 0.0, "");
        network.start(1, Method::ThreeWayA);
        network.expect(200, 5, 10.0);
        network.board(node).set_radio_failure(Some(failure));
        network.expect(8000, 0, 10.0);
        network.expect(200, 5, 10.0);
        let Some(Reply::Status { status }) = network.host.request(Command::Status) else {
            panic!("no status")
        };
        assert_eq!(status.radio_faults, u16::from(node == 1), "{failure:?}");
    }
}

#[test]
fn a_peer_that_resets_in_mid_exchange_gives_no_wrong_distance() {
    for (method, initiator) in METHODS.into_iter().flat_map(|method| [(method, 1), (method, 2)]) {
        let mut network = Network::pair(10.0, 0.0, "");
        network.start(initiator, method);
        for extra_ms in 0..20 {
            network.expect(150 + extra_ms, 0, 10.0);
            network.board(2).reset();
        }
        network.expect(3000, 5, 10.0);
    }
}

#[test]
fn a_node_is_absent_during_the_outages_that_its_site_names() {
    let mut network = Network::pair(10.0, 0.0, "off = [[1.5, 2], [1, 1.8]]");
    network.start(1, Method::ThreeWayA);
    network.expect(1000, 100, 10.0);
    let during = network.host.rounds(millis(900));
    assert!(distances(&during).is_empty());
    assert!(during.iter().any(|round| round.ranges[..] == [(Address::from(2), Err(Cause::NoAck))]));
    network.expect(2000, 100, 10.0);
}

#[test]
fn a_bias_and_a_wall_lengthen_the_range() {
    let mut network =
        Network::pair(10.0, 0.0, "bias_m = 0.7\n[[wall]]\nfrom = [5, -1]\nto = [5, 1]\nextra_m = 2");
    network.start(1, Method::ThreeWayA);
    network.expect(200, 5, 12.7);
}

#[test]
fn a_node_ranges_to_a_board_with_the_vendors_demo_which_ranges_back() {
    let mut network = Network::pair(37.5, 0.0, "stock_demo = true\npeer = 1");
    let mut stock_port = network.board(2).port();
    stock_port.set_baud(nanoloc_sim::stock::BAUD);
    network.simulation.run_for(millis(600));
    let mut printed = [0; 1024];
    let count = stock_port.read(&mut printed, millis(0));
    let printed = String::from_utf8_lossy(&printed[..count]);
    let good = |line: &&str| {
        (line.starts_with("#0037.4") || line.starts_with("#0037.5")) && line.ends_with(":001:0x0F")
    };
    assert_eq!(printed.lines().filter(good).count(), 4, "{printed}");

    network.start(1, Method::ThreeWayA);
    network.expect(1000, 100, 37.5);
}

#[test]
fn the_same_seed_gives_the_same_rounds_and_another_seed_others() {
    let rounds = |seed| {
        let mut network = Network::new(&setup::default_site(), seed);
        network.host.range(&[Address::from(17)], &[1, 2, 3, 4].map(Address::from), Method::ThreeWayA);
        network.host.rounds(millis(500))
    };
    assert!(distances(&rounds(1)).len() > 20);
    assert_eq!(rounds(1), rounds(1));
    assert_ne!(rounds(1), rounds(2));
}

#[test]
fn thirty_two_tags_share_the_air_fairly() {
    let (site, anchors, tags) = hall();
    let mut network = Network::new(&site, 1);
    network.host.range(&tags, &anchors, Method::ThreeWayA);
    let rounds = network.host.rounds(millis(12_000));
    let counts = tags.iter().map(|&tag| {
        let own: Vec<_> = rounds.iter().filter(|round| round.initiator == tag).cloned().collect();
        distances(&own).len()
    });
    let (least, most) = (counts.clone().min().unwrap(), counts.max().unwrap());
    assert!(least > 50 && least * 10 >= most * 8, "{least} to {most}");
}
