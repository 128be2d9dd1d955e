//! What goes wrong during the soak, besides the loss of frames.

use std::fmt;
use std::time::Duration;

use nanoloc_formats::site::Chip;
use nanoloc_protocol::{Address, Quirk};
use nanoloc_sim::air::{Damage, Frame, FrameKind};
use nanoloc_sim::radio::Failure;
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::network::Network;
use crate::sites::NODES;

/// Faults are injected this often.
pub const SLICE: Duration = Duration::from_millis(50);
/// No node is still without power, or starting, this long after the last call to [`Faults::inject`].
pub const LONGEST_OUTAGE: Duration = Duration::from_millis(200);
const STRANGER: Address = Address([0xEE; 6]);

/// How many of each there have been.
#[derive(Default)]
pub struct Faults {
    noise_bursts: u32,
    malformed_frames: u32,
    resets: u32,
    radio_failures: u32,
}

impl Faults {
    /// Injects the faults of the next slice of time.
    pub fn inject(&mut self, network: &mut Network, random: &mut impl RngExt) {
        let emulator = &mut network.emulator;
        let now = emulator.now();
        if random.random_bool(0.3) {
            self.noise_bursts += 1;
            let length = pick(random, &[1, 3, 20, 300]);
            emulator[pick(random, &NODES)].send_serial(&bytes(random, length));
        }
        for _ in 0..random.random_range(0..4) {
            self.malformed_frames += 1;
            let victim = pick(random, &NODES);
            let (radio, at) = (emulator[victim].radio(), now + SLICE.mul_f64(random.random()));
            emulator.air().inject(radio, at, malformed_frame(random, victim));
        }
        if random.random_bool(0.04) {
            self.resets += 1;
            let (peer, after) = (pick(random, &NODES[1..]), SLICE.mul_f64(random.random()));
            emulator.switch_power(peer, after, false);
            emulator.switch_power(peer, after + Duration::from_millis(random.random_range(1..50)), true);
        }
        if random.random_bool(0.01) {
            self.radio_failures += 1;
            let radio = emulator[pick(random, &NODES)].radio();
            emulator.air().set_failure(radio, now, Some(pick(random, &[Failure::Stalled, Failure::Hung])));
        }
    }
}

/// The names of each node's quirks.
pub type Quirks = [Vec<&'static str>; NODES.len()];

/// Gives each node each quirk by the toss of a coin, and one of the two that exclude each other if it gets both.
pub fn quirks(random: &mut impl RngExt) -> Quirks {
    let rivals = [Quirk::SendCutsAck, Quirk::SendLostInAck].map(Quirk::name);
    NODES.map(|_| {
        let mut names: Vec<_> = Chip::quirk_names().filter(|_| random.random()).collect();
        if rivals.iter().all(|rival| names.contains(rival)) {
            let loser = pick(random, &rivals);
            names.retain(|&name| name != loser);
        }
        names
    })
}

/// A line for each node that has any.
pub fn describe_quirks(quirks: &Quirks) -> String {
    let quirky = NODES.iter().zip(quirks).filter(|(_, names)| !names.is_empty());
    quirky.map(|(node, names)| format!("Quirks of node {node}: {}\n", names.join(", "))).collect()
}

/// Any type, flags and length, often from a real node's address, and often starting like a real message.
fn malformed_frame(random: &mut impl RngExt, victim: Address) -> Frame {
    let length = pick(random, &[1, 2, 5, 11, 12, 12, 13, 40, 127, 128, 129, 600]);
    let mut payload = bytes(random, length);
    if random.random() {
        payload[0] = pick(random, &[0x00, 0x01, 0x02, 0x03, 0x04, 0x20, 0x22, 0x24, 0x30, 0x32]);
    }
    let source = if random.random() { pick(random, &NODES) } else { STRANGER };
    let any_kind = FrameKind(random.random_range(0..16));
    let any_flags = random.random_range(0..8);
    Frame {
        kind: pick(random, &[FrameKind::DATA, FrameKind::DATA, FrameKind::BROADCAST, any_kind]),
        destination: victim.0,
        source: source.0,
        flags: pick(random, &[1, 2, any_flags]),
        payload,
        damage: pick(random, &[None, None, None, None, Some(Damage::Header), Some(Damage::Payload)]),
    }
}

fn bytes(random: &mut impl RngExt, length: usize) -> Vec<u8> {
    (0..length).map(|_| random.random()).collect()
}

pub fn pick<T: Copy>(random: &mut impl RngExt, choices: &[T]) -> T {
    *choices.choose(random).expect("there is a choice")
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { noise_bursts, malformed_frames, resets, radio_failures } = self;
        write!(
            f,
            "{noise_bursts} bursts of serial noise, {malformed_frames} malformed frames, {resets} resets, \
             {radio_failures} radio failures"
        )
    }
}
