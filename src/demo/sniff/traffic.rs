//! Something for a sniffer to hear in a simulation.

use std::time::Duration;

use nanoloc_link::{Client, Result, check_ranging};
use nanoloc_protocol::air::Message;
use nanoloc_protocol::link::{Command, RangeJob};
use nanoloc_protocol::{Address, Method, Micros, Role};

use crate::simulated::Neighbour;

const INTERVAL: Duration = Duration::from_millis(250);
/// A range, a ping, a range and a line of chat.
const PHASES: u16 = 4;
const RANGE_ONCE: RangeJob = RangeJob {
    method: Method::ThreeWayA,
    interval: Micros(0),
    cycles: 1,
    attempts: 1,
    skip_silent: false,
    let_tags_sleep: false,
};

/// The host of another node, which has it range to a peer, ping one and say hello, in turn.
pub struct Traffic {
    client: Client,
    peers: Vec<Address>,
    turn: u16,
    due: Duration,
}

impl Traffic {
    /// With no peers, or on settings that cannot range, the node only pings and says hello.
    pub fn new(mut client: Client, peers: Vec<Address>) -> Result<Self> {
        client.request(Command::SetAskers { askers: [client.address()][..].into() })?;
        Ok(Self { due: client.now() + INTERVAL, client, peers, turn: 0 })
    }

    /// Where no node sends by itself, sets a tag, or else the last node, to work on the sniffer's settings.
    pub(crate) fn among(mut others: Vec<Neighbour>, sniffer: &Client) -> Result<Option<Self>> {
        let nodes = || others.iter().map(|other| &other.node);
        let busy =
            nodes().any(|node| if node.stock_demo { node.peer.is_some() } else { node.role == Role::Pinger });
        let able = nodes().enumerate().filter(|(_, node)| !busy && !node.stock_demo && node.off.is_empty());
        let Some((talker, _)) = able.max_by_key(|(_, node)| node.role == Role::Tag) else { return Ok(None) };
        let mut client = Client::open(others.remove(talker).port)?;
        let peers: Vec<_> = others.iter().map(|other| other.node.address).collect();
        if sniffer.borrows_peers() {
            sniffer.timing().map(|timing| client.set_timing(timing)).transpose()?;
            client.tune(sniffer.radio(), &peers)?;
        }
        Self::new(client, peers).map(Some)
    }

    /// The time in which it sends every kind of frame that it ever will, to every peer.
    pub(crate) fn period(&self) -> Duration {
        INTERVAL * u32::from(PHASES) * self.peers.len() as u32
    }

    /// Takes the next turn if it is due. Call it often.
    pub fn poll(&mut self) -> Result<()> {
        while self.client.poll(Duration::ZERO)?.is_some() {}
        if self.client.now() < self.due {
            return Ok(());
        }
        self.due = self.client.now() + INTERVAL;
        let (sequence, phase) = (self.turn / PHASES, self.turn % PHASES);
        let peer = usize::from(self.turn).checked_rem(self.peers.len()).map(|index| self.peers[index]);
        self.turn = self.turn.wrapping_add(1);
        self.client.request(Command::Stop)?;
        let (to, message) = match (phase, peer) {
            (0 | 2, Some(peer)) if check_ranging(&self.client.radio()).is_ok() => {
                self.client.request(Command::SetPeers { peers: [peer][..].into() })?;
                return self.client.request(Command::Range { job: RANGE_ONCE }).map(drop);
            }
            (3, _) => (None, Message::Chat { sequence, text: b"hello from the simulator" }),
            _ => (peer, Message::Ping { sequence, data: b"nanoLOC" }),
        };
        self.client.send_message(to.unwrap_or(Address::BROADCAST), &message).map(drop)
    }
}
