//! The chip's four digital pins. It uses no other part of `radio`.

use crate::chip::Chip;
use crate::port::Port;
use crate::registers::{PinLatch, PinLevels, PinSetup};

/// One of the chip's four digital pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum DigitalPin {
    D0,
    D1,
    D2,
    D3,
}

/// What a digital pin does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinMode {
    /// An input with no pull.
    Floating,
    /// An input with a pull-up.
    PullUp,
    /// An input with a pull-down.
    PullDown,
    /// An output.
    Low,
    /// An output.
    High,
}

/// What each pin is set to. A reset makes the chip forget, so this is written again after each.
pub struct Pins([Option<PinMode>; 4]);

impl Pins {
    pub const UNSET: Self = Self([None; 4]);

    pub fn mode(&self, pin: DigitalPin) -> Option<PinMode> {
        self.0[pin as usize]
    }

    pub fn set(&mut self, pin: DigitalPin, mode: PinMode) {
        self.0[pin as usize] = Some(mode);
    }

    pub fn write(&self, chip: &mut Chip<impl Port>) {
        for (pin, mode) in (0..).zip(self.0) {
            let setup = match mode {
                None => continue,
                Some(PinMode::Floating) => PinSetup(0),
                Some(PinMode::PullUp) => PinSetup::PULL_UP,
                Some(PinMode::PullDown) => PinSetup::PULL_DOWN,
                Some(PinMode::Low) => PinSetup::OUTPUT,
                Some(PinMode::High) => PinSetup::OUTPUT | PinSetup::HIGH,
            };
            latch(chip, pin, setup);
        }
    }
}

pub fn is_high(chip: &mut Chip<impl Port>, pin: DigitalPin) -> bool {
    chip.read::<PinLevels>().0 >> pin as u8 & 1 != 0
}

pub fn latch(chip: &mut Chip<impl Port>, pin: u8, setup: PinSetup) {
    chip.write(setup);
    chip.write(PinLatch(1 << pin));
    chip.write(PinLatch(0));
}
