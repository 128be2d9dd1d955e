//! A board's processor: the firmware as a coroutine that is suspended whenever something else is due first.
//!
//! A coroutine lets the firmware keep its own main loop and blocking SPI calls, with time passing in the
//! middle of a transfer. This is the only module that uses the firmware's crate.

use std::cell::RefCell;
use std::convert::Infallible;
use std::rc::Rc;
use std::time::Duration;

use corosensei::{Coroutine, Yielder};
use embedded_hal::digital::{self, InputPin, OutputPin};
use embedded_hal::spi::{self, Operation, SpiDevice};
use na5tr1::tables::InMemory;
use nanoloc_protocol::Instant;
use nanoloc_protocol::link::{Baud, ResetCause};

use crate::air::{Air, RadioId};
use crate::hardware::{Hardware, Program, SERIAL_QUEUE};
use crate::radio::BitOrder;
use crate::scheduler::Scheduler;
use crate::stock::{self, Demo, StockPeer};
use crate::time::{Time, micros};

/// Eight bits at half of 7.3728 MHz.
const SPI_BYTE: Duration = Duration::from_nanos(2170);
// The firmware runs as host code, so its computing takes no time. These stand in for it.
const SPI_SET_UP: Duration = micros(2);
const PIN_ACCESS: Duration = micros(1);
const MAIN_LOOP: Duration = micros(20);

pub type Running = Coroutine<(), (), ()>;

/// The program of board `index`, ready to run from its first instruction.
pub fn start(scheduler: &Rc<RefCell<Scheduler>>, index: usize, program: Program) -> Running {
    let scheduler = Rc::clone(scheduler);
    Coroutine::new(move |yielder, ()| {
        let processor = Processor { scheduler: &scheduler, index, yielder };
        match program {
            Program::Nanoloc => processor.run_nanoloc(),
            Program::Stock(demo) => processor.run_stock(demo),
            Program::Halted => {}
        }
    })
}

/// All that a program can reach. It is the board, the SPI device and both radio pins at once.
#[derive(Clone, Copy)]
struct Processor<'a> {
    scheduler: &'a RefCell<Scheduler>,
    index: usize,
    yielder: &'a Yielder<(), ()>,
}

impl Processor<'_> {
    fn run_nanoloc(self) -> ! {
        let wiring = na5tr1::Wiring { spi: self, reset: self, irq: self, tables: InMemory };
        let mut node = nanoloc_node::Node::new(self, wiring);
        loop {
            let wake = node.poll();
            let wake = self.board(|board, now| board.time_of(wake, now));
            self.spend(MAIN_LOOP);
            self.scheduler.borrow_mut().sleep(self.index, wake);
            self.yielder.suspend(());
        }
    }

    fn run_stock(self, demo: Demo) -> ! {
        let mut peer = self.board(|board, now| {
            board.set_baud(now, stock::BAUD);
            StockPeer::new(board.radio, board.address, demo)
        });
        loop {
            let pause = self.radio(|air, _, now| peer.poll(air, now) - now);
            for report in peer.take_reports() {
                let line = format!("{report}\r\n");
                self.board(|board, now| board.to_host.send(now, line.as_bytes(), board.baud));
            }
            self.spend(pause);
        }
    }

    fn spend(self, time: Duration) {
        let undisturbed = self.scheduler.borrow_mut().spend(self.index, time);
        if !undisturbed {
            self.yielder.suspend(());
        }
    }

    fn board<T>(self, action: impl FnOnce(&mut Hardware, Time) -> T) -> T {
        let scheduler = &mut *self.scheduler.borrow_mut();
        let now = scheduler.now();
        action(scheduler.board_mut(self.index), now)
    }

    fn radio<T>(self, action: impl FnOnce(&mut Air, RadioId, Time) -> T) -> T {
        let scheduler = &mut *self.scheduler.borrow_mut();
        let (radio, now) = (scheduler.boards()[self.index].radio, scheduler.now());
        action(scheduler.air_mut(), radio, now)
    }

    fn exchange(self, byte: u8) -> u8 {
        self.spend(SPI_BYTE);
        self.radio(|air, radio, now| air.exchange(radio, now, byte, BitOrder::LsbFirst))
    }

    fn set_reset(self, held: bool) -> Result<(), Infallible> {
        self.spend(PIN_ACCESS);
        self.radio(|air, radio, now| air.set_reset(radio, now, held));
        Ok(())
    }
}

