//! The radio's SPI bus and its two other pins. It may use `clock` and `program_memory`.

use core::arch::asm;
use core::convert::Infallible;

use avr_device::atmega128a::{PORTB, PORTD, SPI};
use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{self, InputPin, OutputPin};
use embedded_hal::spi::{self, Operation, SpiDevice};
use na5tr1::Wiring;

use crate::{Clock, RadioTables};

/// SPSR and SPDR as `in`, `out` and `sbis` address them.
const STATUS: u8 = 0x0E;
const DATA: u8 = 0x0F;
const DONE_BIT: u8 = 7;
/// What the radio expects while it is being read.
const FILLER: u8 = 0xFF;

/// The board's radio, ready for [`na5tr1::Radio::new`].
pub type RadioWiring = Wiring<RadioSpi, RadioReset, RadioInterrupt, RadioTables>;

/// The radio on the hardware SPI: mode 0, least significant bit first, 3.6864 MHz, selected by PD6.
///
/// The chip has no transmit buffer, so each byte waits for the flag that ends the one before. All other
/// work is done while a byte is shifting: a burst takes 19 cycles a byte to write and 20 to read.
pub struct RadioSpi(());

/// The radio's reset input, PD5, active low.
pub struct RadioReset(());

/// The radio's interrupt output, PE4, active low.
pub struct RadioInterrupt(());

pub(crate) const WIRING: RadioWiring =
    Wiring { spi: RadioSpi(()), reset: RadioReset(()), irq: RadioInterrupt(()), tables: RadioTables };

pub(crate) fn set_up(bus: SPI, b: PORTB, d: PORTD) {
    // PD7 is a second chip select, which the vendor's firmware holds high too.
    d.portd.write(|w| w.pd5().set_bit().pd6().set_bit().pd7().set_bit());
    d.ddrd.write(|w| w.pd5().set_bit().pd6().set_bit().pd7().set_bit());
    // PB0 is the AVR's own slave select. As an input it could end master mode.
    b.ddrb.write(|w| w.pb0().set_bit().pb1().set_bit().pb2().set_bit());
    bus.spsr.write(|w| w.spi2x().set_bit());
    bus.spcr.write(|w| w.spe().set_bit().mstr().set_bit().dord().set_bit().spr().fosc_4_2());
}

impl spi::ErrorType for RadioSpi {
    type Error = Infallible;
}

impl SpiDevice for RadioSpi {
    /// Always inlined: the caller's list of operations then dissolves into a few instructions.
    #[inline(always)]
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), Infallible> {
        let port = &registers!(PORTD).portd;
        port.modify(|_, w| w.pd6().clear_bit());
        match operations {
            [Operation::Write([first, second]), Operation::Write(data)] => {
                start(*first);
                follow_with(*second);
                match data {
                    [only] => follow_with(*only),
                    [low, high] => {
                        follow_with(*low);
                        follow_with(*high);
                    }
                    _ => write_on(data),
                }
                finish();
            }
            [Operation::Write([first, second]), Operation::Read(data)] => {
                start(*first);
                follow_with(*second);
                match data {
                    [] => finish(),
                    [only] => {
                        finish();
                        *only = exchange(FILLER);
                    }
                    [low, high] => {
                        finish();
                        *low = exchange(FILLER);
                        *high = exchange(FILLER);
                    }
                    _ => read_on(data),
                }
            }
            _ => operations.iter_mut().for_each(|operation| self.run(operation)),
        }
        port.modify(|_, w| w.pd6().set_bit());
        Ok(())
    }
}

impl RadioSpi {
    /// Any operation, a byte at a time.
    fn run(&mut self, operation: &mut Operation<'_, u8>) {
        match operation {
            Operation::Read(bytes) => bytes.fill_with(|| exchange(FILLER)),
            Operation::Write(bytes) => bytes.iter().for_each(|&byte| _ = exchange(byte)),
            Operation::TransferInPlace(bytes) => bytes.iter_mut().for_each(|byte| *byte = exchange(*byte)),
            Operation::Transfer(read, write) => {
                for index in 0..read.len().max(write.len()) {
                    let received = exchange(write.get(index).copied().unwrap_or(FILLER));
                    if let Some(slot) = read.get_mut(index) {
                        *slot = received;
                    }
                }
            }
            Operation::DelayNs(nanos) => Clock(()).delay_ns(*nanos),
        }
    }
}

