//! A look around: who is in reach, and how busy the band is.

use na5tr1::{Frequency, LogicalChannel};
use nanoloc_protocol::air::Audience;
use nanoloc_protocol::link::{Command, Reply};
use nanoloc_protocol::{MAX_PEERS, Millimetres, RadioSettings};

use crate::client::Client;
use crate::error::{Error, Result};
use crate::event::{Notice, Peer};
use crate::limit::Limit;
use crate::ranging::{Plan, Ranging, RangingEvent, check_ranging};

/// About 0.3 s of listening, which spans a few Wi-Fi beacons.
const SAMPLES: u8 = 200;

/// The nodes in reach, each with one range to it if the radio settings allow that.
pub fn neighbours(client: Client) -> Result<Vec<(Peer, Option<Millimetres>)>> {
    neighbours_with_notices(client, drop)
}

/// Like [`neighbours`], and passes on what the user should know of those ranges.
pub fn neighbours_with_notices(
    mut client: Client,
    mut tell: impl FnMut(Notice),
) -> Result<Vec<(Peer, Option<Millimetres>)>> {
    let mut found: Vec<_> =
        client.discover(Audience::Everyone)?.into_iter().map(|peer| (peer, None)).collect();
    if check_ranging(&client.radio()).is_err() {
        return Ok(found);
    }
    for group in found.chunks_mut(MAX_PEERS) {
        let mut plan =
            Plan::measuring(vec![client.address()], group.iter().map(|(peer, _)| peer.address).collect());
        plan.limit = Limit { count: Some(1), duration: Some(std::time::Duration::from_secs(2)) };
        let mut ranging = Ranging::start(client, plan)?;
        for event in &mut ranging {
            let round = match event? {
                RangingEvent::Round(round) => round,
                RangingEvent::Notice(notice) => {
                    tell(notice);
                    continue;
                }
            };
            for (peer, distance) in group.iter_mut() {
                *distance =
                    round.ranges.iter().find(|range| range.0 == peer.address).and_then(|range| range.1.ok());
            }
        }
        client = ranging.stop()?;
    }
    Ok(found)
}

/// What the receiver heard on one channel. The chip gives no figure in dBm, only its own gain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Energy {
    /// The share of the samples that found the channel busy.
    pub busy: f64,
    /// The mean gain, 0 to 63; lower is louder.
    pub mean_gain: f64,
    /// The gain for the loudest sample.
    pub least_gain: u8,
}

/// Listens on these settings for a moment, sending nothing.
pub fn energy(client: &mut Client, radio: RadioSettings) -> Result<Energy> {
    client.tune(radio, &[])?;
    let Reply::Energy { busy, least_gain, total_gain } =
        client.request(Command::MeasureEnergy { samples: SAMPLES })?
    else {
        return Err(Error::Unexpected);
    };
    let samples = f64::from(SAMPLES);
    Ok(Energy { busy: f64::from(busy) / samples, mean_gain: f64::from(total_gain) / samples, least_gain })
}

/// `radio` on the whole band at 80 MHz, and then on each of the other frequency channels at 22 MHz.
pub fn band(radio: RadioSettings) -> impl Iterator<Item = RadioSettings> {
    (0..).map_while(Frequency::new).filter_map(move |frequency| {
        let channel = LogicalChannel::new(frequency.number().min(1))?;
        Some(RadioSettings { channel, frequency, ..radio })
    })
}
