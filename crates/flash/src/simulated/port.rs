//! The virtual programmer as a [`Port`] within this process. Only this part of the model may sleep.

use std::io;
use std::time::{Duration, Instant};

use super::programmer::VirtualStk500;
use crate::port::Port;

/// A serial line to a [`VirtualStk500`], on a simulated clock.
#[derive(Debug)]
pub struct VirtualPort {
    /// The programmer at the other end.
    pub stk500: VirtualStk500,
    baud: u32,
    unread: Vec<u8>,
    opened: Instant,
    elapsed: Duration,
    paced: bool,
}

impl VirtualPort {
    /// A port whose clock jumps ahead instead of waiting.
    pub fn new(stk500: VirtualStk500) -> Self {
        let baud = stk500.baud();
        Self {
            stk500,
            baud,
            unread: Vec::new(),
            opened: Instant::now(),
            elapsed: Duration::ZERO,
            paced: false,
        }
    }

    /// Whether the simulated clock is held back to real time.
    #[must_use]
    pub fn paced(self, paced: bool) -> Self {
        Self { paced, ..self }
    }

    /// The simulated time since the port was opened.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}

impl Port for VirtualPort {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.baud == self.stk500.baud() {
            self.stk500.receive(self.elapsed, bytes);
        }
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], limit: Duration) -> io::Result<usize> {
        if self.unread.is_empty() {
            let until_answer = self.stk500.next_answer_at().map(|at| at.saturating_sub(self.elapsed));
            self.pause(until_answer.map_or(limit, |wait| wait.min(limit)));
            self.unread = self.stk500.take_answers(self.elapsed);
        }
        let length = buffer.len().min(self.unread.len());
        buffer[..length].copy_from_slice(self.unread.drain(..length).as_slice());
        Ok(length)
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        self.baud = baud;
        Ok(())
    }

    fn now(&self) -> Instant {
        self.opened + self.elapsed
    }

    fn pause(&mut self, duration: Duration) {
        self.elapsed += duration;
        if self.paced {
            std::thread::sleep(self.elapsed.saturating_sub(self.opened.elapsed()));
        }
    }
}
