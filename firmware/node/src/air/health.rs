//! The record of the radio's failures, for `nanoloc doctor`. It uses only the driver's types.

use na5tr1::Error;
use nanoloc_protocol::link::RadioFault;

pub struct RadioHealth {
    last_fault: Option<RadioFault>,
    faults: u16,
}

impl RadioHealth {
    pub const NEW: Self = Self { last_fault: None, faults: 0 };

    pub fn last_fault(&self) -> Option<RadioFault> {
        self.last_fault
    }

    pub fn faults(&self) -> u16 {
        self.faults
    }

    pub fn note(&mut self, error: Error) {
        self.faults = self.faults.saturating_add(1);
        self.last_fault = Some(match error {
            Error::WrongIdentity { version, revision } => RadioFault::WrongIdentity { version, revision },
            Error::TuningTimeout => RadioFault::NoTuning,
            _ => RadioFault::Stuck,
        });
    }
}
