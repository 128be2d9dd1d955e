//! All that the driver does with the receiver stopped, one step to a poll. It may use the state machines for
//! start-up, tuning, services and probes, and decides which of them has the chip.

use super::event::{Event, Events};
use super::parameters::Parameters;
use super::pins::{self, DigitalPin, PinMode, Pins};
use super::probe::Probe;
use super::sequence::{Next, Pause};
use super::services::{PowerDown, Progress, Request, Services, Wake};
use super::setup;
use super::startup::StartUp;
use super::tuning::Tuning;
use super::upkeep::{Maintenance, Upkeep};
use crate::address::Address;
use crate::chip::Chip;
use crate::config::Config;
use crate::error::{Error, Refused};
use crate::port::Port;
use crate::quirk::{Finding, Quirk};
use crate::time::{Instant, Micros};

/// So that a dead chip does not take all of the caller's time.
const RECOVERY_TIME: Micros = Micros::from_millis(100);
/// Between looks at a chip that has nothing to tell.
const PARKED_POLL: Micros = Micros::from_millis(60_000);
/// A probe has the chip sleep this long, and tries the reset line long before the end.
const PROBE_SLEEP: Micros = Micros::from_millis(100);
const PROBE_RESET_AFTER: Micros = Micros::from_millis(10);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Between the others: the next thing that is waiting is taken up. Also while the radio runs.
    Choosing,
    Resetting,
    StartingUp,
    Recalibrating,
    Serving,
    Probing,
    /// Asleep or sending a test signal, until the caller restarts it.
    Parked,
}

/// What a step means for the rest of the driver.
pub enum Change {
    /// The chip is about to forget everything.
    Reset,
    /// A service or a probe takes the chip, which holds the latest settings. Either may use the receive buffer.
    Lent,
    /// Nothing more is waiting. The receiver is stopped.
    Resume,
    /// The receiver may be on.
    ProbeOver,
}

pub struct Offline {
    phase: Phase,
    up: bool,
    failed: bool,
    pause: Pause,
    start_up: StartUp,
    tuning: Tuning,
    services: Services,
    probe: Probe,
    pins: Pins,
}

impl Offline {
    pub const STARTING: Self = Self {
        phase: Phase::Resetting,
        up: false,
        failed: false,
        pause: Pause::None,
        start_up: StartUp::NEW,
        tuning: Tuning::START,
        services: Services::NONE,
        probe: Probe::NONE,
        pins: Pins::UNSET,
    };

    pub fn is_up(&self) -> bool {
        self.up
    }

    #[inline(always)]
    pub fn has_failed(&self) -> bool {
        self.failed
    }

    #[inline(always)]
    pub fn is_urgent(&self) -> bool {
        self.probe.is_urgent()
    }

    pub fn next_step(&self, now: Instant) -> Instant {
        self.pause.end(now)
    }

    pub fn filter_setting(&self) -> Option<u8> {
        self.start_up.calibrated_filter_setting()
    }

    /// The results of the services.
    pub fn services(&self) -> &Services {
        &self.services
    }

    pub fn finding(&self) -> Finding {
        self.probe.finding()
    }

    pub fn request_service(&mut self, request: Request) -> Result<(), Refused> {
        self.require_free()?;
        self.services.request(request);
        Ok(())
    }

    pub fn request_probe(&mut self, quirk: Quirk, peer: &Address) -> Result<(), Refused> {
        self.require_free()?;
        self.probe.request(quirk, peer);
        Ok(())
    }

    fn require_free(&self) -> Result<(), Refused> {
        let free = self.phase != Phase::Parked && !self.services.is_wanted() && self.probe.is_idle();
        if free { Ok(()) } else { Err(Refused::Busy) }
    }

    pub fn pin_mode(&self, pin: DigitalPin) -> Option<PinMode> {
        self.pins.mode(pin)
    }

    pub fn set_pin(&mut self, chip: &mut Chip<impl Port>, pin: DigitalPin, mode: PinMode) {
        self.pins.set(pin, mode);
        if self.up {
            self.pins.write(chip);
        }
    }

    pub fn pin_is_high(&self, chip: &mut Chip<impl Port>, pin: DigitalPin) -> Result<bool, Refused> {
        if self.up { Ok(pins::is_high(chip, pin)) } else { Err(Refused::Busy) }
    }

    /// Drops the service that is wanted. A chip that is not up is reset at once, as it has no traffic to finish.
    pub fn restart(&mut self) {
        // A probe's power-down must happen, or the restart would be taken for its result.
        if !self.probe.awaits_restart() {
            self.services.cancel();
        }
        if !self.up {
            (self.pause, self.phase) = (Pause::None, Phase::Resetting);
        }
    }

    pub fn recover(&mut self) {
        self.services.cancel();
        self.probe.cancel();
        self.failed = true;
        self.park(Some(RECOVERY_TIME));
    }

