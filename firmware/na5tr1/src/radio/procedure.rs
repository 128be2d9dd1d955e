//! The sequences with waits in them, one step to a poll: start-up and the two calibrations.

use super::send::Sender;
use super::services::Service;
use super::setup::tuning_target;
use super::upkeep::Chore;
use super::{Event, Radio};
use crate::registers::{
    Analog, Filter, FilterCount, IDENTITY, SpiSetup, TUNING_TARGET, Tuning, TuningEvents,
};
use crate::{Error, Instant, Micros, Port};

/// Both for the pulse and after it; the datasheet's least are 5 and 400 µs.
const RESET_TIME: Micros = Micros::from_millis(1);
const CRYSTAL_TIME: Micros = Micros::from_millis(5);
/// Before a tuning at 22 MHz.
const OSCILLATOR_TIME: Micros = Micros::from_millis(4);
const TUNING_POLL: Micros = Micros(250);
/// 50 ms, where the datasheet says 6.
const TUNING_POLLS: u8 = 200;
/// So that a dead chip does not take all of the caller's time.
const RECOVERY_TIME: Micros = Micros::from_millis(100);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Receive,
    Transmit,
}

/// What follows a pair of tunings. Start-up has two pairs, the second with the final bandwidth.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Then {
    SelectMode,
    Announce,
    Settle,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Running,
    Reset,
    LeaveReset,
    Greet,
    Identify,
    StartBaseband,
    MeasureFilter,
    ReadFilter,
    Tune(Direction, Then),
    SetTarget(Direction, Then),
    AwaitTuning(Direction, Then),
    /// The receiver is stopped and nothing is under way.
    Settle,
    Serve(Service),
}

/// A wait between two steps. It counts from the poll after the step, so the step's own transfers never shorten it.
#[derive(Clone, Copy)]
pub enum Pause {
    None,
    For(Micros),
    Since(Instant, Micros),
}

impl Pause {
    pub fn end(&self, now: Instant) -> Instant {
        match *self {
            Self::None | Self::For(_) => now,
            Self::Since(start, length) => start + length,
        }
    }

    fn is_over(&mut self, now: Instant) -> bool {
        match *self {
            Self::For(length) => *self = Self::Since(now, length),
            Self::Since(start, length) if now.since(start) >= length => *self = Self::None,
            _ => {}
        }
        matches!(self, Self::None)
    }
}

/// The search for the chirp filter's capacitor setting, by sums of four counts whose ideal is 40.
#[derive(Clone, Copy)]
pub struct FilterSearch {
    setting: u8,
    counts: u8,
    sum: u8,
    pub found: Option<u8>,
}

impl FilterSearch {
    pub const START: Self = Self { setting: 7, counts: 0, sum: 0, found: None };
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
        self.found.or(hopeless.then_some(Self::FALLBACK))
    }
}

impl<P: Port> Radio<P> {
    /// Whether start-up is over, and the chip is neither asleep nor sending a test signal.
    pub fn is_up(&self) -> bool {
        self.services.up
    }

    /// Whether the chip has failed, and has not started up again since.
    #[inline(always)]
    pub fn has_failed(&self) -> bool {
        self.services.failed
    }

    /// The setting at which the chirp filter calibrated, or `None` if it runs on the vendor's fallback.
    pub fn filter_setting(&self) -> Option<u8> {
        self.services.filter.found
    }

    /// Goes on to `phase` after at least `wait`.
    pub(super) fn after(&mut self, wait: Micros, phase: Phase) {
        // The caller's clock may be about to tick, and an AVR's ticks are longer than a microsecond.
        self.pause = Pause::For(wait + Micros(2));
        self.phase = phase;
    }

    #[inline(never)]
    pub(super) fn recover(&mut self) {
        self.forget_traffic();
        self.events = 0;
        self.chip.bus_failed = false;
        self.services.failed = true;
        self.services.cancel();
        self.after(RECOVERY_TIME, Phase::Reset);
    }

    fn forget_traffic(&mut self) {
        self.tx.sender = Sender::Nobody;
        self.tx.drop_preloaded();
        (self.frame_waiting, self.restart_due) = (false, false);
        self.services.up = false;
        self.asker.reset();
        self.responder.reset();
    }

