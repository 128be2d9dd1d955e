//! A board's serial port as a transport of `nanoloc-link`, so that the tool's own client runs in emulated time.
//!
//! It may use `emulator`.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read};
use std::rc::Rc;
use std::time::Duration;

use nanoloc_link::Transport;
use nanoloc_protocol::Address;
use nanoloc_protocol::link::Baud;

use crate::emulator::Emulator;

/// A USB serial adapter at its quickest hands over what it has received this often.
const LATENCY: Duration = Duration::from_millis(1);

/// The host's end of a board's serial line. Waiting on it runs the whole site, and the host's own work takes no time.
///
/// ```
/// use std::{cell::RefCell, rc::Rc};
/// use nanoloc_emulator::{Emulator, Port, Program};
///
/// let site = nanoloc_sim::setup::default_site();
/// let emulator = Rc::new(RefCell::new(Emulator::new(&site, 0, &Program::committed())));
/// let client = nanoloc_link::Client::open(Port::open(&emulator, 2.into()))?;
/// assert_eq!(client.address(), 2.into());
/// # Ok::<(), nanoloc_link::Error>(())
/// ```
pub struct Port {
    emulator: Rc<RefCell<Emulator>>,
    node: Address,
    received: VecDeque<u8>,
}

impl Port {
    /// Attaches to a node at 115200 baud. Panics if the site has no such node.
    pub fn open(emulator: &Rc<RefCell<Emulator>>, node: Address) -> Self {
        let board = &mut emulator.borrow_mut()[node];
        board.set_host_baud(Some(Baud::default().rate()));
        board.take_serial();
        Self { emulator: Rc::clone(emulator), node, received: VecDeque::new() }
    }
}

impl Transport for Port {
    fn name(&self) -> &str {
        "the emulated port"
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.emulator.borrow_mut()[self.node].send_serial(bytes);
        Ok(())
    }

    fn read(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        let deadline = self.now().saturating_add(timeout);
        while self.received.is_empty() && self.now() < deadline {
            let mut emulator = self.emulator.borrow_mut();
            emulator.run_for(LATENCY);
            self.received = emulator[self.node].take_serial().into();
        }
        self.received.read(buffer)
    }

    fn now(&self) -> Duration {
        self.emulator.borrow().now().elapsed()
    }

    fn set_baud(&mut self, rate: u32) -> io::Result<()> {
        self.emulator.borrow_mut()[self.node].set_host_baud(Some(rate));
        Ok(())
    }
}
