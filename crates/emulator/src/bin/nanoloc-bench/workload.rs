//! The work behind each row of the table.

use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::{OptionExt, ensure};
use nanoloc_formats::site::Chip;
use nanoloc_protocol::link::{Baud, Command, Record, ThroughputJob};
use nanoloc_protocol::{Address, Method, Micros};

use crate::network::{ANCHORS, BASE, Firmware, Network, Setup, TAG, TAGS};
use crate::sniffing;

const PEER: Address = ANCHORS[1];
/// The share of frames and acknowledgements that the lossy rows lose.
const LOSS: f64 = 0.05;
const PAYLOAD_BYTES: u8 = 128;
/// The rate at which `profile` and `trace` offer frames to the sniffer.
const INSPECTED_FRAME_RATE: u32 = 400;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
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
    /// Tags 17 to 20 take turns at that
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
    /// The nodes that it needs, started and idle, with no quirks.
    pub fn network(self, firmware: &Firmware, baud: Baud) -> Result<Network> {
        let nodes = match self {
            Self::Sniff => 1,
            Self::Location => 5,
            Self::TagsThreeWayA | Self::TagsPingPong | Self::LossyTagsPingPong => 8,
            _ => 2,
        };
        Network::start(
            firmware,
            Setup { chips: &vec![Chip::default(); nodes], seed: 0, baud, light_sensors: false },
        )
    }

    /// The node whose speed matters most.
    pub fn bottleneck(self) -> Address {
        if self == Self::Location { TAG } else { BASE }
    }

    pub fn run(self, network: &mut Network, time: Duration) -> Result<Measured> {
        if matches!(self, Self::LossyThreeWayA | Self::LossyTagsPingPong) {
            network.emulator.air().conditions_mut().loss = LOSS;
        }
        let measured = match self {
            Self::ThreeWayA | Self::LossyThreeWayA => ranges(network, Method::ThreeWayA, time),
            Self::ThreeWayB => ranges(network, Method::ThreeWayB, time),
            Self::PingPong => ranges(network, Method::PingPong, time),
            Self::Goodput => goodput(network, time),
            Self::Location => rounds(network, Method::ThreeWayA, &[TAG], time),
            Self::TagsThreeWayA => rounds(network, Method::ThreeWayA, &TAGS, time),
            Self::TagsPingPong | Self::LossyTagsPingPong => rounds(network, Method::PingPong, &TAGS, time),
            Self::Sniff => {
                Ok(Measured::over(time, sniffing::offer(network, INSPECTED_FRAME_RATE, time)?.seen))
            }
        };
        network.check_incidents()?;
        measured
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

fn rounds(network: &mut Network, method: Method, tags: &[Address], time: Duration) -> Result<Measured> {
    network.range(method, tags, &ANCHORS)?;
    Ok(Measured::over(time, network.collect_ranges(time)?.whole_rounds))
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
