//! One DK board: the CPU, wired to its radio, keys, LEDs and light sensor.
//!
//! It may use `mcu`, `probe` and the simulator's models, and knows nothing of other boards.

use nanoloc_formats::site::{Chip, Node};
use nanoloc_protocol::{Address, Method};
use nanoloc_sim::air::{Air, RadioId};
use nanoloc_sim::radio::BitOrder;
use nanoloc_sim::stock::{Demo, StockPeer};
use nanoloc_sim::{Time, Tsl2561, setup};

use crate::incident::Fault;
use crate::mcu::{Cycles, Drive, Mcu, Port, RamUse, Signal, SpiByte};
use crate::probe::{Halt, Probe};
use crate::profile::Profile;
use crate::time::time_at;

// On port D.
const RADIO_RESET: u8 = 1 << 5;
const RADIO_SELECT: u8 = 1 << 6;
// On port E.
const RADIO_INTERRUPT: u8 = 1 << 4;
const KEYS: [u8; 3] = [1 << 6, 1 << 3, 1 << 2];

/// Something on the wires between a CPU and its radio.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum BusEvent {
    /// The chip select went low.
    Selected,
    /// A byte went each way.
    Byte {
        /// To the radio.
        sent: u8,
        /// From it.
        received: u8,
    },
    /// The radio's interrupt line became active, or ceased to be.
    Interrupt(bool),
}

/// One board of a site. What is done to it takes effect at the emulator's present time.
pub struct Board {
    pub(crate) address: Address,
    pub(crate) radio: RadioId,
    pub(crate) mcu: Mcu,
    pub(crate) probe: Probe,
    /// What the CPU has stopped at, until every other CPU has caught up with it.
    pub(crate) waiting: Option<Signal>,
    sensor: Tsl2561,
    /// What runs in place of the CPU, if anything, and its state since the power came on.
    stock_demo: Option<(Demo, Option<StockPeer>)>,
    powered: bool,
    /// The pins of port D that the CPU holds low.
    radio_pins_low: u8,
    interrupt_active: bool,
    keys: u8,
    trace: Option<Vec<(Time, BusEvent)>>,
}

impl Board {
    pub(crate) fn new(node: &Node, radio: RadioId, mcu: Mcu) -> Self {
        let demo = Demo { asks: node.peer.map(|peer| (peer, Method::default())) };
        let mut board = Self {
            address: node.address,
            radio,
            mcu,
            probe: Probe::default(),
            waiting: None,
            sensor: setup::light_sensor(node),
            stock_demo: node.stock_demo.then_some((demo, None)),
            powered: true,
            radio_pins_low: 0,
            interrupt_active: false,
            keys: 0,
            trace: None,
        };
        board.drive_port_a();
        board.drive_port_e();
        board
    }

    /// Its address in the site.
    pub fn address(&self) -> Address {
        self.address
    }

    /// Its radio, on [`Emulator::air`](crate::Emulator::air).
    pub fn radio(&self) -> RadioId {
        self.radio
    }

    /// Sends bytes to its serial port. They arrive one character time apart.
    pub fn send_serial(&mut self, bytes: &[u8]) {
        if self.cpu_runs() {
            self.mcu.send_serial(bytes);
        }
    }

