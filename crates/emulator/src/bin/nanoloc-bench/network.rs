//! A site with a host at its first node, and the requests that several measurements share.

use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::{bail, eyre};
use nanoloc_emulator::{Emulator, Host, HostError, Program, RamUse};
use nanoloc_formats::site::{Air, Chip, Node, Site};
use nanoloc_protocol::air::{MESSAGE, Message, TestCount};
use nanoloc_protocol::link::{Baud, Command, RangeJob, Record, Reply};
use nanoloc_protocol::settings::Stored;
use nanoloc_protocol::{Address, Method, Micros, Outcome, Role, Timing, Wire};

/// The node that the host is attached to.
pub const BASE: Address = address(1);
pub const ANCHORS: [Address; 4] = [BASE, address(2), address(3), address(4)];
pub const TAG: Address = address(17);
pub const TAGS: [Address; 4] = [TAG, address(18), address(19), address(20)];
pub const NODES: [Address; 5] = [ANCHORS[0], ANCHORS[1], ANCHORS[2], ANCHORS[3], TAG];

/// With no noise on the air, a distance that is further out than this is wrong.
const TOLERANCE_M: f64 = 0.05;
/// Long enough for every radio to be calibrated and listening.
const BOOT: Duration = Duration::from_millis(100);

const fn address(number: u8) -> Address {
    Address([number, 0, 0, 0, 0, 0])
}

/// The first `count` of four anchors and four tags, standing still in air that loses nothing. Their crystals
/// are as far apart as the radio allows.
fn site(count: usize) -> Site {
    let nodes = [
        (ANCHORS[0], Role::Anchor, [0.0, 0.0, 2.0], 40.0),
        (ANCHORS[1], Role::Anchor, [20.0, 0.0, 2.0], -40.0),
        (ANCHORS[2], Role::Anchor, [20.0, 12.0, 2.0], 15.0),
        (ANCHORS[3], Role::Anchor, [0.0, 12.0, 2.0], 0.0),
        (TAG, Role::Tag, [6.0, 4.0, 1.0], -25.0),
        (TAGS[1], Role::Tag, [15.0, 3.0, 1.0], 30.0),
        (TAGS[2], Role::Tag, [11.0, 9.0, 1.0], -10.0),
        (TAGS[3], Role::Tag, [3.0, 8.0, 1.0], 5.0),
    ];
    let nodes = nodes.into_iter().take(count);
    let nodes =
        nodes.map(|(address, role, at, ppm)| Node { clock_ppm: Some(ppm), ..Node::new(address, role, at) });
    Site { air: Some(Air::default()), walls: Vec::new(), nodes: nodes.collect() }
}

/// What a stretch of ranging has delivered to the host.
#[derive(Default)]
pub struct Ranges {
    pub good: u64,
    pub failed: u64,
    /// Rounds with a distance to every peer.
    pub whole_rounds: u64,
}

/// What is measured: an image, in one of its timings.
pub struct Firmware {
    pub program: Program,
    pub timing: Timing,
}

pub struct Setup<'a> {
    /// One for each node.
    pub chips: &'a [Chip],
    pub seed: u64,
    pub baud: Baud,
    /// Whether the nodes know their sensors' pins, and so keep reading them. A newly flashed one does not.
    pub light_sensors: bool,
}

pub struct Network {
    pub site: Site,
    pub emulator: Emulator,
    pub host: Host,
}

impl Network {
    pub fn start(firmware: &Firmware, Setup { chips, seed, baud, light_sensors }: Setup<'_>) -> Result<Self> {
        let site = site(chips.len());
        let mut emulator = Emulator::new(&site, seed, &firmware.program);
        for (node, &chip) in site.nodes.iter().zip(chips) {
            emulator.set_chip_of(node.address, chip);
            let area =
                emulator[node.address].eeprom().first_chunk_mut().expect("the settings fit the EEPROM");
            let mut settings = Stored::load(area).expect("a site gives its nodes settings").settings;
            (settings.timing, settings.sensor) = (firmware.timing, settings.sensor.filter(|_| light_sensors));
            settings.store(area);
        }
        emulator.run_for(BOOT);
        let mut host = Host::connect(&mut emulator, BASE)?;
        host.set_baud(&mut emulator, baud)?;
        Ok(Self { site, emulator, host })
    }

