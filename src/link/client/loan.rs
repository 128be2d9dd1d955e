//! Radio settings for one run, with the peers borrowed to match.

use std::collections::BTreeSet;
use std::time::Duration;

use nanoloc_protocol::air::{self, Audience, Message};
use nanoloc_protocol::link::Command;
use nanoloc_protocol::{Address, RadioSettings};

use super::Client;
use super::line::Line;
use crate::link::time::span;
use crate::link::{Event, Result};

/// How often a peer is called before it counts as absent.
const CALLS: usize = 3;
/// How often a peer that does not answer on the new settings is looked for on the stored ones.
const TRIPS: usize = 2;
const PONG_TIME: Duration = Duration::from_millis(20);
/// Marks the pings that check a loan.
const CHECK: Message<'static> = Message::Ping { sequence: u16::MAX, data: &[] };
const CHECKED: Message<'static> = Message::Pong { sequence: u16::MAX, data: &[] };

#[derive(Clone)]
pub struct Loan {
    pub radio: RadioSettings,
    peers: Vec<Address>,
}

impl Client {
    /// Uses other radio settings until the client is dropped, on the attached node and on `peers`, and
    /// returns those that do not answer there. [`Address::BROADCAST`] borrows everyone who announces itself, unchecked.
    ///
    /// Nothing is stored: each peer goes back by itself three seconds after it last heard this node.
    /// With peers, the node is left listening. No job may be running.
    pub fn tune(&mut self, radio: RadioSettings, peers: &[Address]) -> Result<Vec<Address>> {
        let (stored, present) = (self.settings.radio, self.radio());
        if self.loan.is_none() && radio == stored {
            return Ok(Vec::new());
        }
        let peers: Vec<_> = peers.iter().copied().filter(|&peer| peer != self.address()).collect();
        self.attend(|client| {
            client.loan = Some(Loan { radio, peers: peers.clone() });
            if present != stored {
                if client.line.borrow(present, radio, &peers)?.is_empty() {
                    return Ok(Vec::new());
                }
                // Some peer did not follow. Left alone, they all go home, where they can be fetched.
                client.line.request(&Command::Tune { radio: stored, hold_peers: false })?;
                client.line.pause(span(air::LEASE) + 2 * span(air::RETUNE_TIME))?;
            }
            client.borrow_again()
        })
    }

    /// Whether the radio settings in force are not the stored ones.
    pub fn is_tuned(&self) -> bool {
        self.radio() != self.settings.radio
    }

    /// Fetches `peers` from the stored settings to this run's, as after their reset.
    pub(in crate::link) fn fetch(&mut self, peers: &[Address]) -> Result<()> {
        let Some(loan) = &mut self.loan else { return Ok(()) };
        for peer in peers {
            if !loan.peers.contains(peer) {
                loan.peers.push(*peer);
            }
        }
        self.attend(|client| client.line.invite(client.settings.radio, client.radio(), peers))
    }

    pub(super) fn borrow_again(&mut self) -> Result<Vec<Address>> {
        let Some(Loan { radio, peers: mut missing }) = self.loan.clone() else { return Ok(Vec::new()) };
        self.line.request(&Command::Stop)?;
        for _ in 0..TRIPS {
            missing = self.line.borrow(self.settings.radio, radio, &missing)?;
            if missing.is_empty() {
                break;
            }
        }
        Ok(missing)
    }
}

impl Line {
    /// Takes `peers` along from one set of settings to another, and returns those that did not arrive.
    fn borrow(&mut self, from: RadioSettings, to: RadioSettings, peers: &[Address]) -> Result<Vec<Address>> {
        self.invite(from, to, peers)?;
        let mut missing = Vec::new();
        for &peer in peers.iter().filter(|peer| !peer.is_broadcast()) {
            if !self.answers(peer)? {
                missing.push(peer);
            }
        }
        Ok(missing)
    }

    /// A peer that does not acknowledge may have moved already, so that alone is no failure.
    fn invite(&mut self, from: RadioSettings, to: RadioSettings, peers: &[Address]) -> Result<()> {
        if peers.is_empty() {
            return self.request(&Command::Tune { radio: to, hold_peers: false }).map(drop);
        }
        self.request(&Command::Tune { radio: from, hold_peers: true })?;
        let mut nodes = BTreeSet::from_iter(peers.iter().copied());
        if nodes.remove(&Address::BROADCAST) {
            nodes.extend(self.discover(Audience::Everyone)?.iter().map(|peer| peer.address));
        }
        let acknowledges = from.retries.limit().is_some();
        let mut last_visit = self.clock.latest();
        for peer in nodes {
            // Many absent peers take longer than the lease of those that have moved already.
            if self.clock.latest().since(last_visit) > span(air::LEASE) / 3 {
                self.request(&Command::Tune { radio: to, hold_peers: true })?;
                for _ in 0..CALLS {
                    self.deliver(Address::BROADCAST, &Message::Hold)?;
                }
                self.request(&Command::Tune { radio: from, hold_peers: true })?;
                last_visit = self.clock.latest();
            }
            for _ in 0..CALLS {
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
        self.events.retain(|event| !is_answer(event));
        for _ in 0..CALLS {
            let may_have_arrived = self.deliver(peer, &CHECK)?.is_none_or(|sent| sent.delivered);
            if may_have_arrived && self.wait_for(PONG_TIME, |event| is_answer(event).then_some(()))?.is_some()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
