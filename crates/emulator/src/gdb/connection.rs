//! The socket to gdb, which can be given up while it is silent.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use gdbstub::conn::ConnectionExt;

/// How often a waiting read asks whether to go on.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

pub struct Connection {
    stream: TcpStream,
    keep_going: fn() -> bool,
    received: VecDeque<u8>,
    unsent: Vec<u8>,
}

impl Connection {
    pub fn new(stream: TcpStream, keep_going: fn() -> bool) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(POLL_INTERVAL))?;
        Ok(Self { stream, keep_going, received: VecDeque::new(), unsent: Vec::new() })
    }

    fn receive(&mut self, wait: bool) -> io::Result<()> {
        gdbstub::conn::Connection::flush(self)?;
        if !(self.keep_going)() {
            return Err(ErrorKind::ConnectionAborted.into());
        }
        let mut buffer = [0; 4096];
        self.stream.set_nonblocking(!wait)?;
        let count = Read::read(&mut self.stream, &mut buffer);
        self.stream.set_nonblocking(false)?;
        match count {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(count) => self.received.extend(&buffer[..count]),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

impl gdbstub::conn::Connection for Connection {
    type Error = io::Error;

    fn write(&mut self, byte: u8) -> io::Result<()> {
        self.unsent.push(byte);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Write::write_all(&mut self.stream, &std::mem::take(&mut self.unsent))
    }
}

impl ConnectionExt for Connection {
    fn read(&mut self) -> io::Result<u8> {
        loop {
            match self.received.pop_front() {
                Some(byte) => return Ok(byte),
                None => self.receive(true)?,
            }
        }
    }

    fn peek(&mut self) -> io::Result<Option<u8>> {
        if self.received.is_empty() {
            self.receive(false)?;
        }
        Ok(self.received.front().copied())
    }
}
