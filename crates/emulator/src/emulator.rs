//! A site of boards on one air, in emulated time.
//!
//! The CPUs take turns, and the one furthest behind goes next. A CPU that touches its radio waits there
//! until all the others have reached that time, so the air sees everything in order, and the result is that
//! of running them in lock step. A sleeping CPU costs nothing.
//!
//! It may use `board` and the simulator's air and set-up, and reads no clock.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::time::Duration;

use nanoloc_formats::site::{Chip, Node, Site};
use nanoloc_protocol::Address;
use nanoloc_sim::air::Air;
use nanoloc_sim::{Time, setup};

use crate::board::Board;
use crate::incident::{Fault, Incident};
use crate::mcu::{Cycles, Mcu, cycles_in_micros};
use crate::program::Program;
use crate::time::{cycle_at, time_at};

/// How far a CPU may run ahead of the others. No radio can move another's interrupt line sooner: the
/// preamble and sync word of the shortest frame take longer.
const LOOKAHEAD: Cycles = cycles_in_micros(50);
/// A faulty program repeats itself without end.
const MAX_INCIDENTS_KEPT: usize = 1000;

/// Boards that run real machine code, with the simulator's radios and air.
pub struct Emulator {
    air: Air,
    boards: Vec<Board>,
    /// Each board's `busy_at`, while running.
    busy_at: Vec<Cycles>,
    /// When which board is switched on or off.
    power_changes: BTreeSet<(Cycles, usize, bool)>,
    stock_peers_due: Cycles,
    incidents: Vec<Incident>,
    now: Cycles,
}

impl Emulator {
    /// Powers up every node of `site` with `program` in its flash and the site's settings in its EEPROM.
    /// A node marked `stock_demo` runs the simulator's imitation of the vendor's demo instead.
    pub fn new(site: &Site, seed: u64, program: &Program) -> Self {
        Self::with_programs(site, seed, |_| program)
    }

