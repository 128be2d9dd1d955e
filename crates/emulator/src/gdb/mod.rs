//! A gdb server for one node. While that node is stopped, so is the whole site.
//!
//! simavr has its own, but it listens on every network interface and stops only its own CPU. This one may
//! use `real_time` and all below it.

mod arch;
mod connection;
mod target;

use std::io;
use std::marker::PhantomData;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};

use gdbstub::common::Signal;
use gdbstub::conn::ConnectionExt;
use gdbstub::stub::run_blocking::{BlockingEventLoop, Event, WaitForStopReasonError};
use gdbstub::stub::{GdbStub, SingleThreadStopReason as Stop};
use gdbstub::target::ext::breakpoints::WatchKind;
use nanoloc_protocol::Address;

use self::connection::Connection;
use self::target::Session;
use crate::probe::{Halt, Probe};
use crate::real_time::RealTime;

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
        let mut session = Session::new(site, self.node);
        session.board().probe.attached = true;
        let outcome = stub.run_blocking::<Running>(&mut session);
        session.board().probe = Probe::default();
        // However the debugger left, the site goes on. Only our own failures count.
        outcome.err().and_then(|error| error.into_target_error()).map_or(Ok(true), Err)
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