    fn park(&mut self, restart_after: Option<Micros>) {
        self.up = false;
        self.phase = if restart_after.is_some() { Phase::Resetting } else { Phase::Parked };
        self.pause = Pause::at_least(restart_after.unwrap_or(PARKED_POLL));
    }

    /// Takes a step if one is due. The chirp tables pass through `scratch`.
    #[inline(always)]
    #[expect(clippy::too_many_arguments, reason = "as arguments their addresses are constants on the AVR")]
    pub fn step(
        &mut self,
        chip: &mut Chip<impl Port>,
        now: Instant,
        config: &Config,
        parameters: &Parameters,
        upkeep: &mut Upkeep,
        events: &mut Events,
        scratch: &mut [u8],
    ) -> Result<Option<Change>, Error> {
        if self.phase == Phase::Probing {
            return Ok(self.run_probe(chip, now, parameters, events));
        }
        if !self.pause.is_over(now) {
            return Ok(None);
        }
        // A change of mode in the middle of start-up or a tuning would mix two modes' values.
        if upkeep.pending() == Maintenance::Restart && !matches!(self.phase, Phase::Serving | Phase::Parked) {
            self.phase = Phase::Resetting;
        }
        let next = match self.phase {
            Phase::Choosing => return Ok(self.choose(chip, config, upkeep)),
            Phase::Resetting => {
                upkeep.take_pending();
                self.start_up.begin();
                (self.up, self.phase) = (false, Phase::StartingUp);
                return Ok(Some(Change::Reset));
            }
            Phase::StartingUp => self.start_up.step(chip, now, config, scratch)?,
            Phase::Recalibrating => self.tuning.step(chip, config)?,
            Phase::Serving => {
                self.serve(chip, now, config, events);
                Next::AtOnce
            }
            Phase::Parked | Phase::Probing => Next::After(PARKED_POLL),
        };
        match next {
            Next::AtOnce => {}
            Next::After(wait) => self.pause = Pause::at_least(wait),
            Next::Done => {
                // A bus that reads all ones would pass for a tuned oscillator.
                chip.check_health()?;
                upkeep.note_tuned(now);
                if core::mem::replace(&mut self.phase, Phase::Choosing) == Phase::StartingUp {
                    self.come_up(chip, events);
                }
            }
        }
        Ok(None)
    }

    fn choose(&mut self, chip: &mut Chip<impl Port>, config: &Config, upkeep: &mut Upkeep) -> Option<Change> {
        match upkeep.take_pending() {
            Maintenance::Restart => self.phase = Phase::Resetting,
            Maintenance::Recalibrate => {
                upkeep.request(Maintenance::ApplyConfig);
                (self.tuning, self.phase) = (Tuning::START, Phase::Recalibrating);
            }
            Maintenance::ApplyConfig => setup::apply_config(chip, config),
            _ if self.services.is_wanted() => {
                self.phase = Phase::Serving;
                return Some(Change::Lent);
            }
            _ if self.probe.is_wanted() => {
                self.phase = Phase::Probing;
                return Some(Change::Lent);
            }
            Maintenance::StopReceiver | Maintenance::None => return Some(Change::Resume),
        }
        None
    }

    fn come_up(&mut self, chip: &mut Chip<impl Port>, events: &mut Events) {
        (self.up, self.failed) = (true, false);
        self.pins.write(chip);
        events.raise(Event::Ready);
        if self.probe.awaits_restart() {
            self.probe.take_restart(self.start_up.reset_was_ignored());
            events.raise(Event::Probed);
        }
    }

    #[inline(never)]
    fn serve(&mut self, chip: &mut Chip<impl Port>, now: Instant, config: &Config, events: &mut Events) {
        match self.services.step(chip, config, self.start_up.filter_setting()) {
            Progress::After(wait) => self.pause = Pause::at_least(wait),
            Progress::Done(event) => {
                event.into_iter().for_each(|event| events.raise(event));
                self.phase = Phase::Choosing;
            }
            Progress::Parked(restart_after) => self.park(restart_after),
            Progress::Sleeping(time) => {
                self.start_up.expect_wake_by(now + time);
                self.park(Some(if self.probe.awaits_restart() { PROBE_RESET_AFTER } else { time }));
            }
        }
    }

    #[inline(always)]
    fn run_probe(
        &mut self,
        chip: &mut Chip<impl Port>,
        now: Instant,
        parameters: &Parameters,
        events: &mut Events,
    ) -> Option<Change> {
        if self.probe.step(chip, now, parameters) != Next::Done {
            return None;
        }
        if self.probe.awaits_restart() {
            self.services.request(Request::PowerDown(PowerDown::Full, Wake::After(PROBE_SLEEP)));
            self.phase = Phase::Serving;
            return None;
        }
        self.phase = Phase::Choosing;
        events.raise(Event::Probed);
        Some(Change::ProbeOver)
    }
}
