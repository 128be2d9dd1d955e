//! Simulated or emulated boards in real time, with their serial ports behind pseudo-terminals.
//!
//! This is the top layer, and the only one that opens devices. It may use all the others.

mod kit;
mod machine;
mod terminal;

use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use nix::errno::Errno;
use nix::fcntl::{FlockArg, flock};
use nix::sys::select::{FdSet, select};
use nix::sys::time::{TimeVal, TimeValLike};

pub use self::kit::{Kit, Notice};
pub use self::machine::Machine;
use self::terminal::Terminal;
use crate::serial::character_time;
use crate::throttle::Throttle;
use crate::time::Time;

/// How often bytes are passed on while a host is there: as often as by a USB serial adapter.
const BUSY_TICK: Duration = Duration::from_millis(1);
const IDLE_TICK: Duration = Duration::from_millis(5);
/// A machine that cannot keep up still has its ports served after this much of its time.
const LONGEST_STEP: Duration = Duration::from_millis(5);
/// A host that is this far ahead of its line has to wait.
const MOST_QUEUED: Duration = Duration::from_millis(50);

/// Why terminals could not be made or served.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The directory's links belong to a process that still runs.
    #[error("another simulator or emulator is using {}; stop it, or give another --dir", .0.display())]
    DirectoryInUse(PathBuf),
    /// The directory or a link could not be made.
    #[error("cannot create {}", .0.display())]
    Create(PathBuf, #[source] io::Error),
    /// The system failed while the terminals were in use.
    #[error("a pseudo-terminal failed")]
    Serve(#[from] io::Error),
}

/// Pseudo-terminals, each behind a link in one directory. The links go when this is dropped.
pub struct Terminals {
    terminals: Vec<Terminal>,
    /// When each line has carried all that its host wrote.
    free_at: Vec<Time>,
    now: Time,
    throttle: Throttle,
    _lock: fs::File,
}

impl Terminals {
    /// Makes `directory` if need be, and in it a link with each of `names`.
    pub fn create(directory: &Path, names: impl IntoIterator<Item = String>) -> Result<Self, Error> {
        let lock = fs::create_dir_all(directory)
            .and_then(|()| fs::File::open(directory))
            .map_err(|cause| Error::Create(directory.to_owned(), cause))?;
        if flock(lock.as_raw_fd(), FlockArg::LockExclusiveNonblock) == Err(Errno::EWOULDBLOCK) {
            return Err(Error::DirectoryInUse(directory.to_owned()));
        }
        let terminals = (names.into_iter().map(|name| directory.join(name)))
            .map(|link| Terminal::create(&link).map_err(|cause| Error::Create(link, cause)))
            .collect::<Result<Vec<_>, _>>()?;
        let free_at = vec![Time::ZERO; terminals.len()];
        Ok(Self {
            terminals,
            free_at,
            now: Time::ZERO,
            throttle: Throttle::starting_at(Time::ZERO),
            _lock: lock,
        })
    }

    /// Whether a host had this port open when it was last served.
    pub fn is_in_use(&self, port: usize) -> bool {
        self.terminals.get(port).is_some_and(|terminal| terminal.in_use)
    }

    /// Runs `machine` for a few milliseconds at most, passes bytes both ways, and waits if it is ahead of the
    /// wall clock. Call it in a loop. A machine that is too slow falls behind, and is not rushed afterwards.
    pub fn serve(&mut self, machine: &mut impl Machine) -> Result<(), Error> {
        let due = self.throttle.due(self.now);
        self.now = due.clamp(self.now, self.now + LONGEST_STEP);
        machine.run_until(self.now);

        let mut awaited = FdSet::new();
        let mut tick = IDLE_TICK;
        for (port, (terminal, free_at)) in self.terminals.iter_mut().zip(&mut self.free_at).enumerate() {
            let has_room = *free_at < self.now + MOST_QUEUED;
            let mut buffer = [0; 1024];
            let written = if has_room { terminal.read(&mut buffer)? } else { &[] };
            let baud = terminal.baud().unwrap_or_else(|| machine.usual_baud(port));
            if !written.is_empty() {
                machine.write(port, written, baud);
                *free_at = self.now.max(*free_at) + character_time(baud) * written.len() as u32;
            }
            terminal.write(&machine.read(port, baud));
            if terminal.in_use {
                tick = BUSY_TICK;
                if has_room {
                    awaited.insert(terminal.descriptor());
                }
            }
        }

        let wait = ((self.now + tick) - self.throttle.due(self.now)).min(machine.poll_timeout());
        match select(None, &mut awaited, None, None, &mut TimeVal::microseconds(wait.as_micros() as i64)) {
            Ok(_) | Err(Errno::EINTR) => Ok(()),
            Err(errno) => Err(Error::Serve(errno.into())),
        }
    }
}
