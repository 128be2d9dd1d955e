//! Mixed work under faults. After each phase, every node must be well again.

mod faults;

use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::{WrapErr, bail, ensure};
use nanoloc_emulator::{Host, HostError};
use nanoloc_formats::site::Chip;
use nanoloc_protocol::air::{Audience, Message};
use nanoloc_protocol::link::{Baud, Command, ThroughputJob};
use nanoloc_protocol::{Method, Micros, Role, Settings, Timing};
use nanoloc_sim::setup::SENSOR_PINS;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::faults::{Faults, SLICE};
use crate::network::{Firmware, Network, Setup};
use crate::ranges::Ranges;
use crate::sites::{self, ANCHORS, BASE, NODES, TAG};

const RAM_BUDGET: usize = 3328;
const METHODS: [Method; 3] = [Method::ThreeWayA, Method::ThreeWayB, Method::PingPong];
/// A node that does not range this long after its last fault counts as hung. An idle node may notice a
/// failed radio only at its next calibration.
const RECOVERY_LIMIT: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug)]
enum Work {
    Range,
    Locate,
    Throughput,
    Sniff,
    Requests,
}

struct Soak {
    network: Network,
    timing: Timing,
    random: ChaCha8Rng,
    faults: Faults,
    ranges: Ranges,
    slowest_recovery: Duration,
}

pub fn run(firmware: &Firmware, time: Duration, seed: u64) -> Result<String> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    // The fast timing may fail under a quirk, and would then never recover.
    let quirks =
        if firmware.timing == Timing::Safe { faults::quirks(&mut random) } else { Default::default() };
    let chips =
        quirks.iter().map(|names| Chip::with_quirks(names.iter().copied())).collect::<Result<Vec<_>, _>>()?;
    let quirk_lines = faults::describe_quirks(&quirks);
    let setup = Setup {
        site: sites::room(NODES.len()),
        chips: &chips,
        seed,
        baud: Baud::default(),
        light_sensors: true,
    };
    let mut soak = Soak {
        network: Network::start(firmware, setup)?,
        timing: firmware.timing,
        random,
        faults: Faults::default(),
        ranges: Ranges::default(),
        slowest_recovery: Duration::ZERO,
    };
    let turns =
        [Work::Range, Work::Locate, Work::Throughput, Work::Range, Work::Requests, Work::Locate, Work::Sniff];
    for work in turns.into_iter().cycle() {
        let started = soak.network.emulator.now();
        if started.elapsed() >= time {
            break;
        }
        let outcome = soak.phase(work).and_then(|()| soak.recover());
        // An incident is more likely the cause than the effect.
        soak.network
            .check_incidents()
            .and(outcome)
            .wrap_err(format!("in the phase of {work:?} from {started}\n{quirk_lines}"))?;
    }

    let ram = soak.network.ram_use();
    let report = format!(
        "{:.0} emulated seconds with seed {seed} in the {} timing: no hang, and no rule of the radio broken\n\
         Ranges: {} ok, all within 5 cm; {} failed with a cause\n\
         Faults: {}\n\
         Slowest recovery: {:.1} s\n\
         RAM: {} bytes, of which {} are stack\n\
         {quirk_lines}",
        soak.network.emulator.now().elapsed().as_secs_f64(),
        firmware.timing,
        soak.ranges.good,
        soak.ranges.failed,
        soak.faults,
        soak.slowest_recovery.as_secs_f64(),
        ram.total(),
        ram.stack,
    );
    ensure!(ram.total() <= RAM_BUDGET, "RAM is over its budget of {RAM_BUDGET} bytes\n{report}");
    Ok(report)
}

