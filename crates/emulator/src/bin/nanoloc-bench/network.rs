//! A site with a host at its first node, and the requests that several measurements share.

use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::{WrapErr, eyre};
use nanoloc_emulator::{Emulator, Host, HostError, Program, RamUse};
use nanoloc_formats::site::{Chip, Site};
use nanoloc_protocol::air::{MESSAGE, Message, TestCount};
use nanoloc_protocol::link::{Baud, Command, RangeJob, Record, Reply};
use nanoloc_protocol::settings::Stored;
use nanoloc_protocol::{Address, Method, Micros, Outcome, Timing, Wire};

use crate::ranges::Ranges;
use crate::sites::BASE;

/// Long enough for every radio to be calibrated and listening.
const BOOT: Duration = Duration::from_millis(100);

/// What is measured: an image, in one of its timings.
pub struct Firmware {
    pub program: Program,
    pub timing: Timing,
}

pub struct Setup<'a> {
    pub site: Site,
    /// Those of the site's first nodes. The rest have no quirks.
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
    pub baud: Baud,
}

impl Network {
    pub fn start(
        firmware: &Firmware,
        Setup { site, chips, seed, baud, light_sensors }: Setup<'_>,
    ) -> Result<Self> {
        let mut emulator = Emulator::new(&site, seed, &firmware.program);
        for (node, &chip) in site.nodes.iter().zip(chips) {
            emulator.set_chip_of(node.address, chip);
        }
        for node in &site.nodes {
            let area =
                emulator[node.address].eeprom().first_chunk_mut().expect("the settings fit the EEPROM");
            let mut settings = Stored::load(area).expect("a site gives its nodes settings").settings;
            (settings.timing, settings.sensor) = (firmware.timing, settings.sensor.filter(|_| light_sensors));
            settings.store(area);
        }
        emulator.run_for(BOOT);
        let mut host = Host::connect(&mut emulator, BASE)?;
        host.set_baud(&mut emulator, baud)?;
        Ok(Self { site, emulator, host, baud })
    }

    pub fn tags(&self) -> Vec<Address> {
        self.site.tags().map(|tag| tag.address).collect()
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
            total
                .add(&self.site, initiator, &round)
                .wrap_err_with(|| format!("before {}", self.emulator.now()))?;
        }
        Ok(total)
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
