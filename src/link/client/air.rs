//! Reaching other nodes through the attached one.

use std::collections::BTreeMap;
use std::time::Duration;

use na5tr1::{Flags, MAX_PAYLOAD};
use nanoloc_protocol::air::{Audience, MESSAGE, Message};
use nanoloc_protocol::link::{Command, Refusal};
use nanoloc_protocol::{Address, Wire};

use super::Client;
use super::line::Line;
use crate::link::{Error, Event, Peer, Result, Sent};

/// Longer than fourteen repeats of the longest frame on the slowest channel, after a change of settings.
const SEND_TIME: Duration = Duration::from_millis(400);
/// Discovery ends when this many calls in a row bring nobody new.
const QUIET_CALLS: usize = 2;
const MAX_CALLS: usize = 12;

impl Client {
    /// Queues a frame, and returns the id that its [`Event::Sent`] will bear.
    /// One can wait while another is on the air; a third is refused as busy.
    pub fn send(&mut self, to: Address, flags: Flags, payload: &[u8]) -> Result<u8> {
        self.attend(|client| client.line.send(to, flags, payload))
    }

    /// Like [`send`](Self::send), for one of our messages.
    pub fn send_message(&mut self, to: Address, message: &Message<'_>) -> Result<u8> {
        self.attend(|client| client.line.send_message(to, message))
    }

    /// Sends a message and waits for its fate, which is `None` if the record of it was lost.
    pub fn deliver(&mut self, to: Address, message: &Message<'_>) -> Result<Option<Sent>> {
        self.attend(|client| client.line.deliver(to, message))
    }

    /// The nodes in reach, by address. A board on the vendor's firmware does not announce itself.
    pub fn discover(&mut self, audience: Audience) -> Result<Vec<Peer>> {
        self.attend(|client| client.line.discover(audience))
    }
}

impl Line {
    pub(super) fn discover(&mut self, audience: Audience) -> Result<Vec<Peer>> {
        let mut found = BTreeMap::new();
        let mut quiet = 0;
        for _ in 0..MAX_CALLS {
            let known = found.len();
            let window_ms = u8::try_from(60 + 6 * known).unwrap_or(u8::MAX);
            self.request(&Command::Discover { audience, window_ms })?;
            self.events.retain(|event| match event {
                Event::Found(peer) => {
                    found.insert(peer.address, *peer);
                    false
                }
                _ => true,
            });
            quiet = if found.len() == known { quiet + 1 } else { 0 };
            if quiet == QUIET_CALLS {
                break;
            }
        }
        Ok(found.into_values().collect())
    }

    fn send(&mut self, to: Address, flags: Flags, payload: &[u8]) -> Result<u8> {
        self.request(&Command::Send { to, flags, payload })?;
        Ok(self.last_id())
    }

    fn send_message(&mut self, to: Address, message: &Message<'_>) -> Result<u8> {
        let mut buffer = [0; MAX_PAYLOAD];
        self.send(to, MESSAGE, message.emit(&mut buffer).ok_or(Error::Refused(Refusal::Invalid))?)
    }

    pub(super) fn deliver(&mut self, to: Address, message: &Message<'_>) -> Result<Option<Sent>> {
        let id = self.while_busy(|line| line.send_message(to, message))?;
        self.wait_for(SEND_TIME, |event| match event {
            Event::Sent(sent) if sent.id == id => Some(*sent),
            _ => None,
        })
    }
}
