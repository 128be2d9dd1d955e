//! The serial line to a programmer, with its clock. It uses `serialport`, and knows no protocol.

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use serialport::SerialPort;

use crate::error::Error;

/// A line that has been silent for this long has nothing more on its way, USB latency included.
const IDLE_TIME: Duration = Duration::from_millis(25);
/// How long a line that never falls silent is listened to.
const DRAIN_TIMEOUT: Duration = Duration::from_millis(300);
const SEND_TIMEOUT: Duration = Duration::from_secs(5);

/// A serial line. Time comes from the port too, so that a simulated one need not really wait.
pub trait Port {
    /// Sends all of `bytes`.
    fn send(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Waits at most `limit` for bytes, and returns how many came: 0 if none.
    fn receive(&mut self, buffer: &mut [u8], limit: Duration) -> io::Result<usize>;

    /// Changes the speed.
    fn set_baud(&mut self, baud: u32) -> io::Result<()>;

    /// The present time.
    fn now(&self) -> Instant {
        Instant::now()
    }

    /// Lets time pass.
    fn pause(&mut self, duration: Duration) {
        std::thread::sleep(duration);
    }
}

impl Port for Box<dyn SerialPort> {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.set_timeout(SEND_TIMEOUT)?;
        self.write_all(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], limit: Duration) -> io::Result<usize> {
        // To Windows a limit of 0 ms means no limit.
        self.set_timeout(limit.max(Duration::from_millis(1)))?;
        loop {
            return match self.read(buffer) {
                Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
                Err(error) if error.kind() == ErrorKind::TimedOut => Ok(0),
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                other => other,
            };
        }
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        match self.set_baud_rate(baud) {
            // ENOTTY, of which `serialport` keeps only the text: on macOS a pseudo-terminal has no speed.
            Err(error) if error.description == "Not a typewriter" => Ok(()),
            outcome => Ok(outcome?),
        }
    }
}

impl dyn Port + '_ {
    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.send(bytes).map_err(Error::Unplugged)
    }

    /// The next bytes, or none if `silence` passes or `deadline` comes first.
    pub(crate) fn read(&mut self, silence: Duration, deadline: Instant) -> Result<Vec<u8>, Error> {
        let Some(left) = deadline.checked_duration_since(self.now()) else { return Ok(Vec::new()) };
        let mut buffer = [0; 512];
        let length = self.receive(&mut buffer, silence.min(left)).map_err(Error::Unplugged)?;
        Ok(buffer[..length].to_vec())
    }

    /// Throws away input until the line is quiet. Returns whether there was any.
    pub(crate) fn drain(&mut self) -> Result<bool, Error> {
        let deadline = self.now() + DRAIN_TIMEOUT;
        let mut any = false;
        while !self.read(IDLE_TIME, deadline)?.is_empty() {
            any = true;
        }
        Ok(any)
    }
}
