//! One connection. It has a thread each way, so that no client can make another wait.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::command::MAX_LINE_BYTES;
use super::lines::Batch;
use super::network::Network;
use super::session::{Next, Session};
use super::sync::lock;

/// A client is cut off when this much waits for it, beyond what the system buffers.
const MAX_BACKLOG_BYTES: usize = 256 * 1024;
/// Or when it has accepted nothing for this long.
const WRITE_TIMEOUT: Duration = Duration::from_secs(60);
/// Lines start after the first command or after this long. So a browser gets none, and a client that opens
/// with `json` gets nothing else.
const OPENING_TIME: Duration = Duration::from_millis(250);

pub struct Client {
    stream: TcpStream,
    connected: Instant,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    session: Session,
    backlog: String,
    has_sent_command: bool,
    is_half_closed: bool,
    phase: Phase,
}

#[derive(Default, Clone, Copy, PartialEq, PartialOrd)]
enum Phase {
    #[default]
    Open,
    /// The backlog is still to be sent.
    Closing,
    Gone,
}

impl Client {
    pub fn serve(stream: TcpStream, network: Arc<Mutex<Network>>) -> io::Result<Arc<Self>> {
        // Some systems hand down the listener's mode.
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(WRITE_TIMEOUT))?;
        let client = Arc::new(Self {
            stream,
            connected: Instant::now(),
            state: Mutex::default(),
            changed: Condvar::new(),
        });
        let (writer, reader) = (Arc::clone(&client), Arc::clone(&client));
        thread::Builder::new()
            .spawn(move || writer.write_backlog())
            .and_then(|_| thread::Builder::new().spawn(move || reader.read_commands(&network)))
            .inspect_err(|_| client.disconnect())?;
        Ok(client)
    }

    pub fn offer(&self, batch: &Batch) {
        let state = lock(&self.state);
        if state.has_sent_command || self.connected.elapsed() >= OPENING_TIME {
            let lines = state.session.lines(batch);
            self.send(state, lines);
        }
    }

    /// Closes the connection once the backlog has been sent.
    pub fn close(&self) {
        self.advance(Phase::Closing);
    }

    pub fn disconnect(&self) {
        self.advance(Phase::Gone);
        // This also wakes both threads.
        let _ = self.stream.shutdown(Shutdown::Both);
    }

    /// Waits until the connection has closed, but not past `deadline`.
    pub fn disconnect_at(&self, deadline: Instant) {
        let timeout = deadline.saturating_duration_since(Instant::now());
        drop(self.changed.wait_timeout_while(lock(&self.state), timeout, |state| state.phase != Phase::Gone));
        self.disconnect();
    }

    pub fn is_gone(&self) -> bool {
        lock(&self.state).phase == Phase::Gone
    }

    pub fn is_half_closed(&self) -> bool {
        lock(&self.state).is_half_closed
    }

    fn advance(&self, phase: Phase) {
        let mut state = lock(&self.state);
        if phase > state.phase {
            state.phase = phase;
        }
        self.changed.notify_all();
    }

    fn send(&self, mut state: MutexGuard<State>, text: &str) {
        if state.phase != Phase::Open || text.is_empty() {
            return;
        }
        if state.backlog.len() + text.len() > MAX_BACKLOG_BYTES {
            drop(state);
            return self.disconnect();
        }
        state.backlog.push_str(text);
        self.changed.notify_all();
    }

    fn write_backlog(&self) {
        loop {
            let idle = |state: &mut State| state.backlog.is_empty() && state.phase == Phase::Open;
            let mut state =
                self.changed.wait_while(lock(&self.state), idle).unwrap_or_else(PoisonError::into_inner);
            let text = std::mem::take(&mut state.backlog);
            drop(state);
            if text.is_empty() || (&self.stream).write_all(text.as_bytes()).is_err() {
                return self.disconnect();
            }
        }
    }

    fn read_commands(&self, network: &Mutex<Network>) {
        let mut input = BufReader::new(&self.stream);
        let mut line = Vec::new();
        loop {
            line.clear();
            match (&mut input).take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', &mut line) {
                Err(_) => return self.disconnect(),
                Ok(0) => break,
                Ok(_) if self.obey(&line, network) == Next::Close => return self.close(),
                Ok(_) => {}
            }
        }
        // The end of its input, as in `nc -N host port < /dev/null`, does not mean that a client has left.
        let mut state = lock(&self.state);
        state.is_half_closed = true;
        if !state.session.is_streaming() {
            drop(state);
            self.close();
        }
    }

    fn obey(&self, line: &[u8], network: &Mutex<Network>) -> Next {
        let mut network = lock(network);
        let mut state = lock(&self.state);
        if state.phase != Phase::Open {
            return Next::Close;
        }
        let (answer, next) = state.session.obey(line, &mut network);
        state.has_sent_command = true;
        if next == Next::Close {
            state.session.stop();
        }
        self.send(state, &answer);
        next
    }
}
