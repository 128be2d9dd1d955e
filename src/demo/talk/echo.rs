//! Somebody to talk to in a simulation.

use std::time::Duration;

use nanoloc_link::{Client, Result};
use nanoloc_protocol::Address;

use super::chat::{Chat, Event};
use super::endpoint::{Endpoint, Options};
use super::pipe::Pipe;
use super::station::Station;
use super::text::harmless;
use crate::simulated::Neighbour;

enum Mode {
    Chat(Box<Chat>),
    Pipe(Box<Pipe>),
}

/// The host of another node, which sends back what it gets.
pub struct Echo {
    station: Station,
    mode: Mode,
}

impl Echo {
    /// A client for the first of `others` that can answer as `peer`, on the settings of `caller`.
    pub(crate) fn attach(others: Vec<Neighbour>, peer: Address, caller: &Client) -> Result<Option<Client>> {
        let can_answer =
            |other: &Neighbour| !other.node.stock_demo && (peer.is_broadcast() || other.node.address == peer);
        let Some(other) = others.into_iter().find(can_answer) else { return Ok(None) };
        let mut client = Client::open(other.port)?;
        client.set_reconnect(true);
        caller.timing().map(|timing| client.set_timing(timing)).transpose()?;
        client.tune(caller.radio(), &[])?;
        Ok(Some(client))
    }

    /// Repeats each line of a chat.
    pub fn chat(client: Client, options: &Options) -> Result<Self> {
        Ok(Self { station: Station::new(client)?, mode: Mode::Chat(Chat::new(options).into()) })
    }

    /// Returns a stream.
    pub fn pipe(client: Client, options: &Options) -> Result<Self> {
        Ok(Self {
            station: Station::new(client)?,
            mode: Mode::Pipe(Pipe::new(Duration::ZERO, options).into()),
        })
    }

    /// Sends a listener a greeting as a stream.
    pub fn greeting(client: Client, options: &Options) -> Result<Self> {
        let own = client.address();
        let mut pipe = Pipe::new(Duration::ZERO, options);
        pipe.push(format!("Hello from simulated node {own}.\n").as_bytes());
        pipe.close();
        Ok(Self { station: Station::new(client)?, mode: Mode::Pipe(pipe.into()) })
    }

    /// Answers what has come. Call it often.
    pub fn poll(&mut self) -> Result<()> {
        let endpoint: &mut dyn Endpoint = match &mut self.mode {
            Mode::Chat(chat) => {
                for event in chat.take_events() {
                    if let Event::Heard { text, .. } = event {
                        chat.say(&format!("you said: {}", harmless(&text)));
                    }
                }
                &mut **chat
            }
            Mode::Pipe(pipe) => {
                if pipe.wants_input() {
                    let bytes = pipe.take_output().unwrap_or_default();
                    pipe.push(&bytes);
                    pipe.written();
                    if pipe.transfer().arrival.is_some_and(|arrival| arrival.complete) {
                        pipe.close();
                    }
                }
                &mut **pipe
            }
        };
        self.station.step(endpoint, Duration::ZERO).map(drop)
    }
}