    /// As [`Emulator::new`], with a program for each node.
    pub fn with_programs<'a>(site: &Site, seed: u64, program_of: impl Fn(&Node) -> &'a Program) -> Self {
        let (air, radios) = setup::air(site, seed);
        let mut boards = Vec::new();
        let mut power_changes = BTreeSet::new();
        for (index, (node, radio)) in site.nodes.iter().zip(radios).enumerate() {
            let mcu = Mcu::new(program_of(node).flash(), &setup::eeprom(node));
            boards.push(Board::new(node, radio, mcu));
            power_changes
                .extend(setup::power_changes(node).into_iter().map(|(at, on)| (cycle_at(at), index, on)));
        }
        Self {
            air,
            boards,
            busy_at: Vec::new(),
            power_changes,
            stock_peers_due: Cycles::MAX,
            incidents: Vec::new(),
            now: 0,
        }
    }

    /// Gives every board the quirks of `chip`. They start with none, and run nothing until time passes.
    pub fn set_chip(&mut self, chip: Chip) {
        self.boards.iter_mut().for_each(|board| board.set_chip(chip, &mut self.air));
    }

    /// Gives one board the quirks of `chip`.
    pub fn set_chip_of(&mut self, node: Address, chip: Chip) {
        let position = self.position(node);
        self.boards[position].set_chip(chip, &mut self.air);
    }

    /// The emulated time.
    pub fn now(&self) -> Time {
        time_at(self.now)
    }

    /// The air, for changing its conditions, injecting frames and making radios fail.
    pub fn air(&mut self) -> &mut Air {
        &mut self.air
    }

    /// The boards, in the site's order.
    pub fn boards(&mut self) -> &mut [Board] {
        &mut self.boards
    }

    /// Switches a node's supply, `after` from now.
    pub fn switch_power(&mut self, node: Address, after: Duration, on: bool) {
        self.power_changes.insert((cycle_at(self.now() + after), self.position(node), on));
    }

    /// What has gone wrong since the last call, oldest first.
    pub fn take_incidents(&mut self) -> Vec<Incident> {
        for violation in self.air.take_violations() {
            let board = self.boards.iter().find(|board| board.radio == violation.radio);
            let node = board.map_or(Address::BROADCAST, Board::address);
            self.incidents.push(Incident { node, at: violation.at, fault: Fault::Radio(violation.rule) });
        }
        self.incidents.sort_by_key(|incident| incident.at);
        std::mem::take(&mut self.incidents)
    }

    /// Lets `time` pass.
    pub fn run_for(&mut self, time: Duration) {
        self.run_until(self.now() + time);
    }

    /// Runs up to `end`. A debugger's breakpoint stops the whole site sooner.
    pub fn run_until(&mut self, end: Time) {
        let end = cycle_at(end).max(self.now);
        self.handle_events(self.now);
        loop {
            let event = self.next_event();
            let (first, busy_at, others_busy_at) = self.furthest_behind();
            if event.min(busy_at) >= end {
                break;
            } else if event <= busy_at {
                self.handle_events(event);
            } else if !self.take_turn(first, others_busy_at, end) {
                self.now = self.now.max(busy_at);
                return;
            }
        }
        self.now = end;
        self.boards.iter_mut().for_each(|board| board.run(end));
    }

    fn next_event(&self) -> Cycles {
        let power_change = self.power_changes.first().map_or(Cycles::MAX, |&(at, ..)| at);
        cycle_at(self.air.next_event()).min(power_change).min(self.stock_peers_due)
    }

    /// The board whose turn it is, its time, and the earliest time of any other.
    fn furthest_behind(&self) -> (usize, Cycles, Cycles) {
        let (mut first, mut earliest, mut second) = (0, Cycles::MAX, Cycles::MAX);
        for (index, &busy_at) in self.busy_at.iter().enumerate() {
            second = second.min(busy_at.max(earliest));
            if busy_at < earliest {
                (first, earliest) = (index, busy_at);
            }
        }
        (first, earliest, second)
    }

    /// Carries out all that is due at `at`, which no CPU is behind.
    fn handle_events(&mut self, at: Cycles) {
        let time = time_at(at);
        self.air.advance_to(time);
        while let Some(&(_, index, on)) = self.power_changes.first().filter(|&&(due, ..)| due <= at) {
            self.power_changes.pop_first();
            self.boards[index].set_powered(&mut self.air, at, on);
        }
        let due = self.boards.iter_mut().filter_map(|board| board.poll_stock_demo(&mut self.air, time)).min();
        self.stock_peers_due = due.map_or(Cycles::MAX, |due| cycle_at(due).max(at + 1));

        self.busy_at.clear();
        for board in &mut self.boards {
            board.follow_interrupt(&self.air, at);
            self.busy_at.push(board.busy_at());
        }
    }

    /// Runs one board for as long as nothing else can affect it. False means that a debugger halted it.
    fn take_turn(&mut self, index: usize, others_busy_at: Cycles, end: Cycles) -> bool {
        let mut event = self.next_event();
        loop {
            let board = &mut self.boards[index];
            board.run(event.min(end).min(others_busy_at.saturating_add(LOOKAHEAD)));
            let now = board.mcu.now();
            let signal = board.waiting.take_if(|_| now <= others_busy_at && now < event);
            if let Some(signal) = signal {
                if let Some(fault) = board.apply(signal, &mut self.air)
                    && self.incidents.len() < MAX_INCIDENTS_KEPT
                {
                    self.incidents.push(Incident { node: board.address, at: time_at(now), fault });
                }
                event = event.min(cycle_at(self.air.next_event()));
            }
            if signal.is_none() || board.probe.halt.is_some() {
                self.busy_at[index] = board.busy_at();
                return board.probe.halt.is_none();
            }
        }
    }

    fn position(&self, node: Address) -> usize {
        let position = self.boards.iter().position(|board| board.address == node);
        position.unwrap_or_else(|| panic!("the site has no node {node}"))
    }
}

/// The board with this address in the site. Panics if there is none.
impl Index<Address> for Emulator {
    type Output = Board;

    fn index(&self, node: Address) -> &Board {
        &self.boards[self.position(node)]
    }
}

impl IndexMut<Address> for Emulator {
    fn index_mut(&mut self, node: Address) -> &mut Board {
        let position = self.position(node);
        &mut self.boards[position]
    }
}