impl spi::ErrorType for Processor<'_> {
    type Error = Infallible;
}

impl SpiDevice for Processor<'_> {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), Infallible> {
        self.spend(SPI_SET_UP);
        self.radio(|air, radio, now| air.set_selected(radio, now, true));
        for operation in operations {
            match operation {
                Operation::Read(bytes) => bytes.fill_with(|| self.exchange(0xFF)),
                Operation::Write(bytes) => bytes.iter().for_each(|&byte| _ = self.exchange(byte)),
                Operation::TransferInPlace(bytes) => bytes.iter_mut().for_each(|b| *b = self.exchange(*b)),
                Operation::Transfer(read, write) => {
                    for index in 0..read.len().max(write.len()) {
                        let answer = self.exchange(write.get(index).copied().unwrap_or(0xFF));
                        read.get_mut(index).into_iter().for_each(|byte| *byte = answer);
                    }
                }
                Operation::DelayNs(nanos) => self.spend(Duration::from_nanos(u64::from(*nanos))),
            }
        }
        self.radio(|air, radio, now| air.set_selected(radio, now, false));
        Ok(())
    }
}

impl digital::ErrorType for Processor<'_> {
    type Error = Infallible;
}

/// The radio's reset line.
impl OutputPin for Processor<'_> {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set_reset(true)
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set_reset(false)
    }
}

/// The radio's interrupt line.
impl InputPin for Processor<'_> {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        self.is_low().map(|low| !low)
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        self.spend(PIN_ACCESS);
        Ok(self.radio(|air, radio, _| air.radio(radio).interrupt_is_low()))
    }
}

impl nanoloc_node::Board for Processor<'_> {
    fn now(&mut self) -> Instant {
        self.spend(PIN_ACCESS);
        self.board(|board, now| board.instant(now))
    }

    fn reset_cause(&self) -> ResetCause {
        self.board(|board, _| board.reset_cause)
    }

    fn serial_read(&mut self) -> Option<u8> {
        self.board(|board, now| board.from_host.receive(now))
    }

    fn serial_space(&mut self) -> usize {
        SERIAL_QUEUE.saturating_sub(self.board(|board, now| board.to_host.backlog(now)))
    }

    fn serial_write(&mut self, bytes: &[u8]) {
        assert!(bytes.len() <= self.serial_space(), "the firmware overfilled its serial queue");
        self.board(|board, now| board.to_host.send(now, bytes, board.baud));
    }

    fn serial_drained(&mut self) -> bool {
        self.serial_space() == SERIAL_QUEUE
    }

    fn set_baud(&mut self, baud: Baud) {
        self.board(|board, now| board.set_baud(now, baud.rate()));
    }

    fn eeprom_ready(&mut self) -> bool {
        self.spend(PIN_ACCESS);
        self.board(|board, now| board.eeprom_is_ready(now))
    }

    fn eeprom_read(&mut self, address: u16) -> u8 {
        self.board(|board, now| board.eeprom[board.eeprom_index(now, address)])
    }

    fn eeprom_write(&mut self, address: u16, byte: u8) {
        self.board(|board, now| board.write_eeprom(now, address, byte));
    }

    fn set_leds(&mut self, lit: u8) {
        self.board(|board, _| board.leds = lit);
    }

    fn keys(&mut self) -> u8 {
        self.board(|board, _| board.keys)
    }

    fn sensor_port_levels(&mut self) -> u8 {
        self.board(Hardware::sensor_levels)
    }

    fn sensor_port_pull_low(&mut self, pins: u8) {
        self.spend(PIN_ACCESS);
        self.board(|board, _| board.pulled_low = pins);
        self.sensor_port_levels();
    }

    fn sensor_port_pull_up(&mut self, pins: u8) {
        self.spend(PIN_ACCESS);
        self.board(|board, _| board.pulled_up = pins);
        self.sensor_port_levels();
    }

    fn text_byte(&self, offset: usize) -> u8 {
        static TEXT: &[u8] = &nanoloc_node::TEXT;
        TEXT[offset]
    }
}
