//! Where bytes come from.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::Path;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use crate::error::Error;

pub(super) const CHUNK_BYTES: usize = 64 * 1024;

/// How often a silent stream hands control back.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Bytes to read, and the name that messages give them.
pub struct Source {
    pub(crate) name: String,
    pub(crate) is_stream: bool,
    pub(super) bytes: Box<dyn Read + Send>,
}

impl Source {
    /// Any reader. When it times out or would block, a log reports [`Idle`](crate::log::Event::Idle).
    pub fn new(name: &str, bytes: impl Read + Send + 'static) -> Self {
        Self { name: name.to_owned(), is_stream: false, bytes: Box::new(bytes) }
    }

    /// Bytes that are already in memory.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self::new(name, Cursor::new(bytes.into()))
    }

    /// The file at `path`, or standard input for `-`. Reading a pipe or a device never blocks for long.
    pub fn open(path: &Path) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Ok(Self::standard_input(io::stdin()));
        }
        let name = path.display().to_string();
        let file = File::open(path).map_err(|cause| Error::io(&name, cause))?;
        let regular = file.metadata().is_ok_and(|about| about.is_file());
        Ok(if regular { Self::new(&name, file) } else { Self::stream(&name, file) })
    }

    /// Standard input, through a reader that stands for it.
    pub fn standard_input(bytes: impl Read + Send + 'static) -> Self {
        let name = "standard input";
        if stdin_is_file() { Self::new(name, bytes) } else { Self::stream(name, bytes) }
    }

    fn stream(name: &str, bytes: impl Read + Send + 'static) -> Self {
        Self { is_stream: true, ..Self::new(name, Stream::new(bytes)) }
    }
}

/// Where there is no such path, a file on standard input is read as a stream, which gives the same result.
fn stdin_is_file() -> bool {
    Path::new("/dev/stdin").is_file()
}

/// Makes a blocking reader report `WouldBlock`: at once when it runs dry, then at every tick.
struct Stream {
    chunks: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    dry: bool,
}

impl Stream {
    fn new(mut reader: impl Read + Send + 'static) -> Self {
        let (sender, chunks) = sync_channel(2);
        std::thread::spawn(move || {
            let mut buffer = vec![0; CHUNK_BYTES];
            loop {
                let chunk = match reader.read(&mut buffer) {
                    Ok(0) => return,
                    Err(cause) if cause.kind() == ErrorKind::Interrupted => continue,
                    outcome => outcome.map(|length| buffer[..length].to_vec()),
                };
                if sender.send(chunk).is_err() {
                    return;
                }
            }
        });
        Self { chunks, current: Cursor::default(), dry: false }
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 {
            let next = self.chunks.recv_timeout(if self.dry { POLL_INTERVAL } else { Duration::ZERO });
            self.dry = next.is_err();
            match next {
                Ok(chunk) => self.current = Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => return Err(ErrorKind::WouldBlock.into()),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.current.read(buffer)
    }
}
