//! A [`Port`] that remembers its traffic, to tell silence, garbage and an echo apart. It knows no protocol.

use std::collections::BTreeMap;
use std::io;
use std::time::{Duration, Instant};

use crate::error::Response;
use crate::port::Port;

/// Far more than a search sends, so that an echo fits and a flood does not fill the memory.
const MAX_RECEIVED: usize = 16 * 1024;

pub struct Transcript<'p> {
    port: &'p mut dyn Port,
    sent: Vec<u8>,
    baud: u32,
    /// What came at each speed.
    received: BTreeMap<u32, Vec<u8>>,
}

impl<'p> Transcript<'p> {
    pub fn new(port: &'p mut dyn Port) -> Self {
        Self { port, sent: Vec::new(), baud: 0, received: BTreeMap::new() }
    }

    /// A device that echoes at its own speed garbles at any other, so each speed is judged by itself.
    pub fn response(&self) -> Response {
        if self.received.values().any(|bytes| self.is_echo(bytes)) {
            Response::Echo
        } else if self.received.values().all(Vec::is_empty) {
            Response::Silence
        } else {
            Response::Garbage
        }
    }

    fn is_echo(&self, received: &[u8]) -> bool {
        // A change of speed can mangle a byte on its way, so an echo need not be perfect.
        const RUN: usize = 8;
        let runs = received.chunks_exact(RUN);
        let mut echoed = runs.clone().filter(|&run| self.sent.windows(RUN).any(|sent| sent == run));
        // A line that is held low also reads as zeros, of which a search sends many.
        echoed.clone().count() * 2 > runs.len() && echoed.any(|run| run != [0; RUN])
    }
}

impl Port for Transcript<'_> {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.sent.extend(bytes);
        self.port.send(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], limit: Duration) -> io::Result<usize> {
        let length = self.port.receive(buffer, limit)?;
        let received = self.received.entry(self.baud).or_default();
        received.extend(buffer[..length].iter().take(MAX_RECEIVED - received.len()));
        Ok(length)
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        self.baud = baud;
        self.port.set_baud(baud)
    }

    fn now(&self) -> Instant {
        self.port.now()
    }

    fn pause(&mut self, duration: Duration) {
        self.port.pause(duration);
    }
}