#[inline(always)]
fn start(byte: u8) {
    registers!(SPI).spdr.write(|w| w.bits(byte));
}

#[inline(always)]
fn exchange(byte: u8) -> u8 {
    start(byte);
    finish();
    registers!(SPI).spdr.read().bits()
}

/// Assembly in which `wait` stands for a loop that ends when the byte now shifting is over.
///
/// A turn of that loop takes three cycles, and the flag rises 16 cycles after a write. So the code puts one
/// cycle more than a multiple of three between the two, and no time is lost. Any other timing is only slower.
macro_rules! spi_asm {
    ($($instruction:literal),+; $($operands:tt)*) => {
        asm!(
            ".macro wait",
            "9: sbis {STATUS}, {DONE_BIT}",
            "rjmp 9b",
            ".endm",
            $($instruction,)+
            ".purgem wait",
            "/* {DATA} */",
            STATUS = const STATUS,
            DATA = const DATA,
            DONE_BIT = const DONE_BIT,
            $($operands)*
        )
    };
}

/// Waits for the byte now shifting.
#[inline(always)]
fn finish() {
    // SAFETY: only reads the status.
    unsafe { spi_asm!("nop", "wait"; options(nostack, preserves_flags)) }
}

/// Follows the byte now shifting with another.
#[inline(always)]
fn follow_with(byte: u8) {
    // SAFETY: only touches the SPI.
    unsafe {
        spi_asm!("nop", "wait", "out {DATA}, {byte}"; byte = in(reg) byte, options(nostack, preserves_flags))
    }
}

/// Follows the byte now shifting with `bytes`, and returns while the last is shifting.
#[inline(always)]
fn write_on(bytes: &[u8]) {
    // SAFETY: reads exactly `bytes`.
    unsafe {
        spi_asm!(
            "rjmp 2f",
            "1: ld r0, X+",
            "nop",
            "wait",
            "out {DATA}, r0",
            "2: sbiw {count}, 1",
            "brcc 1b";
            count = inout(reg_iw) bytes.len() => _,
            inout("X") bytes.as_ptr() => _,
            options(nostack),
        );
    }
}

/// Follows the byte now shifting with a read of one or more bytes, and returns with the bus idle.
#[inline(always)]
fn read_on(bytes: &mut [u8]) {
    // SAFETY: writes exactly `bytes`, which the one caller has found not to be empty. Each byte is taken
    // before the next is started, so an interrupt in between loses nothing.
    unsafe {
        spi_asm!(
            "wait",
            "out {DATA}, {filler}",
            "rjmp 2f",
            "1: nop",
            "wait",
            "in r0, {DATA}",
            "out {DATA}, {filler}",
            "st X+, r0",
            "2: sbiw {count}, 1",
            "brne 1b",
            "rjmp 3f",
            "3: wait",
            "in r0, {DATA}",
            "st X, r0";
            filler = in(reg) FILLER,
            count = inout(reg_iw) bytes.len() => _,
            inout("X") bytes.as_mut_ptr() => _,
            options(nostack),
        );
    }
}

impl digital::ErrorType for RadioReset {
    type Error = Infallible;
}

impl OutputPin for RadioReset {
    fn set_low(&mut self) -> Result<(), Infallible> {
        registers!(PORTD).portd.modify(|_, w| w.pd5().clear_bit());
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        registers!(PORTD).portd.modify(|_, w| w.pd5().set_bit());
        Ok(())
    }
}

/// Whether the radio has an event for us.
#[inline(always)]
pub(crate) fn has_event() -> bool {
    registers!(PORTE).pine.read().pe4().bit_is_clear()
}

impl digital::ErrorType for RadioInterrupt {
    type Error = Infallible;
}

impl InputPin for RadioInterrupt {
    #[inline(always)]
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(!has_event())
    }

    #[inline(always)]
    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(has_event())
    }
}
