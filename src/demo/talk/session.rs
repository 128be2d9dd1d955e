//! One run of `talk`: the attached node and, in a simulation, the node that answers it.

use std::time::Duration;

use nanoloc_link::{Client, Notice, Result};

use super::echo::Echo;
use super::endpoint::Endpoint;
use super::station::Station;
use crate::interrupt;

const POLL_INTERVAL: Duration = Duration::from_millis(5);

pub struct Session {
    station: Station,
    echo: Option<Echo>,
    duration: Option<Duration>,
}

impl Session {
    pub fn new(client: Client, echo: Option<Echo>, duration: Option<Duration>) -> Result<Self> {
        Ok(Self { station: Station::new(client)?, echo, duration })
    }

    /// The time since the start, on the node's clock.
    pub fn now(&self) -> Duration {
        self.station.now()
    }

    /// Carries the frames of both ends for a moment.
    pub fn step(&mut self, endpoint: &mut dyn Endpoint) -> Result<Vec<Notice>> {
        self.echo.iter_mut().try_for_each(Echo::poll)?;
        self.station.step(endpoint, POLL_INTERVAL)
    }

    /// Whether the time is up, or the user has pressed Ctrl-C.
    pub fn is_stopped(&self) -> bool {
        interrupt::requested() || self.duration.is_some_and(|duration| self.now() >= duration)
    }
}
