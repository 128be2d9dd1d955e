//! An emulator in step with the wall clock, behind pseudo-terminals.

use std::path::Path;

use nanoloc_sim::Time;
use nanoloc_sim::terminals::{Error, Machine, Terminals};

use crate::Emulator;

/// Serves each board's serial port as `node-ADDRESS` in a directory, until it is dropped.
pub struct RealTime {
    terminals: Terminals,
    ports: Ports,
}

struct Ports {
    emulator: Emulator,
    check_baud: bool,
}

impl RealTime {
    /// Creates the links. With `check_baud`, bytes are garbled while a host's speed is not its board's.
    pub fn new(mut emulator: Emulator, directory: &Path, check_baud: bool) -> Result<Self, Error> {
        let names = emulator.boards().iter().map(|board| format!("node-{}", board.address()));
        Ok(Self { terminals: Terminals::create(directory, names)?, ports: Ports { emulator, check_baud } })
    }

    /// Runs for a few milliseconds. Call it in a loop. If the computer is too slow, emulated time falls behind.
    pub fn serve(&mut self) -> Result<(), Error> {
        self.terminals.serve(&mut self.ports)
    }

    /// The emulator.
    pub fn emulator(&mut self) -> &mut Emulator {
        &mut self.ports.emulator
    }
}

impl Machine for Ports {
    fn run_until(&mut self, time: Time) {
        self.emulator.run_until(time);
    }

    fn write(&mut self, port: usize, bytes: &[u8], baud: u32) {
        let board = &mut self.emulator.boards()[port];
        board.set_host_baud(self.check_baud.then_some(baud));
        board.send_serial(bytes);
    }

    fn read(&mut self, port: usize, baud: u32) -> Vec<u8> {
        let board = &mut self.emulator.boards()[port];
        board.set_host_baud(self.check_baud.then_some(baud));
        board.take_serial()
    }
}
