//! What `Terminals` needs of a simulator or an emulator.

use std::time::Duration;

use nanoloc_protocol::link::Baud;

use crate::time::Time;

/// Boards with serial ports, which are numbered as the names given to
/// [`Terminals::create`](super::Terminals::create).
pub trait Machine {
    /// Lets time pass.
    fn run_until(&mut self, time: Time);

    /// Queues bytes that the host has written at `baud`.
    fn write(&mut self, port: usize, bytes: &[u8], baud: u32);

    /// Takes the bytes that have reached a host that listens at `baud`.
    fn read(&mut self, port: usize, baud: u32) -> Vec<u8>;

    /// The speed that a host is taken to use where a pseudo-terminal has none.
    fn usual_baud(&self, _port: usize) -> u32 {
        Baud::default().rate()
    }

    /// The wall time within which it wants to be read again, if that matters.
    fn poll_timeout(&self) -> Duration {
        #[allow(deprecated)]
        self.patience()
    }

    // Programs written against 0.1.0 override this, so it cannot move to `compat`.
    #[doc(hidden)]
    #[deprecated = "renamed to `poll_timeout`"]
    fn patience(&self) -> Duration {
        Duration::MAX
    }
}
