//! How much faster than real time 32 tags among 8 anchors are simulated, ranging at full speed.

#[path = "../tests/sim/network/hall.rs"]
mod hall;
#[expect(dead_code, reason = "the tests use more of it")]
#[path = "../tests/sim/network/host.rs"]
mod host;

use std::io::{self, Write};
use std::time::{Duration, Instant};

use nanoloc_protocol::Method;
use nanoloc_sim::Simulation;

const SIMULATED: Duration = Duration::from_secs(60);

fn main() -> io::Result<()> {
    let (site, anchors, tags) = hall::hall();
    let started = Instant::now();
    let simulation = Simulation::new(&site, 1);
    let mut host = host::Host::new(&simulation.first_board());
    host.range(&tags, &anchors, Method::ThreeWayA);
    let rounds = host.rounds(SIMULATED);
    let wall = started.elapsed();

    assert_eq!(simulation.take_violations(), []);
    let distances =
        rounds.iter().flat_map(|round| &round.ranges).filter(|(_, outcome)| outcome.is_ok()).count();
    let speed = SIMULATED.div_duration_f64(wall);
    writeln!(
        io::stdout(),
        "{} rounds and {distances} distances in {SIMULATED:?} of simulated time",
        rounds.len()
    )?;
    writeln!(io::stdout(), "{wall:.2?} on the wall clock: {speed:.1} times real time")
}
