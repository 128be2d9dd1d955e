//! A site's boards running their firmware, and the handles through which a host reaches them.
//!
//! It joins `scheduler` to `processor`, and reads the wall clock only through `throttle`.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use nanoloc_formats::site::{Chip, Site};
use nanoloc_protocol::link::{Baud, ResetCause};
use nanoloc_protocol::{Address, Instant};

use crate::air::{Air, Point, RadioId, Violation};
use crate::hardware::{Hardware, Program};
use crate::processor::{self, Running};
use crate::radio::Failure;
use crate::scheduler::{Due, Scheduler};
use crate::setup::Eeprom;
use crate::throttle::Throttle;
use crate::time::Time;

/// In real time, the simulation may run this far ahead before it waits.
const LEAD: Duration = Duration::from_millis(2);

struct Shared {
    scheduler: Rc<RefCell<Scheduler>>,
    /// Apart from the scheduler, which the running one borrows.
    programs: RefCell<Vec<Option<Running>>>,
    throttle: Cell<Option<Throttle>>,
}

/// A site in simulation. Clones are handles on the same one.
///
/// Time passes only in [`Simulation::run_for`] and [`Port::read`], so the same seed and the same calls always
/// give the same bytes.
///
/// ```
/// use std::time::Duration;
/// use nanoloc_sim::{Simulation, setup};
///
/// let simulation = Simulation::new(&setup::default_site(), 1);
/// simulation.run_for(Duration::from_millis(100));
/// let radio = simulation.first_board().radio();
/// assert!(simulation.with_air(|air| air.radio(radio).is_listening()));
/// ```
#[derive(Clone)]
pub struct Simulation(Rc<Shared>);

impl Simulation {
    /// Switches on every board of `site`.
    pub fn new(site: &Site, seed: u64) -> Self {
        let simulation = Self(Rc::new(Shared {
            scheduler: Rc::new(RefCell::new(Scheduler::new(site, seed))),
            programs: RefCell::new(site.nodes.iter().map(|_| None).collect()),
            throttle: Cell::new(None),
        }));
        simulation.boards().for_each(|board| board.restart(ResetCause::PowerOn));
        simulation
    }

    /// Gives every board the quirks of `chip`. They start with none, and run nothing until time passes.
    pub fn set_chip(&self, chip: Chip) {
        for board in self.boards() {
            board.with(|board, _| board.sensor.set_pull_ups(chip.has_sensor_pullups()));
            board.with_radio(|air, radio, _| air.set_chip(radio, chip));
        }
    }

    /// Whether time passes no faster than on the wall clock. At first it passes as fast as it can.
    pub fn set_real_time(&self, real_time: bool) {
        self.0.throttle.set(real_time.then(|| Throttle::starting_at(self.time())));
    }

    /// The time since the start.
    pub fn now(&self) -> Duration {
        self.time().elapsed()
    }

    /// Lets `time` pass.
    pub fn run_for(&self, time: Duration) {
        self.run_until(self.time() + time, None);
    }

    /// The addresses that the site gives its nodes, in its order.
    pub fn addresses(&self) -> Vec<Address> {
        self.boards().map(|board| board.address()).collect()
    }

    /// Every board, in the site's order.
    pub fn boards(&self) -> impl Iterator<Item = Board> + use<> {
        let simulation = self.clone();
        (0..self.0.scheduler.borrow().boards().len())
            .map(move |index| Board { simulation: simulation.clone(), index })
    }

    /// The board that the site gives this address.
    pub fn board(&self, address: Address) -> Option<Board> {
        self.boards().find(|board| board.address() == address)
    }

    /// The board at the PC.
    pub fn first_board(&self) -> Board {
        Board { simulation: self.clone(), index: 0 }
    }

    /// Looks at the air or changes it. `action` must not use the simulation.
    pub fn with_air<T>(&self, action: impl FnOnce(&mut Air) -> T) -> T {
        let mut scheduler = self.0.scheduler.borrow_mut();
        let result = action(scheduler.air_mut());
        scheduler.wake_interrupted();
        result
    }

    /// What the firmware has done against the radio's documents since the last call.
    pub fn take_violations(&self) -> Vec<Violation> {
        self.with_air(Air::take_violations)
    }

    pub(crate) fn time(&self) -> Time {
        self.0.scheduler.borrow().now()
    }

    /// Runs until `deadline`, or until the host has a byte from board `watched`.
    pub(crate) fn run_until(&self, deadline: Time, watched: Option<usize>) {
        loop {
            let mut scheduler = self.0.scheduler.borrow_mut();
            let readable =
                watched.map_or(Time::NEVER, |index| scheduler.boards()[index].to_host.readable_at());
            let due = scheduler.advance(deadline.min(readable));
            drop(scheduler);
            match due {
                Some(Due::Processor(index)) => {
                    if let Some(program) = &mut self.0.programs.borrow_mut()[index] {
                        program.resume(());
                    }
                }
                Some(Due::Power(index, on)) => Board { simulation: self.clone(), index }.set_powered(on),
                None => return self.wait_for_wall_clock(),
            }
        }
    }

