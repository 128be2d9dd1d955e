//! Round trips to another node.

use std::time::Duration;

use na5tr1::MAX_PAYLOAD;
use nanoloc_link::{Client, Result, Time};
use nanoloc_protocol::Address;
use nanoloc_protocol::air::{Message, fill_test_payload};

use super::request::{REPLY_TIMEOUT, await_message};

/// The most data in a ping, after the tag and the sequence number.
pub const MAX_SIZE: u8 = MAX_PAYLOAD as u8 - 3;

/// Why a ping has no round-trip time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Miss {
    /// The peer's radio did not acknowledge.
    NoAck,
    /// No answer came in time.
    NoReply,
    /// The answer had other data.
    Corrupt,
    /// The attached board was lost, or its record of the send was.
    LinkLost,
}

impl Miss {
    /// The word for it in the `status` column.
    pub fn name(self) -> &'static str {
        match self {
            Self::NoAck => "no_ack",
            Self::NoReply => "no_reply",
            Self::Corrupt => "corrupt",
            Self::LinkLost => "link_lost",
        }
    }
}

/// One ping.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Echo {
    /// When it was handed to the radio.
    pub time: Time,
    /// How often the radio repeated it.
    pub retries: u8,
    /// From then to the end of the answer, on the node's clock, so the serial line has no part in it.
    pub round_trip: Result<Duration, Miss>,
}

/// Sends one ping with `size` bytes, and waits up to `timeout` for its answer. The node must be listening.
pub fn ping(client: &mut Client, peer: Address, number: u64, size: u8, timeout: Duration) -> Result<Echo> {
    let unknown = Echo { time: client.time(), retries: 0, round_trip: Err(Miss::LinkLost) };
    let outcome = exchange(client, peer, number, size, timeout);
    Ok(client.unless_interrupted(outcome)?.flatten().unwrap_or(unknown))
}

fn exchange(
    client: &mut Client,
    peer: Address,
    number: u64,
    size: u8,
    timeout: Duration,
) -> Result<Option<Echo>> {
    let mut ours = vec![0; size.into()];
    fill_test_payload(number as u32, &mut ours);
    let Some(sent) = client.deliver(peer, &Message::Ping { sequence: number as u16, data: &ours })? else {
        return Ok(None);
    };
    // With only the acknowledgements lost, the answer still comes.
    let wait = if sent.delivered { timeout } else { timeout.min(REPLY_TIMEOUT) };
    let answer = await_message(client, peer, wait, |frame, message| match message {
        Message::Pong { sequence, data } if sequence == number as u16 => {
            Some(if data == ours { Ok(frame.time.since(sent.time)) } else { Err(Miss::Corrupt) })
        }
        _ => None,
    })?;
    let silence = if sent.delivered { Miss::NoReply } else { Miss::NoAck };
    let round_trip = answer.filter(|answer| !answer.is_ok_and(|time| time > timeout)).unwrap_or(Err(silence));
    Ok(Some(Echo { time: sent.time, retries: sent.retries, round_trip }))
}

/// The counts and times of a run of pings.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Statistics {
    /// Pings sent.
    pub sent: u64,
    /// Pings answered.
    pub received: u64,
    extremes: Option<(f64, f64)>,
    sum: f64,
    sum_of_squares: f64,
}

impl Statistics {
    /// Counts a ping.
    pub fn record(&mut self, echo: &Echo) {
        self.sent += 1;
        let Ok(round_trip) = echo.round_trip else { return };
        let ms = round_trip.as_secs_f64() * 1e3;
        let (least, greatest) = self.extremes.unwrap_or((ms, ms));
        self.extremes = Some((least.min(ms), greatest.max(ms)));
        self.received += 1;
        self.sum += ms;
        self.sum_of_squares += ms * ms;
    }

    /// The share of pings with no answer.
    pub fn loss(&self) -> f64 {
        (self.sent - self.received) as f64 / self.sent.max(1) as f64
    }

    /// The least, mean and greatest round trip and their standard deviation, in milliseconds.
    pub fn round_trips_ms(&self) -> Option<[f64; 4]> {
        let (least, greatest) = self.extremes?;
        let mean = self.sum / self.received as f64;
        let variance = self.sum_of_squares / self.received as f64 - mean * mean;
        Some([least, mean, greatest, variance.max(0.0).sqrt()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn misses_count_as_loss_and_not_as_time() {
        let mut statistics = Statistics::default();
        assert_eq!((statistics.loss(), statistics.round_trips_ms()), (0.0, None));
        for round_trip in [Ok(1), Err(Miss::NoAck), Ok(3), Err(Miss::Corrupt)] {
            let round_trip = round_trip.map(Duration::from_secs);
            statistics.record(&Echo { time: Time::ZERO, retries: 0, round_trip });
        }
        assert_eq!((statistics.loss(), statistics.round_trips_ms()), (0.5, Some([1e3, 2e3, 3e3, 1e3])));
    }
}
