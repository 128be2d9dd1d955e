//! Radio settings and timing for one run, which the peers take on a lease: each goes back to its stored settings by itself
//! once it stops hearing the attached node. So no failure can leave a node where nobody finds it.

use std::collections::BTreeSet;
use std::time::Duration;

use nanoloc_protocol::air::{self, Audience, Message};
use nanoloc_protocol::link::{Command, Refusal};
use nanoloc_protocol::{Address, RadioSettings, Timing};

use super::connection::Connection;
use crate::error::{Error, Result};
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
    /// With none, each node keeps its stored timing.
    timing: Option<Timing>,
    peers: Vec<Address>,
}

impl RadioLease {
    pub fn new(radio: RadioSettings, timing: Option<Timing>, peers: Vec<Address>) -> Self {
        Self { radio, timing, peers }
    }

    pub fn radio(&self) -> RadioSettings {
        self.radio
    }

    /// Brings `peers` over from the `stored` settings, unchecked, and keeps them from now on.
    pub fn add(
        &mut self,
        connection: &mut Connection,
        stored: RadioSettings,
        peers: &[Address],
    ) -> Result<()> {
        for peer in peers {
            if !self.peers.contains(peer) {
                self.peers.push(*peer);
            }
        }
        self.tell(connection, stored, peers, self.moves_radio(stored))
    }

    /// Moves everyone over from the `present` settings, and returns the peers that do not answer there.
    pub fn begin(
        &self,
        connection: &mut Connection,
        present: RadioSettings,
        stored: RadioSettings,
    ) -> Result<Vec<Address>> {
        if present != stored {
            if self.move_and_check(connection, present, &self.peers)?.is_empty() {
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
        if !self.moves_radio(stored) {
            // A ping is answered in either timing, so there is nothing to check.
            return self.tell(connection, stored, &self.peers, false).map(|()| Vec::new());
        }
        let mut missing = self.peers.clone();
        for _ in 0..RETUNE_PASSES {
            missing = self.move_and_check(connection, stored, &missing)?;
            if missing.is_empty() {
                break;
            }
        }
        Ok(missing)
    }

    /// A lease that is only for the timing leaves each peer its own power and retries.
    fn moves_radio(&self, stored: RadioSettings) -> bool {
        self.radio != stored || self.timing.is_none()
    }

    /// Takes `peers` along from other settings to the lease's, and returns those that did not arrive.
    fn move_and_check(
        &self,
        connection: &mut Connection,
        from: RadioSettings,
        peers: &[Address],
    ) -> Result<Vec<Address>> {
        self.tell(connection, from, peers, true)?;
        let mut missing = Vec::new();
        for &peer in peers.iter().filter(|peer| !peer.is_broadcast()) {
            if !connection.answers(peer)? {
                missing.push(peer);
            }
        }
        Ok(missing)
    }

    /// Gives `peers` the timing and, with `retunes`, the radio settings. One that does not acknowledge may have
    /// moved already, so that alone is no failure.
    fn tell(
        &self,
        connection: &mut Connection,
        from: RadioSettings,
        peers: &[Address],
        retunes: bool,
    ) -> Result<()> {
        let hold = |radio| Command::Tune { radio, hold_peers: true };
        if peers.is_empty() {
            return connection.request(&Command::Tune { radio: self.radio, hold_peers: false }).map(drop);
        }
        connection.request(&hold(from))?;
        let mut nodes = BTreeSet::from_iter(peers.iter().copied());
        if nodes.remove(&Address::BROADCAST) {
            nodes.extend(connection.discover(Audience::Everyone)?.iter().map(|peer| peer.address));
        }
        // The timing goes first, while the peer still hears these settings.
        let messages = [
            self.timing.map(|timing| Message::SetTiming { timing }),
            retunes.then_some(Message::Retune { radio: self.radio }),
        ];
        let acknowledges = from.retries.limit().is_some();
        let mut last_renewal = connection.node_time();
        for peer in nodes {
            // Many absent peers take longer than the lease of those that have moved already.
            if connection.node_time().since(last_renewal) > span(air::LEASE) / 3 {
                connection.request(&hold(self.radio))?;
                for _ in 0..TRIES {
                    connection.deliver(Address::BROADCAST, &Message::Hold)?;
                }
                connection.request(&hold(from))?;
                last_renewal = connection.node_time();
            }
            for message in messages.iter().flatten() {
                for _ in 0..TRIES {
                    let sent = connection.deliver(peer, message)?;
                    if acknowledges && sent.is_some_and(|sent| sent.delivered) {
                        break;
                    }
                }
            }
        }
        connection.request(&hold(self.radio))?;
        connection.pause(span(air::RETUNE_TIME))
    }
}

impl Connection {
    /// Sets the attached node's timing. Returns false if its firmware has no such command.
    pub fn set_timing(&mut self, timing: Timing) -> Result<bool> {
        match self.request(&Command::SetTiming { timing }) {
            Err(Error::Refused(Refusal::Unknown)) => Ok(false),
            outcome => outcome.map(|_| true),
        }
    }

    fn answers(&mut self, peer: Address) -> Result<bool> {
        let is_answer = |event: &Event| matches!(event, Event::Frame(frame) if frame.header.source == peer && frame.message() == Some(CHECKED));
        self.request(&Command::Listen)?;
        self.inbox_mut().retain(|event| !is_answer(event));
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