    pub fn request(&mut self, command: Command<'_>) -> Result<Reply, HostError> {
        self.host.request(&mut self.emulator, command)
    }

    /// Starts ranging at full speed.
    pub fn range(
        &mut self,
        method: Method,
        initiators: &[Address],
        peers: &[Address],
    ) -> Result<(), HostError> {
        self.request(Command::SetAskers { askers: initiators.into() })?;
        self.request(Command::SetPeers { peers: peers.into() })?;
        let job = RangeJob {
            method,
            interval: Micros(0),
            cycles: 0,
            attempts: 2,
            skip_silent: false,
            let_tags_sleep: false,
        };
        self.request(Command::Range { job }).map(drop)
    }

    /// Counts the ranges that reach the host in `time`. A wrong distance is an error.
    pub fn collect_ranges(&mut self, time: Duration) -> Result<Ranges> {
        let mut rounds: Vec<(Address, Vec<(Address, Outcome)>)> = Vec::new();
        self.host.listen(&mut self.emulator, time, |record| {
            if let Record::Round { asker: initiator, ranges, .. } = record {
                rounds.push((initiator, ranges.iter().collect()));
            }
        });
        let mut total = Ranges::default();
        for (initiator, round) in rounds {
            total.whole_rounds += u64::from(round.iter().all(|(_, outcome)| outcome.is_ok()));
            for (peer, outcome) in round {
                let Ok(distance) = outcome else {
                    total.failed += 1;
                    continue;
                };
                let (measured, real) = (distance.metres(), self.distance(initiator, peer));
                if real.is_none_or(|real| (measured - real).abs() > TOLERANCE_M) {
                    let now = self.emulator.now();
                    bail!(
                        "before {now}, node {initiator} measured {measured} m to node {peer}; it is {real:.3?}"
                    );
                }
                total.good += 1;
            }
        }
        Ok(total)
    }

    fn distance(&self, from: Address, to: Address) -> Option<f64> {
        let [from, to] = [from, to].map(|node| Some(self.site.node(node)?.position?.xyz()));
        Some(from?.iter().zip(to?).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt())
    }

    pub fn send(&mut self, to: Address, message: Message<'_>) -> Result<(), HostError> {
        let mut buffer = [0; 128];
        let payload = message.emit(&mut buffer).expect("a message fits a frame");
        self.request(Command::Send { to, flags: MESSAGE, payload }).map(drop)
    }

    /// What `receiver` has counted of the throughput test with this number.
    pub fn test_count(&mut self, receiver: Address, test: u16) -> Result<TestCount> {
        self.request(Command::Listen)?;
        for _ in 0..10 {
            self.send(receiver, Message::CountRequest { test })?;
            let count = self.host.wait_for(&mut self.emulator, Duration::from_millis(50), |record| {
                let Record::Frame { payload, .. } = record else { return None };
                let Message::Count { count, .. } = Message::parse(payload)? else { return None };
                Some(count)
            });
            if let Some(count) = count {
                return Ok(count);
            }
        }
        Err(eyre!("node {receiver} does not say what it has received"))
    }

    /// The most that any node has used.
    pub fn ram_use(&mut self) -> RamUse {
        self.emulator.boards().iter().fold(RamUse::default(), |most, board| most.max(board.ram_use()))
    }

    /// Fails if a node has crashed, been reset by its watchdog, or misused its radio.
    pub fn check_incidents(&mut self) -> Result<()> {
        self.emulator.take_incidents().into_iter().next().map_or(Ok(()), |incident| Err(incident.into()))
    }
}
