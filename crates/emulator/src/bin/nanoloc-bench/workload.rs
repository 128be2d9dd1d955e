//! The work behind each row of the table.

use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::{OptionExt, ensure};
use nanoloc_emulator::Emulator;
use nanoloc_formats::site::Site;
use nanoloc_protocol::link::{Baud, Command, Record, ThroughputJob};
use nanoloc_protocol::{Address, Method, Micros};

use crate::network::{Firmware, Network, Setup};
use crate::sites::{self, ANCHORS, BASE};
use crate::{locating, sniffing};

const PEER: Address = ANCHORS[1];
/// The share of frames and acknowledgements that the lossy rows lose.
const LOSS: f64 = 0.05;
const PAYLOAD_BYTES: u8 = 128;
/// The rate at which `profile` and `trace` offer frames to the sniffer.
const INSPECTED_FRAME_RATE: u32 = 400;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Workload {
    /// Node 1 ranges to node 2 in 3W_A
    #[value(name = "3w-a")]
    ThreeWayA,
    /// The same in 3W_B
    #[value(name = "3w-b")]
    ThreeWayB,
    /// The same in 2W_PP
    #[value(name = "2w-pp")]
    PingPong,
    /// Node 1 sends acknowledged 128-byte frames to node 2
    Goodput,
    /// Tag 17 ranges to anchors 1 to 4 in 3W_A, and reports to node 1
    Location,
    /// Tag 201 is located among 4 anchors as by `nanoloc locate`, in 3W_A
    #[value(name = "among-4")]
    Among4,
    /// The same among 16, of which the host chooses six for each round
    #[value(name = "among-16")]
    Among16,
    /// The same among 64
    #[value(name = "among-64")]
    Among64,
    /// Tags 201 to 204 take turns among 16
    #[value(name = "tags-among-16")]
    TagsAmong16,
    /// Tags 17 to 20 take turns to range to anchors 1 to 4 in 3W_A
    #[value(name = "tags-3w-a")]
    TagsThreeWayA,
    /// The same in 2W_PP
    #[value(name = "tags-2w-pp")]
    TagsPingPong,
    /// As 3w-a, in air that loses one frame in twenty
    #[value(name = "lossy-3w-a")]
    LossyThreeWayA,
    /// As tags-2w-pp, in such air
    #[value(name = "lossy-tags-2w-pp")]
    LossyTagsPingPong,
    /// Node 1 passes on other stations' 12-byte frames
    Sniff,
}

/// The result of a workload.
pub struct Measured {
    /// Ranges, kilobits, rounds or frames a second.
    pub rate: f64,
    /// Ranges, payloads, rounds or frames.
    pub count: u64,
}

impl Workload {
    fn site(self) -> Site {
        match self {
            Self::Sniff => sites::room(1),
            Self::ThreeWayA | Self::ThreeWayB | Self::PingPong | Self::Goodput | Self::LossyThreeWayA => {
                sites::room(2)
            }
            Self::Location => sites::room(5),
            Self::TagsThreeWayA | Self::TagsPingPong | Self::LossyTagsPingPong => sites::room(8),
            Self::Among4 => sites::hall(2, 1),
            Self::Among16 => sites::hall(4, 1),
            Self::Among64 => sites::hall(8, 1),
            Self::TagsAmong16 => sites::hall(4, 4),
        }
    }

    /// The nodes that it needs, started and idle, with no quirks.
    pub fn network(self, firmware: &Firmware, baud: Baud) -> Result<Network> {
        Network::start(firmware, Setup { site: self.site(), chips: &[], seed: 0, baud, light_sensors: false })
    }

    /// How long it is measured unless a time is given. Each node adds to the cost of an emulated second.
    pub fn usual_time(self) -> Duration {
        Duration::from_secs(if self.site().nodes.len() > 5 { 20 } else { 60 })
    }