impl Soak {
    /// A second or three of one kind of work.
    fn phase(&mut self, work: Work) -> Result<()> {
        self.network.emulator.air().conditions_mut().loss = self.pick(&[0.0, 0.05, 0.2, 0.2, 0.4]);
        tolerate_refusal(self.start(work))?;
        for _ in 0..self.random.random_range(20..60) {
            self.faults.inject(&mut self.network, &mut self.random);
            if matches!(work, Work::Requests) {
                tolerate_refusal(self.short_request())?;
            }
            self.collect(SLICE)?;
        }
        Ok(())
    }

    fn start(&mut self, work: Work) -> Result<(), HostError> {
        let (method, peer) = (self.pick(&METHODS), self.pick(&NODES[1..]));
        let network = &mut self.network;
        match work {
            Work::Range => network.range(method, &[BASE], &[peer]),
            Work::Locate => network.range(method, &[TAG, peer], &ANCHORS),
            Work::Throughput => {
                let (size, acknowledged) = (self.random.random_range(1..=128), self.random.random());
                let job = ThroughputJob {
                    to: peer,
                    size,
                    acknowledged,
                    count: u32::MAX,
                    duration: Micros(3_000_000),
                };
                network.request(Command::Blast { job }).map(drop)
            }
            Work::Sniff => network.request(Command::Sniff { snap: self.random.random() }).map(drop),
            Work::Requests => network.request(Command::Listen).map(drop),
        }
    }

    /// One of the short requests.
    fn short_request(&mut self) -> Result<(), HostError> {
        let (peer, number) = (self.pick(&NODES[1..]), self.random.random());
        let data = &[0xA5; 100][..self.random.random_range(0..=100)];
        let network = &mut self.network;
        match self.random.random_range(0..8) {
            0 => network.request(Command::Discover { audience: Audience::Everyone, window_ms: 30 }).map(drop),
            1 => network.request(Command::MeasureEnergy { samples: 4 }).map(drop),
            2 => network.request(Command::Status).map(drop),
            3 => network.send(peer, Message::Leds { token: number, clear: 0, flip: number as u8 }),
            4 => {
                let mut settings = Settings::new(BASE, Role::Anchor);
                (settings.sensor, settings.dark_lux, settings.timing) =
                    (Some(SENSOR_PINS), number, self.timing);
                network.request(Command::WriteSettings { settings }).map(drop)
            }
            _ => network.send(peer, Message::Ping { sequence: number, data }),
        }
    }

    /// With the faults over, each node must answer on its serial port, and range to all the others.
    fn recover(&mut self) -> Result<()> {
        let started = self.network.emulator.now();
        self.network.emulator.air().conditions_mut().loss = 0.0;
        self.network.request(Command::Release)?;
        self.collect(faults::LONGEST_OUTAGE)?;
        for node in &NODES[1..] {
            Host::connect(&mut self.network.emulator, *node)?
                .request(&mut self.network.emulator, Command::Release)?;
        }
        loop {
            tolerate_refusal(self.network.range(Method::ThreeWayA, &[BASE], &NODES[1..]))?;
            if self.collect(SLICE)? > 0 {
                break;
            } else if self.network.emulator.now() - started > RECOVERY_LIMIT {
                bail!("a node still does not range {} s after the last fault", RECOVERY_LIMIT.as_secs());
            }
        }
        self.slowest_recovery = self.slowest_recovery.max(self.network.emulator.now() - started);
        self.network.request(Command::Stop)?;
        Ok(())
    }

    /// Lets time pass, and returns the number of whole rounds.
    fn collect(&mut self, time: Duration) -> Result<u64> {
        let ranges = self.network.collect_ranges(time)?;
        self.ranges.good += ranges.good;
        self.ranges.failed += ranges.failed;
        Ok(ranges.whole_rounds())
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        faults::pick(&mut self.random, choices)
    }
}

/// A node whose radio has just failed may say no. It may not be silent.
fn tolerate_refusal(outcome: Result<(), HostError>) -> Result<(), HostError> {
    if matches!(outcome, Err(HostError::Refused(..))) { Ok(()) } else { outcome }
}
