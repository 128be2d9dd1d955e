//! A pipe's input and output, each on a thread of its own so that neither can hold up the node.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use super::pipe::Pipe;

const CHUNK: usize = 4096;
/// Input that is there from the start, such as a file, comes within this time. It is then known before the
/// peer can be told that it may leave.
const FIRST_INPUT: Duration = Duration::from_millis(100);

/// A failure of the input or the output.
#[derive(Debug, thiserror::Error)]
pub enum StreamError {
    /// Reading failed.
    #[error("cannot read the input")]
    Input(#[source] io::Error),
    /// Writing failed.
    #[error("cannot write out what was received")]
    Output(#[source] io::Error),
}

/// The two streams of a [`Pipe`].
pub struct Streams {
    /// An empty chunk is the end.
    chunks: Receiver<io::Result<Vec<u8>>>,
    first_wait: Duration,
    to_write: Sender<Vec<u8>>,
    written: Receiver<io::Result<()>>,
}

impl Streams {
    /// Starts both threads. One that is blocked when this is dropped stays so.
    pub fn new(mut input: impl Read + Send + 'static, mut output: impl Write + Send + 'static) -> Self {
        let (read, chunks) = mpsc::sync_channel(1);
        thread::spawn(move || {
            let mut buffer = [0; CHUNK];
            loop {
                let chunk = match input.read(&mut buffer) {
                    Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                    outcome => outcome.map(|length| buffer[..length].to_vec()),
                };
                let more = chunk.as_ref().is_ok_and(|chunk| !chunk.is_empty());
                if read.send(chunk).is_err() || !more {
                    break;
                }
            }
        });
        let (to_write, pending) = mpsc::channel::<Vec<u8>>();
        let (done, written) = mpsc::channel();
        thread::spawn(move || {
            pending
                .iter()
                .try_for_each(|bytes| done.send(output.write_all(&bytes).and_then(|()| output.flush())))
        });
        Self { chunks, first_wait: FIRST_INPUT, to_write, written }
    }

    /// Moves whatever is ready into and out of the pipe.
    pub fn poll(&mut self, pipe: &mut Pipe) -> Result<(), StreamError> {
        while pipe.wants_input()
            && let Ok(chunk) = self.chunks.recv_timeout(std::mem::take(&mut self.first_wait))
        {
            match &chunk.map_err(StreamError::Input)?[..] {
                [] => pipe.close(),
                bytes => pipe.push(bytes),
            }
        }
        if let Ok(outcome) = self.written.try_recv() {
            outcome.map_err(StreamError::Output)?;
            pipe.written();
        }
        let handed_over = pipe.take_output().map_or(Ok(()), |bytes| self.to_write.send(bytes));
        handed_over.map_err(|_| StreamError::Output(io::Error::other("its thread has ended")))
    }
}
