//! An ATmega128 up to its pins: simavr's core and timers, with our own models of the peripherals whose
//! timing matters.
//!
//! It may use simavr and nothing else of this crate, and knows nothing of what its pins are wired to.

mod atmega128;
mod core;
mod eeprom;
mod memory;
mod ports;
mod spi;
mod usart;
mod watchdog;

pub use self::atmega128::{CLOCK_HZ, Cycles, EEPROM_BYTES, FLASH_BYTES, RAM, cycles_in_micros};
pub use self::core::Core;
use self::core::Exit;
use self::eeprom::Eeprom;
pub use self::memory::RamUse;
use self::ports::Ports;
pub use self::ports::{Drive, Port};
use self::spi::Spi;
pub use self::spi::SpiByte;
pub use self::usart::Cable;
use self::usart::Usart;
use self::watchdog::Watchdog;

const MCUCSR: u16 = 0x54;
const POWER_ON_RESET: u8 = 1;
const WATCHDOG_RESET: u8 = 1 << 3;

/// Something that the board must see before the program goes on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Signal {
    /// To be answered with [`Mcu::answer_spi`].
    Spi(SpiByte),
    /// The program wrote to a port.
    Port(Port),
    /// The watchdog reset the chip, which was at this byte address, and all pins are inputs again.
    WatchdogReset(u32),
    /// The program ran into something that is not an instruction, at this byte address. It stays there
    /// until the next reset.
    Crashed(u32),
}

pub struct Mcu {
    pub core: Core,
    pub cable: Cable,
    eeprom: Eeprom,
    ports: Ports,
    spi: Spi,
    usart: Usart,
    watchdog: Watchdog,
    crashed: bool,
    /// The most used before the last power cut.
    ram_use: RamUse,
}

impl Mcu {
    /// A chip that has just been powered, with `eeprom` at the start of an erased EEPROM.
    pub fn new(flash: &[u8], eeprom: &[u8]) -> Self {
        let mut core = claimed_core(flash, 0, POWER_ON_RESET);
        memory::fill(core.data_mut());
        let mut mcu = Self {
            usart: Usart::new(&mut core),
            core,
            cable: Cable::default(),
            eeprom: Eeprom::erased(),
            ports: Ports::default(),
            spi: Spi::default(),
            watchdog: Watchdog::OFF,
            crashed: false,
            ram_use: RamUse::default(),
        };
        mcu.eeprom.bytes[..eeprom.len()].copy_from_slice(eeprom);
        mcu
    }

    pub fn now(&self) -> Cycles {
        self.core.now()
    }

    /// The earliest time at which the chip can do anything unprompted.
    pub fn busy_at(&self) -> Cycles {
        if self.crashed {
            self.next_event().max(self.now())
        } else if self.core.is_asleep() {
            self.next_event().min(self.core.next_timer()).max(self.now())
        } else {
            self.now()
        }
    }

    fn next_event(&self) -> Cycles {
        let serial = self.usart.next_event(&self.cable);
        self.spi.next_event().min(serial).min(self.eeprom.next_event()).min(self.watchdog.next_event())
    }

    /// Runs until `until`, or the end of the instruction that spans it, unless there is a signal first.
    pub fn run(&mut self, until: Cycles) -> Option<Signal> {
        loop {
            let next_event = self.next_event();
            if next_event <= self.now() {
                if let Some(signal) = self.advance_peripherals() {
                    return Some(signal);
                }
            } else if until <= self.now() {
                return None;
            } else if self.crashed {
                self.core.stall(until.min(next_event) - self.now());
            } else if let Some(signal) =
                self.core.run(until.min(next_event)).and_then(|exit| self.serve(exit))
            {
                return Some(signal);
            }
        }
    }

    fn advance_peripherals(&mut self) -> Option<Signal> {
        if let Some(byte) = self.spi.take_sent(&self.core) {
            return Some(Signal::Spi(byte));
        }
        if self.watchdog.has_expired(&mut self.core) {
            let pc = self.core.pc();
            self.reset(self.core.get(MCUCSR) | WATCHDOG_RESET, self.now());
            return Some(Signal::WatchdogReset(pc));
        }
        self.usart.advance(&mut self.core, &mut self.cable);
        self.eeprom.advance(&mut self.core);
        self.update_requests();
        None
    }

