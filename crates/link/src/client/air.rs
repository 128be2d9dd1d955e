//! Reaching other nodes through the attached one: sending and discovery, on top of a connection.

use std::collections::BTreeMap;
use std::time::Duration;

use na5tr1::{Flags, MAX_PAYLOAD};
use nanoloc_protocol::air::{Audience, MESSAGE, Message};
use nanoloc_protocol::link::{Command, Refusal};
use nanoloc_protocol::{Address, Wire};

use super::connection::Connection;
use crate::error::{Error, Result};
use crate::event::{Event, Peer, Sent};

/// Longer than fourteen repeats of the longest frame on the slowest channel, after a change of settings.
const SEND_TIMEOUT: Duration = Duration::from_millis(400);
/// Discovery ends when this many requests in a row bring nobody new.
const QUIET_DISCOVERIES: usize = 2;
const MAX_DISCOVERIES: usize = 12;

impl Connection {
    pub fn discover(&mut self, audience: Audience) -> Result<Vec<Peer>> {
        let mut found = BTreeMap::new();
        let mut quiet = 0;
        for _ in 0..MAX_DISCOVERIES {
            let known = found.len();
            let window_ms = u8::try_from(60 + 6 * known).unwrap_or(u8::MAX);
            self.request(&Command::Discover { audience, window_ms })?;
            found.extend(self.inbox_mut().take_found().into_iter().map(|peer| (peer.address, peer)));
            quiet = if found.len() == known { quiet + 1 } else { 0 };
            if quiet == QUIET_DISCOVERIES {
                break;
            }
        }
        Ok(found.into_values().collect())
    }

    pub fn send(&mut self, to: Address, flags: Flags, payload: &[u8]) -> Result<u8> {
        self.request(&Command::Send { to, flags, payload })?;
        Ok(self.last_id())
    }

    pub fn send_message(&mut self, to: Address, message: &Message<'_>) -> Result<u8> {
        let mut buffer = [0; MAX_PAYLOAD];
        self.send(to, MESSAGE, message.emit(&mut buffer).ok_or(Error::Refused(Refusal::Invalid))?)
    }

    pub fn deliver(&mut self, to: Address, message: &Message<'_>) -> Result<Option<Sent>> {
        let id = self.while_busy(|connection| connection.send_message(to, message))?;
        self.wait_for(SEND_TIMEOUT, |event| match event {
            Event::Sent(sent) if sent.id == id => Some(*sent),
            _ => None,
        })
    }
}
