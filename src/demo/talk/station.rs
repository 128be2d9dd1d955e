//! Carrying an endpoint's frames through a node.

use std::time::Duration;

use nanoloc_link::{Client, Error, Event, Notice, Result, Time};
use nanoloc_protocol::air::MESSAGE;
use nanoloc_protocol::link::{Command, Refusal};

use super::endpoint::{Endpoint, Packet};

/// Records bring the node's time with them. When none has come for this long, the node is asked.
const CLOCK_AGE: Duration = Duration::from_millis(20);

/// A listening node.
pub struct Station {
    client: Client,
    start: Time,
    /// The node's time, and the host's when that last changed.
    clock: (Time, Duration),
    /// A packet that the node has had no room for yet.
    waiting: Option<Packet>,
    /// Whether the last step sent something, so that the next should not wait.
    busy: bool,
}

impl Station {
    /// Has the node listen.
    pub fn new(mut client: Client) -> Result<Self> {
        client.request(Command::Listen)?;
        let start = client.read_clock()?;
        Ok(Self { clock: (start, client.now()), client, start, waiting: None, busy: false })
    }

    /// The time since the start, on the node's clock.
    pub fn now(&self) -> Duration {
        self.client.time().since(self.start)
    }

    /// Waits up to `timeout` for frames, hands them to the endpoint, and sends at most one of its own.
    pub fn step(&mut self, endpoint: &mut dyn Endpoint, timeout: Duration) -> Result<Vec<Notice>> {
        let mut notices = Vec::new();
        let mut timeout = if self.busy { Duration::ZERO } else { timeout };
        while let Some(event) = self.client.poll(std::mem::take(&mut timeout))? {
            match event {
                Event::Frame(frame) => endpoint.receive(self.now(), &frame.header, &frame.payload),
                Event::Notice(notice) => notices.push(notice),
                _ => {}
            }
        }
        let outcome = self.send(endpoint).and_then(|()| self.refresh_clock());
        self.client.unless_interrupted(outcome)?;
        Ok(notices)
    }

    fn send(&mut self, endpoint: &mut dyn Endpoint) -> Result<()> {
        self.busy = false;
        let Some(packet) = self.waiting.take().or_else(|| endpoint.transmit(self.now())) else {
            return Ok(());
        };
        match self.client.send(packet.to, MESSAGE, &packet.payload) {
            Err(Error::Refused(Refusal::Busy)) => self.waiting = Some(packet),
            outcome => self.busy = outcome.map(|_| true)?,
        }
        Ok(())
    }

    fn refresh_clock(&mut self) -> Result<()> {
        if self.client.time() == self.clock.0 && self.client.now() >= self.clock.1 + CLOCK_AGE {
            self.client.read_clock()?;
        }
        if self.client.time() != self.clock.0 {
            self.clock = (self.client.time(), self.client.now());
        }
        Ok(())
    }
}