    fn serve(&mut self, exit: Exit) -> Option<Signal> {
        let core = &mut self.core;
        let mut signal = None;
        match exit {
            Exit::Write(address @ spi::SPCR..=spi::SPDR, value) => self.spi.write(core, address, value),
            Exit::Write(address @ usart::UBRRH..=usart::UCSRC, value) => {
                self.usart.write(core, address, value)
            }
            Exit::Write(address @ ports::EIFR..=ports::EICRB, value) => {
                Ports::write_interrupt_register(core, address, value);
            }
            Exit::Write(eeprom::EECR, value) => self.eeprom.write_control(core, value),
            Exit::Write(watchdog::WDTCR, value) => self.watchdog.write_control(core, value),
            Exit::Write(address, value) => {
                let port = Port::owning(address)?;
                self.ports.write(core, port, address, value);
                signal = Some(Signal::Port(port));
            }
            Exit::Read(usart::UDR) => self.usart.data_was_read(core),
            Exit::Read(_) | Exit::Vectored(spi::VECTOR) => Spi::acknowledge(core),
            Exit::Vectored(usart::SENT_VECTOR) => self.usart.sent_vector_entered(core),
            Exit::Vectored(vector) if ports::VECTORS.contains(&vector) => Ports::vector_entered(core, vector),
            Exit::Vectored(_) => {}
            Exit::Crashed => {
                self.crashed = true;
                signal = Some(Signal::Crashed(core.pc()));
            }
        }
        self.update_requests();
        signal
    }

    fn update_requests(&mut self) {
        let core = &mut self.core;
        let requests =
            Ports::requests(core) | Spi::requests(core) | Eeprom::requests(core) | Usart::requests(core);
        core.request_interrupts(requests);
    }

    pub fn answer_spi(&mut self, received: u8) {
        Spi::complete(&mut self.core, received);
        self.update_requests();
    }

    pub fn outputs(&self, port: Port) -> Drive {
        Ports::outputs(&self.core, port)
    }

    /// The pins that it raises, by driving them high or through their pull-ups.
    pub fn raised(&self, port: Port) -> u8 {
        Ports::raised(&self.core, port)
    }

    pub fn drive(&mut self, port: Port, outside: Drive) {
        self.ports.drive(&mut self.core, port, outside);
        self.update_requests();
    }

    /// Queues bytes at the host's end of the cable. They arrive one character time apart.
    pub fn send_serial(&mut self, bytes: &[u8]) {
        self.cable.to_board.extend(bytes);
        self.usart.advance(&mut self.core, &mut self.cable);
        self.update_requests();
    }

    pub fn eeprom(&mut self) -> &mut [u8] {
        &mut self.eeprom.bytes[..]
    }

    pub fn ram_use(&self) -> RamUse {
        self.ram_use.max(RamUse::measure(self.core.data()))
    }

    /// Cuts the power and brings it back at `at`.
    pub fn power_cycle(&mut self, at: Cycles) {
        self.ram_use = self.ram_use();
        self.eeprom.cut_power();
        self.cable.discard_input();
        self.reset(POWER_ON_RESET, at.max(self.now()));
        memory::fill(self.core.data_mut());
    }

    /// simavr's own reset leaves its timers half configured, so the core is replaced.
    fn reset(&mut self, causes: u8, at: Cycles) {
        let mut core = claimed_core(self.core.flash_mut(), at, causes);
        core.data_mut()[RAM].copy_from_slice(&self.core.data()[RAM]);
        self.usart = Usart::new(&mut core);
        self.eeprom.advance(&mut core);
        Port::ALL.into_iter().for_each(|port| self.ports.show(&mut core, port));
        (self.core, self.spi, self.watchdog, self.crashed) = (core, Spi::default(), Watchdog::OFF, false);
    }
}

fn claimed_core(flash: &[u8], now: Cycles, reset_causes: u8) -> Core {
    let mut core = Core::new(flash, now);
    (spi::SPCR..=spi::SPDR)
        .chain(usart::UBRRH..=usart::UCSRC)
        .chain(ports::EIFR..=ports::EICRB)
        .chain([eeprom::EECR, watchdog::WDTCR])
        .chain(Port::ALL.into_iter().flat_map(Port::registers))
        .for_each(|address| core.claim(address));
    core.report_reads(spi::SPDR);
    core.report_reads(usart::UDR);
    core.set(MCUCSR, reset_causes);
    core
}
