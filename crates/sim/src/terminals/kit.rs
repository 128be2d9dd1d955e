//! A simulation's serial ports, and a programmer wired to its first board.

use std::time::{Duration, Instant};

use nanoloc_flash::firmware;
use nanoloc_flash::simulated::{Model, VirtualChip, VirtualStk500};
use nanoloc_protocol::Address;
use nanoloc_protocol::link::Baud;

use super::machine::Machine;
use crate::air::Violation;
use crate::hardware::Program;
use crate::serial::as_heard;
use crate::simulation::{Port, Simulation};
use crate::time::Time;

/// Something that whoever runs a [`Kit`] should hear of.
#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    /// The programmer left a program other than nanoloc's in the first board, which cannot be simulated.
    ForeignProgram(Address),
    /// The programmer left the first board with fuses that stop the firmware.
    WrongFuses(Address),
    /// A board's firmware broke a rule of its radio.
    Violation(Address, Violation),
}

/// The boards of a simulation, and an STK500 on the first. The programmer's port is the last.
pub struct Kit {
    simulation: Simulation,
    ports: Vec<Port>,
    programmer: VirtualStk500,
    programmer_baud: u32,
    /// The programmer goes by the wall clock, as the hosts that wait for its chip do.
    started: Instant,
    in_reset: bool,
    notices: Vec<Notice>,
}

impl Kit {
    /// Wires a programmer of this `model` to the first board, whose flash holds the built-in image.
    pub fn new(simulation: Simulation, model: Model) -> Self {
        let mut chip = VirtualChip::default();
        chip.flash.copy_from_slice(firmware::built_in().bytes());
        Self {
            ports: simulation.boards().map(|board| board.port()).collect(),
            simulation,
            programmer: VirtualStk500::new(model, chip),
            programmer_baud: model.baud(),
            started: Instant::now(),
            in_reset: false,
            notices: Vec::new(),
        }
    }

    /// The programmer, to change how it is set.
    pub fn programmer_mut(&mut self) -> &mut VirtualStk500 {
        &mut self.programmer
    }

    /// The name of each port's link.
    pub fn port_names(&self) -> Vec<String> {
        let nodes = self.simulation.boards().map(|board| format!("node-{}", board.address()));
        nodes.chain(["stk500".to_owned()]).collect()
    }

    /// What has happened since the last call.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        for violation in self.simulation.take_violations() {
            let address = self.simulation.addresses()[violation.radio.index()];
            self.notices.push(Notice::Violation(address, violation));
        }
        std::mem::take(&mut self.notices)
    }

    /// The board stands still while it is programmed, and its EEPROM is the programmer's for that time.
    fn follow_reset_line(&mut self) {
        let chip = self.programmer.chip_mut();
        if std::mem::replace(&mut self.in_reset, chip.is_in_reset()) == self.in_reset {
            return;
        }
        let board = self.simulation.first_board();
        if self.in_reset {
            board.load(Program::Halted);
            *chip.eeprom = board.eeprom();
            return;
        }
        board.set_eeprom(&chip.eeprom);
        if !firmware::is_ours(&chip.flash[..]) {
            self.notices.push(Notice::ForeignProgram(board.address()));
        } else if !chip.fuses.obstacles().is_empty() {
            self.notices.push(Notice::WrongFuses(board.address()));
        } else {
            board.load(Program::Nanoloc);
        }
    }
}

impl Machine for Kit {
    fn run_until(&mut self, time: Time) {
        self.simulation.run_until(time, None);
    }

    fn write(&mut self, port: usize, bytes: &[u8], baud: u32) {
        if let Some(port) = self.ports.get_mut(port) {
            port.set_baud(baud);
            return port.write(bytes);
        }
        let now = self.started.elapsed();
        for &byte in bytes {
            self.programmer.receive(now, &[as_heard(byte, baud, self.programmer_baud)]);
            self.follow_reset_line();
        }
    }

    fn read(&mut self, port: usize, baud: u32) -> Vec<u8> {
        let Some(port) = self.ports.get_mut(port) else {
            let answers = self.programmer.take_answers(self.started.elapsed());
            return answers.into_iter().map(|byte| as_heard(byte, self.programmer_baud, baud)).collect();
        };
        let mut buffer = [0; 1024];
        let count = port.read(&mut buffer, Duration::ZERO);
        port.set_baud(baud);
        buffer[..count].to_vec()
    }

    fn usual_baud(&self, port: usize) -> u32 {
        if port < self.ports.len() { Baud::default().rate() } else { self.programmer_baud }
    }

    fn patience(&self) -> Duration {
        self.poll_timeout()
    }

    fn poll_timeout(&self) -> Duration {
        self.programmer.next_answer_at().map_or(Duration::MAX, |at| at.saturating_sub(self.started.elapsed()))
    }
}
