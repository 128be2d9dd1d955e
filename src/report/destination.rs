//! Where output goes: standard output, or a file that is never overwritten by accident.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use nanoloc_formats::escape::printable;

use crate::paths;

/// How much of an existing file's first line is compared with a header.
const FIRST_LINE_BYTES: u64 = 4096;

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
}

impl Destination {
    /// Any writer, which messages call `name`.
    pub fn new(name: &str, writer: impl Write + Send + 'static) -> Self {
        Self {
            name: printable(name).into_owned(),
            writer: Box::new(writer),
            first_line: None,
            ends_mid_line: false,
        }
    }

    /// Standard output.
    pub fn stdout() -> Self {
        Self::new("standard output", io::stdout())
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
        Ok(Self { name, writer: Box::new(file), first_line, ends_mid_line })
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