    fn wait_for_wall_clock(&self) {
        let Some(mut throttle) = self.0.throttle.get() else { return };
        let now = self.time();
        let ahead = now - throttle.due(now);
        self.0.throttle.set(Some(throttle));
        if ahead > LEAD {
            std::thread::sleep(ahead);
        }
    }
}

/// One board of a [`Simulation`], as someone standing next to it could handle it.
#[derive(Clone)]
pub struct Board {
    simulation: Simulation,
    index: usize,
}

impl Board {
    /// The address that the site gives it.
    pub fn address(&self) -> Address {
        self.with(|board, _| board.address)
    }

    /// Its radio in the air.
    pub fn radio(&self) -> RadioId {
        self.with(|board, _| board.radio)
    }

    /// Where it truly is.
    pub fn position(&self) -> Point {
        let (radio, now) = self.with(|board, now| (board.radio, now));
        self.simulation.with_air(|air| air.position(radio, now))
    }

    /// Opens the host's end of its serial cable, at 115200 baud.
    pub fn port(&self) -> Port {
        let mut port = Port { board: self.clone(), baud: 0 };
        port.set_baud(Baud::default().rate());
        port
    }

    /// Switches its supply.
    pub fn set_powered(&self, powered: bool) {
        if self.with(|board, _| std::mem::replace(&mut board.powered, powered)) != powered {
            self.with_radio(|air, radio, now| air.set_powered(radio, now, powered));
            self.restart(ResetCause::PowerOn);
        }
    }

    /// Presses its reset button, which the radio does not notice.
    pub fn reset(&self) {
        self.restart(ResetCause::External);
    }

    /// Resets it into another program.
    pub fn load(&self, program: Program) {
        self.with(|board, _| board.program = program);
        self.reset();
    }

    /// Resets it, with its microsecond counter starting from `instant` and not from 0.
    pub fn reset_with_clock(&self, instant: Instant) {
        self.with(|board, _| board.first_instant = instant);
        self.reset();
    }

    /// Makes its radio fail, or with `None` work again.
    pub fn set_radio_failure(&self, failure: Option<Failure>) {
        self.with_radio(|air, radio, now| air.set_failure(radio, now, failure));
    }

    /// The lit LEDs; bit 0 is L1.
    pub fn leds(&self) -> u8 {
        self.with(|board, _| board.leds)
    }

    /// Holds these keys down and no others; bit 0 is K1.
    pub fn set_keys(&self, held: u8) {
        self.with(|board, _| board.keys = held & 0x07);
    }

    /// Changes the light at its sensor.
    pub fn set_lux(&self, lux: f64) {
        self.with(|board, _| board.sensor.set_lux(lux));
    }

    /// Its EEPROM.
    pub fn eeprom(&self) -> Eeprom {
        self.with(|board, _| *board.eeprom)
    }

    /// Replaces its EEPROM, which the firmware reads when it next starts.
    pub fn set_eeprom(&self, eeprom: &Eeprom) {
        self.with(|board, _| *board.eeprom = *eeprom);
    }

    fn restart(&self, cause: ResetCause) {
        let shared = &self.simulation.0;
        let program = self.with(|board, now| {
            board.reset(now, cause);
            (board.powered && board.program != Program::Halted).then_some(board.program)
        });
        self.with_radio(Air::abandon_transfer);
        shared.programs.borrow_mut()[self.index] =
            program.map(|program| processor::start(&shared.scheduler, self.index, program));
        let first_turn = program.map_or(Time::NEVER, |_| self.simulation.time());
        shared.scheduler.borrow_mut().set_turn(self.index, first_turn, false);
    }

    fn with<T>(&self, action: impl FnOnce(&mut Hardware, Time) -> T) -> T {
        let scheduler = &mut *self.simulation.0.scheduler.borrow_mut();
        let now = scheduler.now();
        action(scheduler.board_mut(self.index), now)
    }

    fn with_radio(&self, action: impl FnOnce(&mut Air, RadioId, Time)) {
        let (radio, now) = self.with(|board, now| (board.radio, now));
        self.simulation.with_air(|air| action(air, radio, now));
    }
}

/// The host's end of a board's serial cable.
pub struct Port {
    board: Board,
    baud: u32,
}

impl Port {
    /// Queues bytes for the board. Each takes ten bit times.
    pub fn write(&mut self, bytes: &[u8]) {
        self.board.with(|board, now| board.from_host.send(now, bytes, self.baud));
        self.board.simulation.0.scheduler.borrow_mut().reschedule(self.board.index);
    }

    /// Runs the simulation until there are bytes, for at most `timeout`, and returns how many were taken.
    pub fn read(&mut self, buffer: &mut [u8], timeout: Duration) -> usize {
        let simulation = &self.board.simulation;
        if !timeout.is_zero() {
            simulation.run_until(simulation.time() + timeout, Some(self.board.index));
        }
        self.board.with(|board, now| {
            buffer.iter_mut().map_while(|byte| board.to_host.receive(now).map(|got| *byte = got)).count()
        })
    }

    /// The time since the simulation began.
    pub fn now(&self) -> Duration {
        self.board.simulation.now()
    }

    /// Changes the host's speed. Bytes between ends that disagree are garbled.
    pub fn set_baud(&mut self, baud: u32) {
        self.baud = baud;
        self.board.with(|board, now| board.to_host.set_receiver_baud(now, baud));
    }
}
