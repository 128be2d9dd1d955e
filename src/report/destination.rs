//! Where output goes: standard output, or a file that is never overwritten by accident.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use nanoloc_formats::escape::printable;

use super::staged::{Staged, WholeFile};
use crate::paths;

/// How much of an existing file's first line is compared with a header.
const FIRST_LINE_BYTES: u64 = 4096;

const STANDARD_OUTPUT: &str = "standard output";

/// What to do with a file that already holds something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfExists {
    /// Leave it, and fail.
    Refuse,
    /// Add to its end.
    Append,
    /// Empty it first.
    Replace,
}

/// Why output could not start.
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    /// The file exists, and may be neither extended nor replaced.
    #[error("{0} already exists")]
    Exists(String),
    /// The file to be extended holds other columns, or another format.
    #[error("cannot append to {name}: it starts with {found}, not with {expected}")]
    Unlike {
        /// The file.
        name: String,
        /// Its first line, quoted.
        found: String,
        /// What its first line should start with, quoted.
        expected: String,
    },
    /// The system refused.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// An unbuffered writer whose errors name it.
pub struct Destination {
    name: String,
    writer: Box<dyn Write + Send>,
    first_line: Option<String>,
    ends_mid_line: bool,
    is_stdout: bool,
}

impl Destination {
    /// Any writer, which messages call `name`.
    pub fn new(name: &str, writer: impl Write + Send + 'static) -> Self {
        Self {
            name: printable(name).into_owned(),
            writer: Box::new(writer),
            first_line: None,
            ends_mid_line: false,
            is_stdout: false,
        }
    }

    /// Standard output.
    pub fn stdout() -> Self {
        Self { is_stdout: true, ..Self::new(STANDARD_OUTPUT, io::stdout()) }
    }

    /// The file at `path`, or standard output for `-`. A device or a named pipe is simply opened.
    pub fn create(path: &Path, if_exists: IfExists) -> Result<Self, OpenError> {
        if path == Path::new("-") {
            return Ok(Self::stdout());
        }
        let name = printable(&path.display().to_string()).into_owned();
        let special = paths::is_special(path);
        let mut options = OpenOptions::new();
        match if_exists {
            _ if special => options.write(true),
            IfExists::Refuse => options.write(true).create_new(true),
            IfExists::Append => options.read(true).append(true).create(true),
            IfExists::Replace => options.write(true).create(true).truncate(true),
        };
        let file = options.open(path).map_err(|cause| match cause.kind() {
            ErrorKind::AlreadyExists => OpenError::Exists(name.clone()),
            _ => failure(&name, cause).into(),
        })?;
        let (first_line, ends_mid_line) = match if_exists {
            IfExists::Append if !special => ends_of(&file).map_err(|cause| failure(&name, cause))?,
            _ => (None, false),
        };
        Ok(Self { name, writer: Box::new(file), first_line, ends_mid_line, is_stdout: false })
    }

    /// Like [`create`](Self::create), for what is written in one piece. The file changes only at the flush, and
    /// then all at once.
    pub(crate) fn create_whole(path: &Path, if_exists: IfExists) -> Result<Self, OpenError> {
        let name = path.display().to_string();
        let whole =
            can_be_staged(path, if_exists).then(|| WholeFile::new(path, if_exists == IfExists::Replace));
        match whole {
            Some(Ok(file)) => Ok(Self::new(&name, file)),
            // A file may be writable in a folder that is not. If neither is, this says so.
            _ => Self::create(path, if_exists),
        }
    }

    /// Lets `write` fill a file, which changes only if and when that succeeds.
    pub(crate) fn write_whole<E: From<OpenError>>(
        path: &Path,
        if_exists: IfExists,
        write: impl FnOnce(Self) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(Ok(staged)) = can_be_staged(path, if_exists).then(|| Staged::beside(path)) else {
            return write(Self::create(path, if_exists)?);
        };
        let name = printable(&path.display().to_string()).into_owned();
        let failed = |cause| OpenError::Io(failure(&name, cause));
        write(Self::new(&name, staged.writer().map_err(failed)?))?;
        Ok(staged.commit(if_exists == IfExists::Replace).map_err(failed)?)
    }

    pub(super) fn is_stdout(&self) -> bool {
        self.is_stdout
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// The start of the file, if we are adding to one.
    pub(super) fn first_line(&self) -> Option<&str> {
        self.first_line.as_deref()
    }

    /// Whether the file that we are adding to stops in the middle of a line.
    pub(super) fn ends_mid_line(&self) -> bool {
        self.ends_mid_line
    }

    /// Writes all that there is to write, such as a picture.
    pub(crate) fn fill(mut self, text: &str) -> io::Result<()> {
        self.write_all(text.as_bytes())?;
        self.flush()
    }
}

/// Whether `path` is to become a new regular file.
fn can_be_staged(path: &Path, if_exists: IfExists) -> bool {
    path != Path::new("-") && !paths::is_special(path) && (if_exists == IfExists::Replace || !path.exists())
}

/// Fails as a write would if standard output is a pipe whose reader has left. A command with nothing to write
/// would otherwise never find out.
pub(crate) fn check_stdout_is_read() -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::fd::AsRawFd;

        use nix::poll::{PollFd, PollFlags, poll};

        let mut stdout = [PollFd::new(io::stdout().as_raw_fd(), PollFlags::POLLOUT)];
        let events = poll(&mut stdout, 0).ok().and_then(|_| stdout[0].revents());
        // A terminal that hangs up sends a signal, which ends the run in good order.
        if events.is_some_and(|events| events.intersects(PollFlags::POLLERR | PollFlags::POLLHUP))
            && Path::new("/dev/stdout")
                .metadata()
                .is_ok_and(|about| std::os::unix::fs::FileTypeExt::is_fifo(&about.file_type()))
        {
            return Err(failure(STANDARD_OUTPUT, ErrorKind::BrokenPipe.into()));
        }
    }
    Ok(())
}

fn ends_of(mut file: &File) -> io::Result<(Option<String>, bool)> {
    let mut first = Vec::new();
    if BufReader::new(file.take(FIRST_LINE_BYTES)).read_until(b'\n', &mut first)? == 0 {
        return Ok((None, false));
    }
    let mut last = [0];
    file.seek(SeekFrom::End(-1))?;
    file.read_exact(&mut last)?;
    let first = String::from_utf8_lossy(&first).trim_start_matches('\u{feff}').trim_end().to_owned();
    Ok((Some(first), last != *b"\n"))
}

/// Keeps the kind, by which a closed pipe is recognised.
fn failure(name: &str, cause: io::Error) -> io::Error {
    io::Error::new(cause.kind(), format!("cannot write to {name}: {cause}"))
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|cause| failure(&self.name, cause))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|cause| failure(&self.name, cause))
    }
}
