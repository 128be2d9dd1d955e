//! One pseudo-terminal, and the link through which hosts find it.

use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::fs::{OpenOptionsExt, symlink};
use std::path::{Path, PathBuf};
use std::{fs, io};

use nanoloc_protocol::link::Baud;
use nix::errno::Errno;
use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::sys::select::FD_SETSIZE;
use serialport::{SerialPort, TTYPort};

/// macOS refuses to give a pseudo-terminal a speed.
const HAS_SPEED: bool = !cfg!(target_vendor = "apple");

pub struct Terminal {
    master: TTYPort,
    link: PathBuf,
    /// Whether a host had it open at the last read.
    pub in_use: bool,
}

impl Terminal {
    /// A link left by an earlier run is replaced; anything else at `link` is an error.
    pub fn create(link: &Path) -> io::Result<Self> {
        let master = open_behind(link)?;
        Ok(Self { master, link: link.to_owned(), in_use: false })
    }

    pub fn descriptor(&self) -> RawFd {
        self.master.as_raw_fd()
    }

    /// The speed that the host has set, if it can set one.
    pub fn baud(&self) -> Option<u32> {
        self.master.baud_rate().ok().filter(|_| HAS_SPEED)
    }

    /// Takes what the host has written, without waiting.
    pub fn read<'a>(&mut self, buffer: &'a mut [u8]) -> io::Result<&'a [u8]> {
        let count = match nix::unistd::read(self.descriptor(), buffer) {
            Ok(0) | Err(Errno::EIO) => return self.host_left().map(|()| &[][..]),
            Ok(count) => count,
            Err(Errno::EAGAIN | Errno::EINTR) => 0,
            Err(errno) => return Err(errno.into()),
        };
        self.in_use = true;
        Ok(&buffer[..count])
    }

    /// As on a real line, what no host has room for is lost.
    pub fn write(&mut self, bytes: &[u8]) {
        if self.in_use && !bytes.is_empty() {
            _ = nix::unistd::write(self.descriptor(), bytes);
        }
    }

    /// A host that is killed leaves its claim to exclusive use on a pseudo-terminal, unlike on a real port.
    /// The only way to lift it from this end is a new terminal.
    fn host_left(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.in_use) {
            let probe = fs::File::options().read(true).custom_flags(OFlag::O_NOCTTY.bits()).open(&self.link);
            let still_unused = || nix::unistd::read(self.descriptor(), &mut [0]) == Err(Errno::EIO);
            if probe.is_err_and(|error| error.kind() == io::ErrorKind::ResourceBusy) && still_unused() {
                self.master = open_behind(&self.link)?;
            }
        }
        Ok(())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.link);
    }
}

fn open_behind(link: &Path) -> io::Result<TTYPort> {
    let (master, mut slave) = TTYPort::pair()?;
    if master.as_raw_fd() as usize >= FD_SETSIZE {
        return Err(Errno::EMFILE.into());
    }
    if HAS_SPEED {
        slave.set_baud_rate(Baud::default().rate())?;
    }
    fcntl(master.as_raw_fd(), FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
    if link.is_symlink() {
        fs::remove_file(link)?;
    }
    symlink(slave.name().ok_or(io::ErrorKind::NotFound)?, link)?;
    Ok(master)
}
