//! From the reset pulse to a calibrated chip, one step to a poll. It may use `setup` and `tuning`.

use super::sequence::Next;
use super::setup;
use super::tuning::Tuning;
use crate::chip::{Chip, IDENTITY};
use crate::config::Config;
use crate::error::Error;
use crate::port::Port;
use crate::registers::{Filter, FilterCount, Revision, SpiSetup, Version};
use crate::time::{Instant, Micros};

/// Both for the pulse and after it; the datasheet's least are 5 and 400 µs.
const RESET_TIME: Micros = Micros::from_millis(1);
const CRYSTAL_TIME: Micros = Micros::from_millis(5);
/// A sleeping chip may wake up to this long before it surely has. Waking in the middle of our first transfers,
/// it would miss some.
const WAKE_WINDOW: Micros = Micros::from_millis(15);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Reset,
    LeaveReset,
    SetUpSpi,
    Identify,
    StartBaseband,
    MeasureFilter,
    ReadFilter,
    /// As the vendor does, it tunes twice: the second time with the final bandwidth.
    FirstTuning,
    SecondTuning,
}

/// The search for the chirp filter's capacitor setting, by sums of four counts whose ideal is 40.
#[derive(Clone, Copy)]
struct FilterSearch {
    setting: u8,
    counts: u8,
    sum: u8,
    found: Option<u8>,
}

impl FilterSearch {
    const START: Self = Self { setting: 7, counts: 0, sum: 0, found: None };
    const FALLBACK: u8 = 6;
    /// Two neighbouring settings can fall on either side of the window, so the search has an end.
    const MOST_COUNTS: u8 = 16 * 4;

    /// Takes a count, and gives the setting to keep once the search is over.
    fn take(&mut self, count: u8) -> Option<u8> {
        self.sum += count & 0x3F;
        self.counts += 1;
        if self.counts & 3 != 0 {
            return None;
        }
        match core::mem::take(&mut self.sum) {
            ..153 => self.setting += 1,
            153..=173 => self.found = Some(self.setting),
            174.. => self.setting = self.setting.wrapping_sub(1),
        }
        let hopeless = self.setting > 15 || self.counts == Self::MOST_COUNTS;
        if hopeless && self.found.is_none() {
            self.setting = Self::FALLBACK;
        }
        self.found.or(hopeless.then_some(self.setting))
    }
}

pub struct StartUp {
    stage: Stage,
    filter: FilterSearch,
    tuning: Tuning,
    /// The chip is asleep, and its clock will have woken it by then.
    clock_wake: Option<Instant>,
    /// It slept through a reset pulse.
    reset_ignored: bool,
}

impl StartUp {
    pub const NEW: Self = Self {
        stage: Stage::Reset,
        filter: FilterSearch::START,
        tuning: Tuning::START,
        clock_wake: None,
        reset_ignored: false,
    };

    pub fn begin(&mut self) {
        self.stage = Stage::Reset;
    }

    /// The reset line is not known to end a power-down. Before `time`, a chip that does not answer is waited for.
    pub fn expect_wake_by(&mut self, time: Instant) {
        (self.clock_wake, self.reset_ignored) = (Some(time), false);
    }

    /// Whether the chip slept through a reset pulse in its last timed power-down.
    pub fn reset_was_ignored(&self) -> bool {
        self.reset_ignored
    }

    /// The chirp filter's setting, which may be the fallback.
    pub fn filter_setting(&self) -> u8 {
        self.filter.setting
    }

    pub fn calibrated_filter_setting(&self) -> Option<u8> {
        self.filter.found
    }

    /// Takes one step. The chirp tables pass through `scratch`.
    pub fn step(
        &mut self,
        chip: &mut Chip<impl Port>,
        now: Instant,
        config: &Config,
        scratch: &mut [u8],
    ) -> Result<Next, Error> {
        let (stage, next) = match self.stage {
            Stage::Reset => {
                self.clock_wake.take_if(|wake| now.has_reached(*wake));
                if let Some(wake) = self.clock_wake
                    && (self.reset_ignored || (now + WAKE_WINDOW).has_reached(wake))
                {
                    return Ok(Next::After(wake.since(now)));
                }
                chip.set_reset(true);
                (Stage::LeaveReset, Next::After(RESET_TIME))
            }
            Stage::LeaveReset => {
                chip.set_reset(false);
                (Stage::SetUpSpi, Next::After(RESET_TIME))
            }
            Stage::SetUpSpi => {
                chip.write(SpiSetup::LSB_FIRST_PUSH_PULL);
                (Stage::Identify, Next::After(Micros(1)))
            }
            // The user guide does not allow one burst over the two.
            Stage::Identify => match [chip.read::<Version>().0, chip.read::<Revision>().0] {
                IDENTITY => {
                    self.clock_wake = None;
                    setup::start_crystal(chip, config.mode);
                    (Stage::StartBaseband, Next::After(CRYSTAL_TIME))
                }
                _ if self.clock_wake.is_some() => {
                    self.reset_ignored = true;
                    (Stage::Reset, Next::AtOnce)
                }
                [version, revision] => return Err(Error::WrongIdentity { version, revision }),
            },
            Stage::StartBaseband => {
                setup::start_baseband(chip, config.mode);
                (self.filter, self.tuning) = (FilterSearch::START, Tuning::START);
                chip.write(Filter::CLOCK | Filter(self.filter.setting));
                (Stage::MeasureFilter, Next::After(Micros(10)))
            }
            Stage::MeasureFilter => {
                chip.write(Filter::CLOCK | Filter::MEASURE | Filter(self.filter.setting));
                (Stage::ReadFilter, Next::After(Micros(15)))
            }
            Stage::ReadFilter => match self.filter.take(chip.read::<FilterCount>().0) {
                None => (Stage::MeasureFilter, Next::AtOnce),
                Some(setting) => {
                    chip.write(Filter(setting));
                    setup::load_tables(chip, config.mode, scratch);
                    (Stage::FirstTuning, Next::AtOnce)
                }
            },
            Stage::FirstTuning | Stage::SecondTuning => match self.tuning.step(chip, config)? {
                Next::Done if self.stage == Stage::FirstTuning => {
                    setup::select_mode(chip, config.mode);
                    setup::apply_config(chip, config);
                    (Stage::SecondTuning, Next::AtOnce)
                }
                Next::Done => {
                    chip.test_interrupt_line();
                    (Stage::Reset, Next::Done)
                }
                next => (self.stage, next),
            },
        };
        self.stage = stage;
        Ok(next)
    }
}

#[cfg(test)]
mod tests {
    use super::FilterSearch;

    fn search(count: impl Fn(u8) -> u8) -> (u8, Option<u8>) {
        let mut search = FilterSearch::START;
        loop {
            if let Some(setting) = search.take(count(search.setting)) {
                return (setting, search.found);
            }
        }
    }

    #[test]
    fn the_filter_search_moves_either_way() {
        assert_eq!(search(|setting| 10 + 3 * setting), (10, Some(10)));
        assert_eq!(search(|setting| 30 + 3 * setting), (4, Some(4)));
    }

    #[test]
    fn a_search_that_cannot_succeed_ends_on_the_fallback() {
        assert_eq!(search(|_| 0), (6, None));
        assert_eq!(search(|_| 0xFF), (6, None));
        assert_eq!(search(|setting| if setting < 9 { 30 } else { 50 }), (6, None));
    }
}
