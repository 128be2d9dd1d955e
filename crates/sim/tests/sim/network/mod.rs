//! Whole nodes on simulated boards, seen through their serial ports.

mod boards;
mod hall;
mod host;
mod quirks;
mod ranging;
mod schedule;
mod timing;
mod turns;

use std::time::Duration;

use nanoloc_formats::site::Site;
use nanoloc_protocol::Address;
use nanoloc_sim::{Board, Simulation};

use self::host::{Host, ReportedRound};

const fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// A simulation with a host at its first node. Dropping it fails the test if a node misused its radio.
struct Network {
    simulation: Simulation,
    host: Host,
}

impl Network {
    fn new(site: &Site, seed: u64) -> Self {
        let simulation = Simulation::new(site, seed);
        Self { host: Host::new(&simulation.first_board()), simulation }
    }

    /// Node 1 at the host and node 2 `metres` from it, with crystals 80 ppm apart and no noise.
    /// `more` goes on with node 2's table.
    fn pair(metres: f64, loss: f64, more: &str) -> Self {
        let text = format!(
            "[air]\nloss = {loss}\n\
             [[node]]\naddress = 1\nrole = 'base'\nposition = [0, 0]\nclock_ppm = 40\n\
             [[node]]\naddress = 2\nrole = 'tag'\nposition = [{metres}, 0]\nclock_ppm = -40\n{more}"
        );
        Self::new(&Site::parse(&text, "the pair").unwrap(), 1)
    }

    fn board(&self, address: u32) -> Board {
        self.simulation.board(Address::from(address)).unwrap()
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            assert_eq!(self.simulation.take_violations(), []);
        }
    }
}

fn distances(rounds: &[ReportedRound]) -> Vec<f64> {
    let outcomes = rounds.iter().flat_map(|round| &round.ranges);
    outcomes.filter_map(|(_, outcome)| Some(outcome.ok()?.metres())).collect()
}
