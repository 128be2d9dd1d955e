//! The shortcuts of the schedule at full speed must not show in its results.

use nanoloc_protocol::link::{Command, Reply};
use nanoloc_protocol::{Address, Method};

use super::{Network, distances, millis};

const NODES: [Address; 2] = [Address([1, 0, 0, 0, 0, 0]), Address([2, 0, 0, 0, 0, 0])];

#[test]
fn a_job_runs_exactly_its_cycles_wherever_a_request_ends() {
    for cycles in [1, 2, 15, 16, 17, 33] {
        let mut network = Network::pair(10.0, 0.0, "");
        for (initiators, peers) in [(&NODES[..1], &NODES[1..]), (&NODES[1..], &NODES[..1])] {
            network.host.range_for(cycles, initiators, peers, Method::ThreeWayA);
            let rounds = network.host.rounds(millis(500));
            assert_eq!((rounds.len(), distances(&rounds).len()), (cycles as usize, cycles as usize));
            assert!(rounds.windows(2).all(|pair| pair[1].time.since(pair[0].time).0 > 1500));
        }
    }
}

#[test]
fn a_new_job_waits_out_a_remote_initiators_rounds_and_gets_none_of_them() {
    for stop_after_ms in (100..160).step_by(7) {
        let mut network = Network::pair(10.0, 0.0, "");
        network.host.range(&NODES[1..], &NODES[..1], Method::ThreeWayA);
        network.host.rounds(millis(stop_after_ms));
        assert_eq!(network.host.request(Command::Stop), Some(Reply::Done));
        network.host.rounds(millis(0));

        network.host.range_for(5, &NODES[..1], &NODES[1..], Method::ThreeWayA);
        let rounds = network.host.rounds(millis(500));
        assert_eq!(distances(&rounds).len(), 5);
        assert!(rounds.iter().all(|round| round.initiator == NODES[0]));
    }
}
