//! What carries bytes to a node and back.

use std::io;
use std::time::Duration;

use crate::time::Time;

/// A serial line and the clock by which its user waits. It starts at 115200 baud.
///
/// Every wait of a [`Client`](crate::Client) goes through [`read`](Self::read), so a transport may run in
/// virtual time.
pub trait Transport {
    /// What to call it in a message.
    fn name(&self) -> &str;

    /// Sends all of `bytes`.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Waits up to `timeout` for some bytes, and says how many came. None is not an error.
    fn read(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize>;

    /// A clock that never runs backwards.
    fn now(&self) -> Duration;

    /// Changes the speed of the host's end.
    fn set_baud(&mut self, rate: u32) -> io::Result<()>;

    /// The time to which the node's clock is tied: Unix time for a real port.
    fn calendar(&self) -> Time {
        Time::ZERO + self.now()
    }

    /// Lets go of a device that has failed. Until it is reopened, `read` only waits.
    fn close(&mut self) {}

    /// Tries to open the device again.
    fn reopen(&mut self) -> io::Result<()> {
        Ok(())
    }
}
