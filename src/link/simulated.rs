//! A node of a simulated site, in this process.

use std::io;
use std::time::Duration;

use nanoloc_formats::site::Site;
use nanoloc_protocol::Address;

use super::Transport;

/// How fast a simulation runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// As real boards would.
    RealTime,
    /// As fast as it can. The results are the same.
    Fast,
}

/// The serial port of a simulated board, as a [`Transport`]. Waiting on it runs the whole site.
pub struct Simulated {}

impl Simulated {
    /// Switches a site on, and attaches to its first node.
    pub fn new(_site: &Site, _seed: u64, _pace: Pace) -> Self {
        Self {}
    }

    /// The port of another node of the same site.
    pub fn at(&self, _address: Address) -> Option<Self> {
        None
    }
}

impl Transport for Simulated {
    fn name(&self) -> &str {
        "the simulator"
    }

    fn write(&mut self, _: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn read(&mut self, _: &mut [u8], _: Duration) -> io::Result<usize> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn now(&self) -> Duration {
        Duration::ZERO
    }

    fn set_baud(&mut self, _: u32) -> io::Result<()> {
        Ok(())
    }
}
