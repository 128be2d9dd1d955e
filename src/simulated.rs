//! A node of a simulated site, in this process. It joins the simulator to the link, which know nothing of each
//! other.

use std::io;
use std::time::Duration;

use nanoloc_formats::site::{Chip, Node, Site};
use nanoloc_link::Transport;
use nanoloc_protocol::Address;
use nanoloc_sim::{Port, Simulation};

/// How fast a simulation runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// As real boards would.
    RealTime,
    /// As fast as it can. The results are the same.
    Fast,
}

/// The serial port of a simulated board, as a [`Transport`]. Waiting on it runs the whole site.
///
/// ```
/// use nanoloc::simulated::{Pace, Simulated};
/// use nanoloc_link::{Client, Plan, Ranging, RangingEvent};
///
/// let site = nanoloc::sim::setup::default_site();
/// let client = Client::open(Simulated::new(&site, 1, Pace::Fast))?;
/// let mut plan = Plan::locating(site.anchors().map(|anchor| anchor.address).collect());
/// plan.limit.count = Some(3);
/// for event in Ranging::start(client, plan)? {
///     match event? {
///         RangingEvent::Round(round) => assert_eq!((round.asker, round.ranges.len()), (17.into(), 4)),
///         RangingEvent::Notice(notice) => eprintln!("{notice}"),
///     }
/// }
/// # Ok::<(), nanoloc_link::Error>(())
/// ```
pub struct Simulated {
    simulation: Simulation,
    port: Port,
}

/// Another node of a simulated site, with its serial port.
pub(crate) struct Neighbour {
    pub node: Node,
    pub port: Simulated,
}

impl Simulated {
    /// Switches a site on, and attaches to its first node.
    pub fn new(site: &Site, seed: u64, pace: Pace) -> Self {
        let simulation = Simulation::new(site, seed);
        simulation.set_real_time(pace == Pace::RealTime);
        Self { port: simulation.first_board().port(), simulation }
    }

    /// Gives every board of the site the quirks of `chip`.
    pub fn with_chip(self, chip: Chip) -> Self {
        self.simulation.set_chip(chip);
        self
    }

    /// The port of another node of the same site.
    pub fn at(&self, address: Address) -> Option<Self> {
        Some(Self { port: self.simulation.board(address)?.port(), simulation: self.simulation.clone() })
    }

    /// Every node of its site but the first, in order.
    pub(crate) fn neighbours(&self, site: &Site) -> Vec<Neighbour> {
        let neighbour = |node: &Node| Some(Neighbour { port: self.at(node.address)?, node: node.clone() });
        site.nodes.iter().skip(1).filter_map(neighbour).collect()
    }

    /// The simulation, to switch boards off, change the air, and so on.
    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }
}

/// A time after which a site that has given nothing never will: every board has been switched on, has walked its
/// loop, and has had time to be found. A site that takes longer than ten minutes over that is not waited for.
pub(crate) fn settling_time(site: &Site) -> Duration {
    const DISCOVERY_S: f64 = 10.0;
    const LONGEST_S: f64 = 600.0;
    let lap_s = |node: &Node| {
        let corners: Vec<_> = node.position.iter().chain(&node.path).map(|corner| corner.xyz()).collect();
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        let metres: f64 = sides.map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2])).sum();
        if node.speed_mps > 0.0 { metres / node.speed_mps } else { 0.0 }
    };
    let returns_s = site.nodes.iter().flat_map(|node| &node.off).filter_map(|outage| outage.until_s);
    let seconds =
        returns_s.fold(0.0, f64::max) + site.nodes.iter().map(lap_s).fold(0.0, f64::max) + DISCOVERY_S;
    Duration::from_secs_f64(seconds.min(LONGEST_S))
}

impl Transport for Simulated {
    fn name(&self) -> &str {
        "the simulated port"
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.port.write(bytes);
        Ok(())
    }

    fn read(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        Ok(self.port.read(buffer, timeout))
    }

    fn now(&self) -> Duration {
        self.port.now()
    }

    fn set_baud(&mut self, rate: u32) -> io::Result<()> {
        self.port.set_baud(rate);
        Ok(())
    }
}
