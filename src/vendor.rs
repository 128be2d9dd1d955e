//! A board that still runs the vendor's ranging demo: it prints a line for each range, and takes no commands.
//! This joins a serial port of the link to the parser of the formats.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use nanoloc_formats::foreign::{Line, Parser, Range};
use nanoloc_link::port::{VENDOR_BAUD, loss};
use nanoloc_link::{Error, Notice, Result, Serial, Time, Transport};

/// The demo prints several lines a second, even when its peer is away.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(5);
const POLL_INTERVAL: Duration = Duration::from_millis(200);
/// Far longer than any line of the demo's that is of use.
const MAX_LINE: usize = 256;
/// Over two hours of lines may wait for a slow reader.
const MAX_WAITING: usize = 1 << 16;

/// What a [`VendorDemo`] gives.
#[derive(Clone, Debug, PartialEq)]
pub enum VendorEvent {
    /// A measurement, and when its line arrived.
    Range(Time, Range),
    /// A line that says that the demo has changed its mode, or halted.
    Remark(String),
    /// A line that was damaged on the way.
    Damaged,
    /// Something to tell the user.
    Notice(Notice),
}

/// Reads the demo's lines. They carry no time, so a thread stamps them as they arrive.
pub struct VendorDemo {
    printed: Receiver<Result<VendorEvent>>,
    stop: Arc<AtomicBool>,
    reader: Option<JoinHandle<()>>,
}

impl VendorDemo {
    /// Opens the port at the demo's speed. With `reconnects`, a lost board is waited for.
    pub fn open(path: &str, reconnects: bool) -> Result<Self> {
        let serial = Serial::open_at(path, VENDOR_BAUD)?;
        let (sender, printed) = sync_channel(MAX_WAITING);
        let stop = Arc::new(AtomicBool::new(false));
        let mut reader = Reader {
            started: serial.calendar(),
            serial,
            sender,
            reconnects,
            parser: Parser::default(),
            line: None,
            last_line: Duration::ZERO,
            is_lost: false,
        };
        let stopped = Arc::clone(&stop);
        let reader = thread::spawn(move || {
            while !stopped.load(Ordering::Relaxed) {
                reader.step();
            }
        });
        Ok(Self { printed, stop, reader: Some(reader) })
    }

    /// The next thing printed, if it comes within `timeout`.
    pub fn poll(&mut self, timeout: Duration) -> Result<Option<VendorEvent>> {
        self.printed.recv_timeout(timeout).ok().transpose()
    }
}

impl Drop for VendorDemo {
    /// Waits for the port to be closed.
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        self.reader.take().map(JoinHandle::join);
    }
}

struct Reader {
    serial: Serial,
    sender: SyncSender<Result<VendorEvent>>,
    reconnects: bool,
    started: Time,
    parser: Parser,
    /// The line so far; none while its start may have been missed.
    line: Option<Vec<u8>>,
    last_line: Duration,
    is_lost: bool,
}

impl Reader {
    fn step(&mut self) {
        let mut bytes = [0; 512];
        match self.serial.read(&mut bytes, POLL_INTERVAL) {
            Ok(0) if !self.serial.is_open() => _ = self.serial.reopen(),
            Ok(count) => bytes[..count].iter().for_each(|&byte| self.take(byte)),
            Err(error) => {
                self.serial.close();
                self.lose(loss(&error));
            }
        }
        if self.serial.now() >= self.last_line + SILENCE_TIMEOUT {
            self.lose("it has stopped printing".into());
        }
    }

    fn take(&mut self, byte: u8) {
        match (byte, &mut self.line) {
            (b'\n', line) => {
                if let Some(line) = line.replace(Vec::new()) {
                    self.parse(String::from_utf8_lossy(&line).trim());
                }
            }
            (b'#', None) => self.line = Some(vec![byte]),
            (_, Some(line)) if line.len() < MAX_LINE => line.push(byte),
            _ => self.line = None,
        }
    }

    fn parse(&mut self, text: &str) {
        match self.parser.parse(text, true) {
            Line::Ranges(found) => {
                let now = self.serial.now();
                let gap = now - std::mem::replace(&mut self.last_line, now);
                if std::mem::take(&mut self.is_lost) {
                    self.send(Ok(VendorEvent::Notice(Notice::Reconnected { gap })));
                }
                for range in found.ranges {
                    self.send(Ok(VendorEvent::Range(self.started + now, range)));
                }
            }
            Line::Chatter if text.starts_with("RangingType") || text.starts_with("ErrorHandler") => {
                self.send(Ok(VendorEvent::Remark(text.into())));
            }
            Line::Chatter => {}
            Line::Damaged(_) | Line::Unknown => self.send(Ok(VendorEvent::Damaged)),
        }
    }

    fn lose(&mut self, cause: String) {
        if std::mem::replace(&mut self.is_lost, true) {
            return;
        }
        self.line = None;
        let port = self.serial.name().to_owned();
        self.send(match self.reconnects {
            true => Ok(VendorEvent::Notice(Notice::Lost { port, cause })),
            false => Err(Error::Lost { port, cause }),
        });
    }

    /// With no room, the line is left out: held back, it would get a wrong time.
    fn send(&self, printed: Result<VendorEvent>) {
        let _ = self.sender.try_send(printed);
    }
}
