//! Tuning the local oscillator, for receiving and then for sending. It may use `sequence`.
//!
//! The receiver must be stopped, and each direction takes 6 ms.

use super::sequence::Next;
use crate::chip::Chip;
use crate::config::{Config, Mode};
use crate::error::Error;
use crate::port::Port;
use crate::registers::{Analog, TUNING_TARGET, TuningEvents, TuningMode};
use crate::time::Micros;

/// Before a tuning at 22 MHz.
const OSCILLATOR_TIME: Micros = Micros::from_millis(4);
const POLL_INTERVAL: Micros = Micros(250);
/// 50 ms, where the datasheet says 6.
const MOST_POLLS: u8 = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Receive,
    Transmit,
}

#[derive(Clone, Copy)]
enum Stage {
    PowerOscillator,
    SetTarget,
    Await { polls: u8 },
}

pub struct Tuning {
    direction: Direction,
    stage: Stage,
}

impl Tuning {
    pub const START: Self = Self { direction: Direction::Receive, stage: Stage::PowerOscillator };

    /// Takes one step. Once done, it is ready to start again.
    pub fn step(&mut self, chip: &mut Chip<impl Port>, config: &Config) -> Result<Next, Error> {
        let receiving = self.direction == Direction::Receive;
        match self.stage {
            Stage::PowerOscillator => {
                chip.write(Analog::NORMAL | Analog::OSCILLATOR | Analog::DIVIDER);
                self.stage = Stage::SetTarget;
                Ok(if config.mode == Mode::Narrow4us { Next::After(OSCILLATOR_TIME) } else { Next::AtOnce })
            }
            Stage::SetTarget => {
                if receiving {
                    chip.write(TuningMode::FAST | TuningMode::RECEIVER);
                }
                chip.write(TuningEvents::ALL);
                chip.write_block(TUNING_TARGET, &target(config, self.direction).to_le_bytes());
                self.stage = Stage::Await { polls: 1 };
                Ok(Next::After(POLL_INTERVAL))
            }
            Stage::Await { polls } if chip.read::<TuningEvents>().0 & TuningEvents::TUNED.0 == 0 => {
                self.stage = Stage::Await { polls: polls + 1 };
                if polls < MOST_POLLS { Ok(Next::After(POLL_INTERVAL)) } else { Err(Error::TuningTimeout) }
            }
            Stage::Await { .. } => {
                *self = Self::START;
                if receiving {
                    chip.write(TuningMode::FAST);
                    self.direction = Direction::Transmit;
                }
                chip.write(Analog::NORMAL);
                Ok(if receiving { Next::AtOnce } else { Next::Done })
            }
        }
    }
}

/// The oscillator's target, which is (MHz − 1920) × 51.2, rounded down.
fn target(config: &Config, direction: Direction) -> u16 {
    match (config.frequency.number(), direction, config.mode) {
        (0, Direction::Transmit, _) => 0x6859,
        (0, Direction::Receive, Mode::Wide1us) => 0x686F,
        (0, Direction::Receive, _) => 0x685C,
        (channel, ..) => 0x6166 + 256 * u16::from(channel),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Address, Frequency};

    #[test]
    fn targets_follow_the_formula() {
        for frequency in (0..=13).filter_map(Frequency::new) {
            let config = Config { frequency, ..Config::new(Address::default()) };
            let formula = (frequency.kilohertz() - 1_920_000) * 512 / 10_000;
            assert_eq!(u32::from(target(&config, Direction::Transmit)), formula, "{frequency:?}");
        }
    }
}