    /// What has come out of its serial port since the last call.
    pub fn take_serial(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.mcu.cable.to_host)
    }

    /// Sets the speed of the host's end of the line; bytes are garbled while the two ends differ. With
    /// `None`, as at first, the host follows the board.
    pub fn set_host_baud(&mut self, baud: Option<u32>) {
        self.mcu.cable.host_baud = baud;
    }

    /// The LEDs that are lit; bit 0 is L1.
    pub fn leds(&self) -> u8 {
        if self.powered { self.mcu.outputs(Port::C).high } else { 0 }
    }

    /// Holds these keys down and releases the others; bit 0 is K1.
    pub fn set_keys(&mut self, pressed: u8) {
        self.keys = pressed;
        self.drive_port_e();
    }

    /// Its light sensor.
    pub fn sensor(&mut self) -> &mut Tsl2561 {
        &mut self.sensor
    }

    /// Its EEPROM.
    pub fn eeprom(&mut self) -> &mut [u8] {
        self.mcu.eeprom()
    }

    /// The most RAM that it has used so far.
    pub fn ram_use(&self) -> RamUse {
        self.mcu.ram_use()
    }

    /// Starts counting its cycles, which slows the emulator down.
    pub fn start_profile(&mut self) {
        self.probe.profile = Some(Profile::new());
    }

    /// The cycles counted since [`Board::start_profile`].
    pub fn profile(&self) -> Option<&Profile> {
        self.probe.profile.as_ref()
    }

    /// Starts recording what passes between its CPU and its radio.
    pub fn start_trace(&mut self) {
        self.trace = Some(Vec::new());
    }

    /// What has been recorded since [`Board::start_trace`].
    pub fn trace(&self) -> &[(Time, BusEvent)] {
        self.trace.as_deref().unwrap_or_default()
    }

    pub(crate) fn set_chip(&mut self, chip: Chip, air: &mut Air) {
        air.set_chip(self.radio, chip);
        self.sensor.set_pull_ups(chip.has_sensor_pullups());
        self.drive_port_a();
    }

    fn cpu_runs(&self) -> bool {
        self.powered && self.stock_demo.is_none()
    }

    /// Steps the imitation of the vendor's demo, if that is running, and says when to do so again.
    pub(crate) fn poll_stock_demo(&mut self, air: &mut Air, now: Time) -> Option<Time> {
        let (demo, peer) = self.stock_demo.as_mut().filter(|_| self.powered)?;
        let peer = peer.get_or_insert_with(|| StockPeer::new(self.radio, self.address, *demo));
        let due = peer.poll(air, now);
        for report in peer.take_reports() {
            self.mcu.cable.to_host.extend(format!("{report}\r\n").bytes());
        }
        Some(due)
    }

    /// The earliest time at which it can do anything unprompted.
    pub(crate) fn busy_at(&self) -> Cycles {
        match (self.cpu_runs(), self.waiting) {
            (false, _) => Cycles::MAX,
            (true, Some(_)) => self.mcu.now(),
            (true, None) => self.mcu.busy_at(),
        }
    }

    /// Runs the CPU until `until` or its next signal.
    pub(crate) fn run(&mut self, until: Cycles) {
        if self.cpu_runs() && self.waiting.is_none() {
            self.waiting = self.probe.run(&mut self.mcu, until);
        }
    }

    /// Passes on what the CPU has done to its pins.
    pub(crate) fn apply(&mut self, signal: Signal, air: &mut Air) -> Option<Fault> {
        let mut fault = None;
        match signal {
            Signal::Spi(byte) => fault = self.exchange(byte, air),
            Signal::Port(Port::A) => self.drive_port_a(),
            Signal::Port(Port::D) => self.drive_radio_pins(air),
            Signal::Port(_) => {}
            Signal::WatchdogReset(pc) => {
                air.abandon_transfer(self.radio, time_at(self.mcu.now()));
                self.drive_port_a();
                self.drive_radio_pins(air);
                fault = Some(Fault::WatchdogReset(pc));
            }
            Signal::Crashed(pc) => {
                self.probe.halt = self.probe.attached.then_some(Halt::Crashed);
                fault = Some(Fault::Crashed(pc));
            }
        }
        self.follow_interrupt(air, self.mcu.now());
        fault
    }

    /// Shows the CPU the level that the radio's interrupt line has had since `since`.
    pub(crate) fn follow_interrupt(&mut self, air: &Air, since: Cycles) {
        let active = air.radio(self.radio).interrupt_is_low();
        if active != self.interrupt_active {
            // A sleeping CPU's clock lags, and it must not wake before the event.
            self.run(since);
            self.interrupt_active = active;
            self.drive_port_e();
            self.record(since, BusEvent::Interrupt(active));
        }
    }

    pub(crate) fn set_powered(&mut self, air: &mut Air, at: Cycles, powered: bool) {
        if std::mem::replace(&mut self.powered, powered) != powered {
            self.waiting = None;
            self.mcu.power_cycle(at);
            self.sensor.power_cycle();
            self.stock_demo = self.stock_demo.take().map(|(demo, _)| (demo, None));
            air.set_powered(self.radio, time_at(self.mcu.now()), powered);
            self.drive_radio_pins(air);
            self.drive_port_a();
            self.follow_interrupt(air, at);
        }
    }

    fn exchange(&mut self, byte: SpiByte, air: &mut Air) -> Option<Fault> {
        let order = if byte.lsb_first { BitOrder::LsbFirst } else { BitOrder::MsbFirst };
        let received = air.exchange(self.radio, time_at(self.mcu.now()), byte.value, order);
        self.mcu.answer_spi(received);
        self.record(self.mcu.now(), BusEvent::Byte { sent: byte.value, received });
        (byte.mode != 0 && self.radio_pins_low & RADIO_SELECT != 0).then_some(Fault::SpiMode(byte.mode))
    }

    /// A pin that is an input counts as high.
    fn drive_radio_pins(&mut self, air: &mut Air) {
        let (low, now) = (self.mcu.outputs(Port::D).low, time_at(self.mcu.now()));
        let changed = std::mem::replace(&mut self.radio_pins_low, low) ^ low;
        if changed & RADIO_RESET != 0 {
            air.set_reset(self.radio, now, low & RADIO_RESET != 0);
        }
        if changed & RADIO_SELECT != 0 {
            air.set_selected(self.radio, now, low & RADIO_SELECT != 0);
        }
        if changed & low & RADIO_SELECT != 0 {
            self.record(self.mcu.now(), BusEvent::Selected);
        }
    }

    fn drive_port_a(&mut self) {
        let (low, raised) = (self.mcu.outputs(Port::A).low, self.mcu.raised(Port::A));
        let levels = self.sensor.levels_with_pull_ups(time_at(self.mcu.now()), low, raised);
        self.mcu.drive(Port::A, Drive { high: levels, low: !levels });
    }

    /// The interrupt line has a pull-up on the board, and the keys have none.
    fn drive_port_e(&mut self) {
        let pressed =
            (0..).zip(KEYS).filter(|(key, _)| self.keys >> key & 1 != 0).fold(0, |pins, (_, pin)| pins | pin);
        let low = pressed | if self.interrupt_active { RADIO_INTERRUPT } else { 0 };
        self.mcu.drive(Port::E, Drive { high: RADIO_INTERRUPT, low });
    }

    fn record(&mut self, at: Cycles, event: BusEvent) {
        if let Some(trace) = &mut self.trace {
            trace.push((time_at(at), event));
        }
    }
}
