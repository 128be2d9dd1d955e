//! Running a child process that may never end by itself. It knows nothing of what the child does.
//!
//! When its port goes, avrdude reads nothing from it for ever, at full speed. So the child is watched, and
//! is ended when its port goes, when the user asks, when it stalls, and when this process dies.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

const POLL_PERIOD: Duration = Duration::from_millis(10);
const MAX_OUTPUT_BYTES: u64 = 1 << 20;

/// When a child is to be ended.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// The device that it works on.
    pub port: Option<&'a Path>,
    pub is_cancelled: fn() -> bool,
    /// How long it may go on after that.
    pub grace: Duration,
    /// How long it may print nothing.
    pub silence: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Success,
    Failure,
    PortLost,
    Cancelled,
    Stalled,
}

/// Runs the command, and returns how it ended and what it printed. The child is gone when this returns.
pub fn run(mut command: Command, limits: Limits) -> io::Result<(Ending, String)> {
    // Unlike a pipe, a file never blocks its writer, and needs no thread to read it.
    let mut log = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log.try_clone()?);
    let ending = {
        let _watchdog = watchdog_for(&mut command);
        let port = limits.port.and_then(|path| Some((path, identity(path)?)));
        let is_port_lost = || port.is_some_and(|(path, before)| identity(path) != Some(before));
        watch(&mut KillOnDrop(command.spawn()?).0, &log, is_port_lost, limits)?
    };
    let mut output = Vec::new();
    log.rewind()?;
    log.take(MAX_OUTPUT_BYTES).read_to_end(&mut output)?;
    Ok((ending, String::from_utf8_lossy(&output).into_owned()))
}

fn watch(
    child: &mut Child,
    log: &File,
    is_port_lost: impl Fn() -> bool,
    limits: Limits,
) -> io::Result<Ending> {
    let (mut printed, mut printed_at) = (0, Instant::now());
    let mut cancelled_at = None;
    loop {
        let length = log.metadata()?.len();
        if length != printed {
            (printed, printed_at) = (length, Instant::now());
        }
        cancelled_at = cancelled_at.or_else(|| (limits.is_cancelled)().then(Instant::now));
        return Ok(match child.try_wait()? {
            Some(status) if status.success() => Ending::Success,
            _ if is_port_lost() => Ending::PortLost,
            _ if cancelled_at.is_some_and(|at| at.elapsed() >= limits.grace) => Ending::Cancelled,
            Some(_) => Ending::Failure,
            None if printed_at.elapsed() >= limits.silence => Ending::Stalled,
            None => {
                thread::sleep(POLL_PERIOD);
                continue;
            }
        });
    }
}

struct KillOnDrop(Child);

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        // Both fail only for a child that has ended.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A shell that leads the child's process group, and kills the group when its own input closes. That input
/// is a pipe from this process, so it closes however this process ends, `kill -9` included.
struct Watchdog(Child);

impl Drop for Watchdog {
    fn drop(&mut self) {
        // Waiting closes its input first.
        let _ = self.0.wait();
    }
}

/// The separate group also keeps the terminal's Ctrl-C from a child that must finish a short write.
#[cfg(unix)]
fn watchdog_for(command: &mut Command) -> Option<Watchdog> {
    use std::os::unix::process::CommandExt;

    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read -r line; kill -s KILL 0"]).process_group(0);
    let shell = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    command.process_group(shell.id().cast_signed());
    Some(Watchdog(shell))
}

/// The child shares the console, so Ctrl-C and the closing of the window reach it too.
#[cfg(not(unix))]
fn watchdog_for(_: &mut Command) -> Option<Watchdog> {
    None
}

/// What tells a device from the one that takes its name after a replugging.
#[cfg(unix)]
fn identity(path: &Path) -> Option<[u64; 3]> {
    use std::os::unix::fs::MetadataExt;

    std::fs::metadata(path).ok().map(|about| [about.dev(), about.ino(), about.rdev()])
}

/// On Windows, asking for a port's metadata would open it.
#[cfg(not(unix))]
fn identity(_: &Path) -> Option<[u64; 3]> {
    None
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_child_that_prints_nothing_is_ended() {
        let mut command = Command::new("sleep");
        command.arg("600");
        let limits =
            Limits { port: None, is_cancelled: || false, grace: Duration::ZERO, silence: POLL_PERIOD };
        assert_eq!(run(command, limits).unwrap(), (Ending::Stalled, String::new()));
    }
}
