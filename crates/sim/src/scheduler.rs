//! The boards and the air on one time line, and whose turn it is.
//!
//! It may use `air` and `hardware`. It says which processor is due, and `simulation` resumes that one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

use nanoloc_formats::site::Site;

use crate::air::Air;
use crate::hardware::Hardware;
use crate::setup;
use crate::time::Time;

/// When a board's processor goes on.
#[derive(Clone, Copy)]
struct Turn {
    at: Time,
    /// Its radio or a serial byte may wake it sooner.
    asleep: bool,
}

const NO_TURN: Turn = Turn { at: Time::NEVER, asleep: false };

pub enum Due {
    Processor(usize),
    Power(usize, bool),
}

pub struct Scheduler {
    now: Time,
    air: Air,
    boards: Vec<Hardware>,
    turns: Vec<Turn>,
    /// Every turn in `turns`, and some that have since been moved.
    queue: BinaryHeap<Reverse<(Time, usize)>>,
    /// The site's outages, latest first.
    power_changes: Vec<(Time, usize, bool)>,
    /// The running processor may go on by itself until just before this.
    horizon: Time,
}

impl Scheduler {
    pub fn new(site: &Site, seed: u64) -> Self {
        let (air, radios) = setup::air(site, seed);
        let boards: Vec<_> = (site.nodes.iter().zip(radios))
            .map(|(node, radio)| Hardware::new(node, radio, air.radio(radio).tolerances().clock_rate()))
            .collect();
        let mut power_changes = Vec::new();
        for (index, node) in site.nodes.iter().enumerate() {
            power_changes.extend(setup::power_changes(node).into_iter().map(|(at, on)| (at, index, on)));
        }
        power_changes.sort_by(|a, b| b.cmp(a));
        Self {
            now: Time::ZERO,
            air,
            turns: vec![NO_TURN; boards.len()],
            boards,
            queue: BinaryHeap::new(),
            power_changes,
            horizon: Time::ZERO,
        }
    }

    pub fn now(&self) -> Time {
        self.now
    }

    pub fn boards(&self) -> &[Hardware] {
        &self.boards
    }

    pub fn board_mut(&mut self, index: usize) -> &mut Hardware {
        &mut self.boards[index]
    }

    pub fn air_mut(&mut self) -> &mut Air {
        &mut self.air
    }

    /// Lets time pass until a board needs attention, or else until `limit`.
    pub fn advance(&mut self, limit: Time) -> Option<Due> {
        loop {
            let power = self.power_changes.last().map_or(Time::NEVER, |&(at, ..)| at);
            let (air, turn) = (self.air.next_event(), self.next_turn());
            let next = power.min(air).min(turn);
            self.now = self.now.max(next.min(limit));
            if next > limit || next == Time::NEVER {
                return None;
            } else if next == power {
                return self.power_changes.pop().map(|(_, index, on)| Due::Power(index, on));
            } else if next == air {
                self.air.advance_to(next);
                self.wake_interrupted();
            } else {
                let Reverse((_, index)) = self.queue.pop()?;
                self.turns[index] = NO_TURN;
                self.horizon = self.next_turn().min(power).min(limit);
                return Some(Due::Processor(index));
            }
        }
    }

    /// Charges the running processor `time`. With `false` it must be suspended until its turn. While nothing
    /// else is due it runs on, which saves a context switch for every SPI byte.
    pub fn spend(&mut self, index: usize, time: Duration) -> bool {
        let until = self.now + time;
        let undisturbed = until < self.horizon && until < self.air.next_event();
        if undisturbed {
            self.now = until;
        } else {
            self.set_turn(index, until, false);
        }
        undisturbed
    }

    /// Gives a processor its next turn at `wake`, or when its radio or its serial port wants it.
    pub fn sleep(&mut self, index: usize, wake: Time) {
        let board = &self.boards[index];
        let interrupted = self.air.radio(board.radio).interrupt_is_low();
        let at = if interrupted { self.now } else { wake.min(board.from_host.readable_at()) };
        self.set_turn(index, at.max(self.now), true);
    }

    /// Something may have happened that ends a processor's sleep sooner.
    pub fn reschedule(&mut self, index: usize) {
        if self.turns[index].asleep {
            self.sleep(index, self.turns[index].at);
        }
    }

    pub fn set_turn(&mut self, index: usize, at: Time, asleep: bool) {
        if std::mem::replace(&mut self.turns[index], Turn { at, asleep }).at != at && at != Time::NEVER {
            self.queue.push(Reverse((at, index)));
        }
    }

    pub fn wake_interrupted(&mut self) {
        for index in 0..self.boards.len() {
            if self.turns[index].asleep && self.air.radio(self.boards[index].radio).interrupt_is_low() {
                self.set_turn(index, self.now, false);
            }
        }
    }

    fn next_turn(&mut self) -> Time {
        while let Some(&Reverse((at, index))) = self.queue.peek() {
            if self.turns[index].at == at {
                return at;
            }
            self.queue.pop();
        }
        Time::NEVER
    }
}