    #[inline(never)]
    pub(super) fn proceed(&mut self, now: Instant) -> Result<(), Error> {
        if !self.pause.is_over(now) {
            return Ok(());
        }
        // A change of mode in the middle of start-up would mix two modes' values.
        if self.upkeep.chore == Chore::Restart && !matches!(self.phase, Phase::Serve(_)) {
            self.phase = Phase::Reset;
        }
        match self.phase {
            Phase::Running => {}
            Phase::Reset => {
                self.forget_traffic();
                self.upkeep.chore = Chore::None;
                self.chip.set_reset(true);
                self.after(RESET_TIME, Phase::LeaveReset);
            }
            Phase::LeaveReset => {
                self.chip.set_reset(false);
                self.after(RESET_TIME, Phase::Greet);
            }
            Phase::Greet => {
                self.chip.write(SpiSetup::LSB_FIRST_PUSH_PULL);
                self.after(Micros(1), Phase::Identify);
            }
            Phase::Identify => {
                let [version, revision] = self.chip.read_block(IDENTITY);
                if (version, revision) != (5, 1) {
                    return Err(Error::WrongIdentity { version, revision });
                }
                self.start_crystal();
                self.after(CRYSTAL_TIME, Phase::StartBaseband);
            }
            Phase::StartBaseband => {
                self.start_baseband();
                self.services.filter = FilterSearch::START;
                self.chip.write(Filter::CLOCK | Filter(self.services.filter.setting));
                self.after(Micros(10), Phase::MeasureFilter);
            }
            Phase::MeasureFilter => {
                self.chip.write(Filter::CLOCK | Filter::MEASURE | Filter(self.services.filter.setting));
                self.after(Micros(15), Phase::ReadFilter);
            }
            Phase::ReadFilter => self.read_filter(),
            Phase::Tune(direction, then) => {
                self.chip.write(Analog::NORMAL | Analog::OSCILLATOR | Analog::DIVIDER);
                let wait = if self.is_narrow() { OSCILLATOR_TIME } else { Micros(0) };
                self.after(wait, Phase::SetTarget(direction, then));
            }
            Phase::SetTarget(direction, then) => {
                if direction == Direction::Receive {
                    self.chip.write(Tuning::FAST | Tuning::RECEIVER);
                }
                self.chip.write(TuningEvents::ALL);
                self.chip.write_block(TUNING_TARGET, &tuning_target(&self.config, direction).to_le_bytes());
                self.services.tuning_polls = 0;
                self.after(TUNING_POLL, Phase::AwaitTuning(direction, then));
            }
            Phase::AwaitTuning(direction, then) => self.await_tuning(now, direction, then)?,
            Phase::Settle => self.settle(),
            Phase::Serve(service) => self.serve(service),
        }
        Ok(())
    }

    fn read_filter(&mut self) {
        let count = self.chip.read::<FilterCount>().0;
        self.phase = Phase::MeasureFilter;
        if let Some(setting) = self.services.filter.take(count) {
            self.services.filter_setting = setting;
            self.chip.write(Filter(setting));
            self.load_tables();
            self.phase = Phase::Tune(Direction::Receive, Then::SelectMode);
        }
    }

    fn await_tuning(&mut self, now: Instant, direction: Direction, then: Then) -> Result<(), Error> {
        if self.chip.read::<TuningEvents>().0 & TuningEvents::TUNED.0 == 0 {
            self.services.tuning_polls += 1;
            self.after(TUNING_POLL, self.phase);
            return if self.services.tuning_polls < TUNING_POLLS {
                Ok(())
            } else {
                Err(Error::TuningTimeout)
            };
        }
        if direction == Direction::Receive {
            self.chip.write(Tuning::FAST);
        }
        self.chip.write(Analog::NORMAL);
        self.phase = match (direction, then) {
            (Direction::Receive, _) => Phase::Tune(Direction::Transmit, then),
            (Direction::Transmit, Then::SelectMode) => {
                self.select_mode();
                self.apply_config();
                Phase::Tune(Direction::Receive, Then::Announce)
            }
            (Direction::Transmit, _) => {
                // A bus that reads all ones would pass for a tuned oscillator.
                self.check_health(now)?;
                self.upkeep.note_tuned(now);
                if then == Then::Announce {
                    (self.services.up, self.services.failed) = (true, false);
                    self.write_pins();
                    self.tell(Event::Ready);
                }
                Phase::Settle
            }
        };
        Ok(())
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
