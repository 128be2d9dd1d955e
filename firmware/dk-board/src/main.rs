//! The nanoloc image: the node application on the DK board.

#![no_std]
#![no_main]

use nanoloc_dk::{Clock, Eeprom, Keys, Leds, Parts, RadioWiring, SensorPort, Serial, in_flash};
use nanoloc_node::{Board, Node, TEXT};
use nanoloc_protocol::Instant;
use nanoloc_protocol::link::{Baud, ResetCause};

// avr-gcc's 32-bit division is a sixteenth the size of Rust's. Named here, it comes first and wins.
#[link(name = "gcc")]
unsafe extern "C" {}

/// By this `nanoloc flash` knows its own firmware, which needs no backup. The linker keeps the section,
/// and so the mark follows the vector table.
#[used]
#[unsafe(link_section = ".vectors")]
static MARK: [u8; 16] = *b"nanoloc-dk node\0";

/// At a fixed address, the node's fields are quicker to reach than on the stack.
static mut NODE: Node<DkBoard, RadioWiring> = {
    // SAFETY: `main` sets the board up before the first poll, and drops its own copies of these parts.
    let Parts { clock, serial, eeprom, leds, keys, sensor_port, reset_cause, radio, .. } =
        unsafe { Parts::steal() };
    Node::new(DkBoard { clock, serial, eeprom, leds, keys, sensor_port, reset_cause }, radio)
};

struct DkBoard {
    clock: Clock,
    serial: Serial,
    eeprom: Eeprom,
    leds: Leds,
    keys: Keys,
    sensor_port: SensorPort,
    reset_cause: ResetCause,
}

impl Board for DkBoard {
    #[inline(always)]
    fn now(&mut self) -> Instant {
        self.clock.now()
    }

    fn reset_cause(&self) -> ResetCause {
        self.reset_cause
    }

    #[inline(always)]
    fn serial_read(&mut self) -> Option<u8> {
        self.serial.read()
    }

    fn serial_space(&mut self) -> usize {
        self.serial.room()
    }

    fn serial_write(&mut self, bytes: &[u8]) {
        self.serial.write(bytes);
    }

    fn serial_drained(&mut self) -> bool {
        self.serial.is_drained()
    }

    fn set_baud(&mut self, baud: Baud) {
        self.serial.set_baud(baud.rate());
    }

    fn eeprom_ready(&mut self) -> bool {
        !self.eeprom.is_busy()
    }

    fn eeprom_read(&mut self, address: u16) -> u8 {
        self.eeprom.read(address)
    }

    fn eeprom_write(&mut self, address: u16, byte: u8) {
        self.eeprom.start_write(address, byte);
    }

    fn set_leds(&mut self, lit: u8) {
        self.leds.show(lit);
    }

    fn keys(&mut self) -> u8 {
        self.keys.pressed()
    }

    fn sensor_port_levels(&mut self) -> u8 {
        self.sensor_port.levels()
    }

    fn sensor_port_pull_low(&mut self, pins: u8) {
        self.sensor_port.pull_low(pins);
    }

    fn sensor_port_pull_up(&mut self, pins: u8) {
        self.sensor_port.pull_up(pins);
    }

    fn text_byte(&self, offset: usize) -> u8 {
        in_flash!(TEXT).get(offset).unwrap_or(0)
    }
}

#[avr_device::entry]
fn main() -> ! {
    let Some(Parts { reset_cause, mut sleep, mut watchdog, .. }) = Parts::take() else {
        nanoloc_dk::restart()
    };
    watchdog.start();
    let node = &raw mut NODE;
    // SAFETY: `Parts::take` succeeds only once, so this is the only reference there ever is.
    let node = unsafe { &mut *node };
    node.board_mut().reset_cause = reset_cause;
    loop {
        watchdog.feed();
        sleep.until(node.poll());
    }
}
