//! Standard input, which says so if it stays silent: a command that waits for it would seem to hang.

use std::io::{self, IsTerminal, Read};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use super::terminal::note;

const SILENCE: Duration = Duration::from_secs(1);

pub(crate) struct StandardInput {
    /// Dropped when the first read returns, which ends the thread that keeps the time.
    silence: Option<Sender<()>>,
}

impl StandardInput {
    /// `alternative` tells a user who did not mean standard input what to do instead.
    pub fn open(alternative: &'static str) -> Self {
        let (silence, ended) = mpsc::channel();
        thread::spawn(move || {
            if ended.recv_timeout(SILENCE) == Err(RecvTimeoutError::Timeout) {
                let state =
                    if io::stdin().is_terminal() { "type or paste it" } else { "nothing has arrived yet" };
                note(format_args!("waiting for standard input: {state}; {alternative}"));
            }
        });
        Self { silence: Some(silence) }
    }
}

impl Read for StandardInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let outcome = io::stdin().read(buffer);
        drop(self.silence.take());
        outcome
    }
}
