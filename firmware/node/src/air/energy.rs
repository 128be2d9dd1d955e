//! A series of measurements of the energy on the channel. It uses only the driver.

use na5tr1::{Port, Radio};
use nanoloc_protocol::link::{Refusal, Reply};

pub struct EnergySurvey {
    /// The samples still to come; 0 when no survey is under way.
    left: u8,
    busy: u8,
    least_gain: u8,
    total_gain: u16,
}

impl EnergySurvey {
    pub const NONE: Self = Self { left: 0, busy: 0, least_gain: 0, total_gain: 0 };

    pub fn begin(&mut self, samples: u8, radio: &mut Radio<impl Port>) -> Result<(), Refusal> {
        if samples == 0 {
            return Err(Refusal::Invalid);
        } else if radio.has_failed() {
            return Err(Refusal::RadioDown);
        }
        radio.measure_energy().map_err(|_| Refusal::Busy)?;
        *self = Self { left: samples, least_gain: u8::MAX, ..Self::NONE };
        Ok(())
    }

    /// Takes the radio's sample and asks for the next, or gives the reply that ends the survey.
    pub fn take_sample(&mut self, radio: &mut Radio<impl Port>) -> Option<Reply> {
        self.left = self.left.checked_sub(1)?;
        let gain = radio.energy();
        self.busy += u8::from(gain.is_busy());
        self.least_gain = self.least_gain.min(gain.0);
        self.total_gain += u16::from(gain.0);
        let Self { left, busy, least_gain, total_gain } = *self;
        if left == 0 {
            return Some(Reply::Energy { busy, least_gain, total_gain });
        }
        (radio.measure_energy().is_err() && self.cancel()).then_some(Reply::Refused { why: Refusal::Busy })
    }

    /// Says whether a survey was under way.
    pub fn cancel(&mut self) -> bool {
        core::mem::take(&mut self.left) != 0
    }
}
