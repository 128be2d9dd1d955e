//! Radio settings for one run, which the peers take on a lease: each goes back to its stored settings by itself
//! once it stops hearing the attached node. So no failure can leave a node where nobody finds it.

use std::collections::BTreeSet;
use std::time::Duration;

use nanoloc_protocol::air::{self, Audience, Message};
use nanoloc_protocol::link::Command;
use nanoloc_protocol::{Address, RadioSettings};

use super::connection::Connection;
use crate::error::Result;
use crate::event::Event;
use crate::time::span;

/// How often a message goes to a peer before it counts as absent.
const TRIES: usize = 3;
/// How often a peer that does not answer on the new settings is looked for on the stored ones.
const RETUNE_PASSES: usize = 2;
const PONG_TIMEOUT: Duration = Duration::from_millis(20);
/// Marks the pings that check a lease.
const CHECK: Message<'static> = Message::Ping { sequence: u16::MAX, data: &[] };
const CHECKED: Message<'static> = Message::Pong { sequence: u16::MAX, data: &[] };

/// The settings of this run, and the peers that are to share them.
pub struct RadioLease {
    radio: RadioSettings,
    peers: Vec<Address>,
}

impl RadioLease {
    pub fn new(radio: RadioSettings, peers: Vec<Address>) -> Self {
        Self { radio, peers }
    }

    pub fn radio(&self) -> RadioSettings {
        self.radio
    }

    pub fn add(&mut self, peers: &[Address]) {
        for peer in peers {
            if !self.peers.contains(peer) {
                self.peers.push(*peer);
            }
        }
    }

    /// Moves everyone over from the `present` settings, and returns the peers that do not answer there.
    pub fn begin(
        &self,
        connection: &mut Connection,
        present: RadioSettings,
        stored: RadioSettings,
    ) -> Result<Vec<Address>> {
        if present != stored {
            if connection.retune_and_check(present, self.radio, &self.peers)?.is_empty() {
                return Ok(Vec::new());
            }
            // Some peer did not follow. Once their leases expire, all of them are on the stored settings.
            connection.request(&Command::Tune { radio: stored, hold_peers: false })?;
            connection.pause(span(air::LEASE) + 2 * span(air::RETUNE_TIME))?;
        }
        self.establish(connection, stored)
    }

    /// Like [`begin`](Self::begin), with everyone on the `stored` settings.
    pub fn establish(&self, connection: &mut Connection, stored: RadioSettings) -> Result<Vec<Address>> {
        connection.request(&Command::Stop)?;
        let mut missing = self.peers.clone();
        for _ in 0..RETUNE_PASSES {
            missing = connection.retune_and_check(stored, self.radio, &missing)?;
            if missing.is_empty() {
                break;
            }
        }
        Ok(missing)
    }
}

impl Connection {
    /// Takes `peers` along from one set of settings to another, and returns those that did not arrive.
    fn retune_and_check(
        &mut self,
        from: RadioSettings,
        to: RadioSettings,
        peers: &[Address],
    ) -> Result<Vec<Address>> {
        self.retune(from, to, peers)?;
        let mut missing = Vec::new();
        for &peer in peers.iter().filter(|peer| !peer.is_broadcast()) {
            if !self.answers(peer)? {
                missing.push(peer);
            }
        }
        Ok(missing)
    }

    /// A peer that does not acknowledge may have moved already, so that alone is no failure.
    pub fn retune(&mut self, from: RadioSettings, to: RadioSettings, peers: &[Address]) -> Result<()> {
        if peers.is_empty() {
            return self.request(&Command::Tune { radio: to, hold_peers: false }).map(drop);
        }
        self.request(&Command::Tune { radio: from, hold_peers: true })?;
        let mut nodes = BTreeSet::from_iter(peers.iter().copied());
        if nodes.remove(&Address::BROADCAST) {
            nodes.extend(self.discover(Audience::Everyone)?.iter().map(|peer| peer.address));
        }
        let acknowledges = from.retries.limit().is_some();
        let mut last_renewal = self.node_time();
        for peer in nodes {
            // Many absent peers take longer than the lease of those that have moved already.
            if self.node_time().since(last_renewal) > span(air::LEASE) / 3 {
                self.request(&Command::Tune { radio: to, hold_peers: true })?;
                for _ in 0..TRIES {
                    self.deliver(Address::BROADCAST, &Message::Hold)?;
                }
                self.request(&Command::Tune { radio: from, hold_peers: true })?;
                last_renewal = self.node_time();
            }
            for _ in 0..TRIES {
                let sent = self.deliver(peer, &Message::Retune { radio: to })?;
                if acknowledges && sent.is_some_and(|sent| sent.delivered) {
                    break;
                }
            }
        }
        self.request(&Command::Tune { radio: to, hold_peers: true })?;
        self.pause(span(air::RETUNE_TIME))
    }

    fn answers(&mut self, peer: Address) -> Result<bool> {
        let is_answer = |event: &Event| matches!(event, Event::Frame(frame) if frame.header.source == peer && frame.message() == Some(CHECKED));
        self.request(&Command::Listen)?;
        self.retain_events(|event| !is_answer(event));
        for _ in 0..TRIES {
            let may_have_arrived = self.deliver(peer, &CHECK)?.is_none_or(|sent| sent.delivered);
            if may_have_arrived
                && self.wait_for(PONG_TIMEOUT, |event| is_answer(event).then_some(()))?.is_some()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
