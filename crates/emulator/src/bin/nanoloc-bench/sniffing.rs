//! Finds the highest steady rate of frames that the sniffer passes on without a drop.

use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::ensure;
use nanoloc_emulator::{BusEvent, RamUse};
use nanoloc_protocol::link::{Command, Record};
use nanoloc_sim::Time;
use nanoloc_sim::air::Frame;

use crate::network::Network;
use crate::sites::{ANCHORS, BASE};

const PAYLOAD_BYTES: usize = 12;
/// A frame is 354 µs long, and a radio leaves 24 µs before each.
pub const AIR_LIMIT: u32 = 1_000_000 / 378;
const SHORT_TRIAL: Duration = Duration::from_secs(1);
/// For the last records to leave the serial line.
const DRAINING: Duration = Duration::from_millis(50);

/// The radio is deaf from just before a write to this register until the tuning that it starts is over.
const OSCILLATOR_TARGET: u8 = 0x1D;
const DEAF_BEFORE_TUNING: Duration = Duration::from_millis(1);
const DEAF_FROM_TUNING: Duration = Duration::from_millis(7);

pub struct Trial {
    pub seen: u64,
    /// Frames that did not reach the host, though the radio was not being tuned.
    dropped: usize,
}

/// The rate, and the most RAM used on the way to it. Each trial starts a new network.
pub fn highest_rate(start_network: impl Fn() -> Result<Network>, time: Duration) -> Result<(u32, RamUse)> {
    let mut ram = RamUse::default();
    let mut keeps_up = |rate, time| -> Result<bool> {
        let mut network = start_network()?;
        let trial = offer(&mut network, rate, time)?;
        network.check_incidents()?;
        ram = ram.max(network.ram_use());
        Ok(trial.dropped == 0)
    };
    let (mut rate, mut too_fast) = (0, AIR_LIMIT + 1);
    while too_fast - rate > 1 {
        let middle = rate.midpoint(too_fast);
        if keeps_up(middle, time.min(SHORT_TRIAL))? { rate = middle } else { too_fast = middle }
    }
    // The queues hide a small excess for a second, so the rate must hold for the whole time.
    while rate > 0 && !keeps_up(rate, time)? {
        rate -= rate.div_ceil(100);
    }
    ensure!(rate > 0, "the sniffer drops frames at any rate");
    Ok((rate, ram))
}

/// Puts numbered frames on the air, `rate` a second, between two stations that take turns to send.
pub fn offer(network: &mut Network, rate: u32, time: Duration) -> Result<Trial> {
    network.request(Command::Sniff { snap: u8::MAX })?;
    network.emulator.run_for(Duration::from_millis(5));
    let (start, radio) = (network.emulator.now(), network.emulator[BASE].radio());
    let sent_at = |number: u32| start + Duration::from_secs(number.into()) / rate;
    let frames = (time.as_secs_f64() * f64::from(rate)) as u32;
    for number in 0..frames {
        let [from, to] = [number, number + 1].map(|turn| ANCHORS[1 + turn as usize % 2].0);
        network.emulator.air().inject(radio, sent_at(number), Frame::data(from, to, &payload(number)));
    }

    network.emulator[BASE].start_trace();
    let mut seen = vec![false; frames as usize];
    network.host.listen(&mut network.emulator, time + DRAINING, |record| {
        if let Record::Frame { payload: heard, .. } = record
            && let Some(number) = heard.first_chunk().map(|bytes| u32::from_le_bytes(*bytes))
            && number < frames
        {
            seen[number as usize] |= heard == payload(number);
        }
    });

    let tunings = tunings(network.emulator[BASE].trace());
    let deaf = |at: Time| {
        tunings.iter().any(|&tuning| tuning < at + DEAF_BEFORE_TUNING && at < tuning + DEAF_FROM_TUNING)
    };
    let dropped = (0..frames).filter(|&number| !seen[number as usize] && !deaf(sent_at(number))).count();
    Ok(Trial { seen: seen.iter().filter(|&&seen| seen).count() as u64, dropped })
}

fn payload(number: u32) -> [u8; PAYLOAD_BYTES] {
    std::array::from_fn(|index| number.to_le_bytes()[index % 4] ^ (index / 4 * 0x55) as u8)
}

fn tunings(trace: &[(Time, BusEvent)]) -> Vec<Time> {
    let starts = trace.windows(3).filter_map(|events| match events {
        [
            (at, BusEvent::Selected),
            (_, BusEvent::Byte { sent: 0x80.., .. }),
            (_, BusEvent::Byte { sent: OSCILLATOR_TARGET, .. }),
        ] => Some(*at),
        _ => None,
    });
    starts.collect()
}
