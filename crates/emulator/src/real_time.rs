//! An emulator in step with the wall clock, behind pseudo-terminals.
//!
//! It may use `emulator` and the simulator's terminals.

use std::path::Path;

use nanoloc_flash::firmware;
use nanoloc_sim::Time;
use nanoloc_sim::terminals::{Error, Machine, Terminals};

use crate::board::Board;
use crate::emulator::Emulator;

const MOST_EARLY_OUTPUT: usize = 4096;

/// Serves each board's serial port as `node-ADDRESS` in a directory, until it is dropped.
pub struct RealTime {
    terminals: Terminals,
    ports: Ports,
}

struct Ports {
    emulator: Emulator,
    check_baud: bool,
    /// For each port that no host has opened yet, what its board has printed. Nobody could open it in time
    /// for a program's first words. The nanoloc image says nothing that a later host should hear.
    early_output: Vec<Option<Vec<u8>>>,
}

impl RealTime {
    /// Creates the links. With `check_baud`, bytes are garbled while a host's speed is not its board's.
    pub fn new(mut emulator: Emulator, directory: &Path, check_baud: bool) -> Result<Self, Error> {
        let names = emulator.boards().iter().map(|board| format!("node-{}", board.address()));
        let terminals = Terminals::create(directory, names)?;
        let is_foreign = |board: &mut Board| !firmware::is_ours(board.mcu.core.flash_mut());
        let early_output =
            emulator.boards().iter_mut().map(|board| is_foreign(board).then(Vec::new)).collect();
        Ok(Self { terminals, ports: Ports { emulator, check_baud, early_output } })
    }

    /// Runs for a few milliseconds. Call it in a loop. If the computer is too slow, emulated time falls behind.
    pub fn serve(&mut self) -> Result<(), Error> {
        for (port, early) in self.ports.early_output.iter_mut().enumerate() {
            if let Some(early) = early.take_if(|_| self.terminals.is_in_use(port)) {
                self.ports.emulator.boards()[port].mcu.cable.to_host.splice(..0, early);
            }
        }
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
        let mut output = board.take_serial();
        if let Some(early) = &mut self.early_output[port] {
            early.append(&mut output);
            early.truncate(MOST_EARLY_OUTPUT);
        }
        output
    }
}