    /// The node whose speed matters most.
    pub fn bottleneck(self) -> Address {
        match self.site().tags().collect::<Vec<_>>()[..] {
            [tag] => tag.address,
            _ => BASE,
        }
    }

    /// Calls `on_start` as the measured time begins, and gives the network back as the work has left it.
    pub fn run(
        self,
        mut network: Network,
        time: Duration,
        on_start: impl FnOnce(&mut Emulator),
    ) -> Result<(Measured, Network)> {
        if matches!(self, Self::LossyThreeWayA | Self::LossyTagsPingPong) {
            network.emulator.air().conditions_mut().loss = LOSS;
        }
        let job: fn(&mut Network, Duration) -> Result<Measured> = match self {
            Self::Among4 | Self::Among16 | Self::Among64 | Self::TagsAmong16 => {
                return fixes(network, time, on_start);
            }
            Self::ThreeWayA | Self::LossyThreeWayA => {
                |network, time| ranges(network, Method::ThreeWayA, time)
            }
            Self::ThreeWayB => |network, time| ranges(network, Method::ThreeWayB, time),
            Self::PingPong => |network, time| ranges(network, Method::PingPong, time),
            Self::Goodput => goodput,
            Self::Location | Self::TagsThreeWayA => |network, time| rounds(network, Method::ThreeWayA, time),
            Self::TagsPingPong | Self::LossyTagsPingPong => {
                |network, time| rounds(network, Method::PingPong, time)
            }
            Self::Sniff => frames,
        };
        on_start(&mut network.emulator);
        let measured = job(&mut network, time);
        network.check_incidents()?;
        Ok((measured?, network))
    }
}

impl Measured {
    fn over(time: Duration, count: u64) -> Self {
        Self { rate: count as f64 / time.as_secs_f64(), count }
    }
}

fn ranges(network: &mut Network, method: Method, time: Duration) -> Result<Measured> {
    network.range(method, &[BASE], &[PEER])?;
    Ok(Measured::over(time, network.collect_ranges(time)?.good))
}

fn rounds(network: &mut Network, method: Method, time: Duration) -> Result<Measured> {
    let tags = network.tags();
    network.range(method, &tags, &ANCHORS)?;
    Ok(Measured::over(time, network.collect_ranges(time)?.fair_rounds(&tags)?))
}

fn fixes(
    network: Network,
    time: Duration,
    on_start: impl FnOnce(&mut Emulator),
) -> Result<(Measured, Network)> {
    let (ranges, mut network) = locating::collect_ranges(network, time, on_start)?;
    network.check_incidents()?;
    Ok((Measured::over(time, ranges.fair_rounds(&network.tags())?), network))
}

fn frames(network: &mut Network, time: Duration) -> Result<Measured> {
    Ok(Measured::over(time, sniffing::offer(network, INSPECTED_FRAME_RATE, time)?.seen))
}

/// Counts the payloads that the receiver found right in every byte.
fn goodput(network: &mut Network, time: Duration) -> Result<Measured> {
    const TEST: u16 = 1;
    network.test_count(PEER, TEST)?;
    let duration = Micros(time.as_micros() as u32);
    let job = ThroughputJob { to: PEER, size: PAYLOAD_BYTES, acknowledged: true, count: u32::MAX, duration };
    network.request(Command::Blast { job })?;
    let started = network.emulator.now();
    let is_over = |record: Record<'_>| matches!(record, Record::Blasted { .. }).then_some(());
    network.host.wait_for(&mut network.emulator, time * 2, is_over).ok_or_eyre("the test does not end")?;
    let elapsed = (network.emulator.now() - started).max(time);

    let received = network.test_count(PEER, TEST)?;
    ensure!(received.corrupt == 0, "{} payloads arrived with wrong bytes", received.corrupt);
    let Measured { rate, count } = Measured::over(elapsed, received.delivered.into());
    Ok(Measured { rate: rate * f64::from(PAYLOAD_BYTES) * 8.0 / 1000.0, count })
}
