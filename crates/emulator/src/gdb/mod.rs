//! A gdb server for one node. While that node is stopped, so is the whole site.
//!
//! simavr has its own, but it listens on every network interface and stops only its own CPU.

mod arch;
mod connection;
mod target;

use std::io;
use std::marker::PhantomData;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::time::Duration;

use gdbstub::common::Signal;
use gdbstub::conn::ConnectionExt;
use gdbstub::stub::run_blocking::{BlockingEventLoop, Event, WaitForStopReasonError};
use gdbstub::stub::{GdbStub, SingleThreadStopReason as Stop};
use gdbstub::target::ext::breakpoints::WatchKind;
use nanoloc_protocol::Address;

use self::connection::Connection;
use crate::probe::{Halt, Probe};
use crate::{Board, RealTime};

/// Long enough for a step of any CPU that is awake.
const STEP: Duration = Duration::from_micros(10);

/// Listens for gdb on this computer only.
pub struct Server {
    listener: TcpListener,
    node: Address,
}

impl Server {
    /// Listens on a TCP port, or with 0 on any free one.
    pub fn listen(node: Address, port: u16) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        listener.set_nonblocking(true)?;
        Ok(Self { listener, node })
    }

    /// Where it listens.
    pub fn address(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    /// If a debugger is calling, gives it the node until it leaves or `keep_going` says no. Returns whether
    /// there was one.
    pub fn serve_caller(&self, site: &mut RealTime, keep_going: fn() -> bool) -> io::Result<bool> {
        let stream = match self.listener.accept() {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(false),
            other => other?.0,
        };
        let stub = GdbStub::new(Connection::new(stream, keep_going)?);
        let mut session = Session { site, node: self.node };
        session.board().probe.attached = true;
        let outcome = stub.run_blocking::<Running>(&mut session);
        session.board().probe = Probe::default();
        // However the debugger left, the site goes on. Only our own failures count.
        outcome.err().and_then(|error| error.into_target_error()).map_or(Ok(true), Err)
    }
}

struct Session<'a> {
    site: &'a mut RealTime,
    node: Address,
}

impl Session<'_> {
    fn board(&mut self) -> &mut Board {
        &mut self.site.emulator()[self.node]
    }

    fn run_a_little(&mut self) -> io::Result<Option<Halt>> {
        // gdb steps many times for one line of source, so a step does not wait for the wall clock.
        if self.board().probe.stepping {
            self.site.emulator().run_for(STEP);
        }
        if self.board().probe.halt.is_none() {
            self.site.serve().map_err(io::Error::other)?;
        }
        Ok(self.board().probe.halt.take())
    }
}

struct Running<'a>(PhantomData<Session<'a>>);

impl<'a> BlockingEventLoop for Running<'a> {
    type Target = Session<'a>;
    type Connection = Connection;
    type StopReason = Stop<u32>;

    fn wait_for_stop_reason(
        session: &mut Session<'a>,
        connection: &mut Connection,
    ) -> Result<Event<Stop<u32>>, WaitForStopReasonError<io::Error, io::Error>> {
        loop {
            if connection.peek().map_err(WaitForStopReasonError::Connection)?.is_some() {
                return connection
                    .read()
                    .map(Event::IncomingData)
                    .map_err(WaitForStopReasonError::Connection);
            }
            let stop = match session.run_a_little().map_err(WaitForStopReasonError::Target)? {
                None => continue,
                Some(Halt::Stepped) => Stop::DoneStep,
                Some(Halt::Breakpoint) => Stop::SwBreak(()),
                Some(Halt::Crashed) => Stop::Signal(Signal::SIGILL),
                Some(Halt::Watchpoint(address)) => Stop::Watch {
                    tid: (),
                    kind: WatchKind::Write,
                    addr: target::DATA_START + u32::from(address),
                },
            };
            return Ok(Event::TargetStopped(stop));
        }
    }

    fn on_interrupt(_: &mut Session<'a>) -> io::Result<Option<Stop<u32>>> {
        Ok(Some(Stop::Signal(Signal::SIGINT)))
    }
}
