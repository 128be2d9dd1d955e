//! Goodput and packet errors, as the receiver counts them.
//!
//! The attached node makes and sends the payloads, and the peer checks and counts them, so neither serial line
//! has a part in the result.

use std::time::Duration;

use na5tr1::{LogicalChannel, Power};
use nanoloc_link::{self as link, Client, Event, Limit};
use nanoloc_protocol::air::{self, Message, TestCount};
use nanoloc_protocol::link::{Command, RangeJob, ThroughputJob, ThroughputResult};
use nanoloc_protocol::{Address, Micros, RadioSettings};

use super::request::{ask, settle};
use crate::interrupt;

/// The longest that one test can last.
pub const MAX_DURATION: Duration = Duration::from_micros(RangeJob::MAX_INTERVAL.0 as u64);
const COUNT_TRIES: usize = 12;
/// A test payload with a number that no test reaches.
const OPENING_PAYLOAD: [u8; 4] = u32::MAX.to_le_bytes();
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// How long a node may take to report once its test should have ended.
const REPORT_TIMEOUT: Duration = Duration::from_secs(2);

/// Why a test has no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The attached node failed.
    #[error(transparent)]
    Link(#[from] link::Error),
    /// The peer did not answer before the test.
    #[error("node {0} does not answer")]
    Absent(Address),
    /// The peer did not answer after it.
    #[error("node {0} stopped answering during the test, so its count is not known")]
    Gone(Address),
    /// The peer's count does not cover the whole test.
    #[error("node {0} lost its count during the test: it was reset, or another node began a test with it")]
    Forgot(Address),
    /// The node's own counts never came.
    #[error("the attached node's report of the test was lost on the serial line; run it again")]
    NoReport,
}

/// One test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Test {
    /// The receiver.
    pub peer: Address,
    /// The settings for both ends.
    pub radio: RadioSettings,
    /// Bytes in each payload, 1 to 128.
    pub size: u8,
    /// Wait for acknowledgements, if `radio` has them.
    pub acknowledged: bool,
    /// How many payloads to send, or for how long.
    pub limit: Limit,
}

/// The result of a [`Test`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Measurement {
    /// What was asked for.
    pub test: Test,
    /// The sender's counts.
    pub sender: ThroughputResult,
    /// The receiver's.
    pub receiver: TestCount,
}

impl Measurement {
    /// The share of payloads that never arrived whole.
    pub fn packet_error_rate(&self) -> f64 {
        f64::from(self.sender.sent.saturating_sub(self.receiver.delivered)) / f64::from(self.sender.sent)
    }

    /// The sender's time, in seconds.
    pub fn elapsed_s(&self) -> f64 {
        f64::from(self.sender.elapsed.0) / 1e6
    }

    /// Kilobits of payload a second, with each payload counted once.
    pub fn goodput_kbps(&self) -> f64 {
        f64::from(self.receiver.delivered) * f64::from(self.test.size) * 8.0 / self.elapsed_s() / 1e3
    }
}

/// A setting to step through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sweep {
    /// The 19 usable power codes, strongest first.
    Power,
    /// The four logical channels.
    Channel,
}

impl Sweep {
    /// `base` at each step.
    pub fn steps(self, base: RadioSettings) -> Vec<RadioSettings> {
        let on = |channel: LogicalChannel| RadioSettings { channel, frequency: channel.frequency(), ..base };
        match self {
            Self::Power => Power::usable().rev().map(|power| RadioSettings { power, ..base }).collect(),
            Self::Channel => (0..).map_while(LogicalChannel::new).map(on).collect(),
        }
    }
}

impl Test {
    /// Runs the test, to its limit or to Ctrl-C. `number` must differ from that of the peer's last test.
    ///
    /// Both nodes keep the test's settings until the client is tuned again or dropped. If that never happens,
    /// their leases run out.
    pub fn run(self, client: &mut Client, number: u16) -> Result<Measurement, Error> {
        client.request(Command::Listen)?;
        client.tune(self.radio, &[self.peer])?;
        let before = self.begin_count(client, number)?.ok_or(Error::Absent(self.peer))?;
        if client.radio() != self.radio {
            client.tune(self.radio, &[self.peer])?;
        }
        settle(client)?;
        let sender = self.send_payloads(client)?;
        let after = self.count(client, number)?.ok_or(Error::Gone(self.peer))?;

        let receiver = TestCount {
            delivered: after.delivered.checked_sub(before.delivered).ok_or(Error::Forgot(self.peer))?,
            duplicates: after.duplicates.saturating_sub(before.duplicates),
            corrupt: after.corrupt.saturating_sub(before.corrupt),
        };
        Ok(Measurement { test: self, sender, receiver })
    }

    /// Starts the peer's count, and raises it above zero. A peer that is reset during the test then shows a
    /// count that has fallen, and cannot be taken for one that heard nothing.
    fn begin_count(&self, client: &mut Client, number: u16) -> link::Result<Option<TestCount>> {
        let mut count = self.count(client, number)?;
        for _ in 0..COUNT_TRIES {
            if count.is_none_or(|count| count.delivered > 0) {
                break;
            }
            client.send(self.peer, air::TEST, &OPENING_PAYLOAD)?;
            settle(client)?;
            count = self.count(client, number)?;
        }
        Ok(count)
    }

    /// The peer's count. If the test's settings are too poor to ask on, it is fetched on the stored ones.
    fn count(&self, client: &mut Client, number: u16) -> link::Result<Option<TestCount>> {
        let fetch = |client: &mut Client| {
            ask(client, self.peer, &Message::CountRequest { test: number }, COUNT_TRIES, |_, message| {
                match message {
                    Message::Count { test, count } if test == number => Some(count),
                    _ => None,
                }
            })
        };
        match fetch(client)? {
            None if client.is_tuned() => {
                client.tune(client.settings().radio, &[self.peer])?;
                fetch(client)
            }
            count => Ok(count),
        }
    }

    fn send_payloads(&self, client: &mut Client) -> Result<ThroughputResult, Error> {
        let duration = self.limit.duration.unwrap_or(MAX_DURATION).min(MAX_DURATION);
        let job = ThroughputJob {
            to: self.peer,
            size: self.size,
            acknowledged: self.acknowledged,
            count: self.limit.count.and_then(|count| count.try_into().ok()).unwrap_or(u32::MAX),
            duration: Micros(duration.as_micros() as u32),
        };
        let report = |event: &Event| if let Event::Blasted(result) = event { Some(*result) } else { None };
        let (end, missed) = (client.read_clock()? + duration + REPORT_TIMEOUT, client.losses().missed);
        client.request(Command::Blast { job })?;
        // A missed record may have been the report, for which it would be vain to wait.
        while !interrupt::requested() && client.time() < end && client.losses().missed == missed {
            if let Some(result) = client.wait_for(POLL_INTERVAL, report)? {
                return Ok(result);
            }
        }
        client.request(Command::Stop)?;
        client.wait_for(REPORT_TIMEOUT, report)?.ok_or(Error::NoReport)
    }
}
