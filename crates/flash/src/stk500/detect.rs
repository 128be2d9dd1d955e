//! Finding out what is on a port, and at what speed, with the probes of `v1` and `v2`.

use std::time::Duration;

use super::kind::Kind;
use super::protocol::{INTER_BYTE_TIMEOUT, Protocol, end_unfinished_command};
use super::v1::{self, Device, V1};
use super::v2::{self, V2};
use crate::error::Error;
use crate::port::Port;

const STK500_BAUD: u32 = 115_200;
const ARDUINO_BAUD: u32 = 19_200;

/// How long each round waits for an answer. Together they outlast an Arduino's restart.
const ROUND_TIMEOUTS_MS: [u64; 4] = [100, 200, 300, 600];

/// What to look for. By default, every kind at its usual speed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Probe {
    /// Only this kind. Either kind of version 1 also finds the other.
    pub kind: Option<Kind>,
    /// Only this speed.
    pub baud: Option<u32>,
}

impl Probe {
    fn bauds(self) -> Vec<u32> {
        match (self.baud, self.kind) {
            (Some(baud), _) => vec![baud],
            (None, Some(Kind::V2)) => vec![STK500_BAUD],
            (None, Some(Kind::ArduinoIsp)) => vec![ARDUINO_BAUD],
            (None, Some(Kind::V1) | None) => vec![STK500_BAUD, ARDUINO_BAUD],
        }
    }

    fn tries_v2_at(self, baud: u32) -> bool {
        matches!(self.kind, None | Some(Kind::V2)) && baud == self.baud.unwrap_or(STK500_BAUD)
    }
}

pub fn detect<'p>(port: &'p mut dyn Port, probe: Probe) -> Result<Box<dyn Protocol + 'p>, Error> {
    let mut bootloader_answers = 0;
    for (round, timeout) in ROUND_TIMEOUTS_MS.map(Duration::from_millis).into_iter().enumerate() {
        for baud in probe.bauds() {
            port.set_baud(baud).map_err(Error::Unplugged)?;
            // After two rounds of silence, suspect a command that an aborted run left unfinished.
            if round == 2 {
                end_unfinished_command(port)?;
            }
            port.drain()?;
            // Version 1 goes first: version 2 firmware ignores it, but a version 2 frame upsets bootloaders.
            if probe.kind != Some(Kind::V2) {
                match v1::probe(port, timeout)? {
                    Some(Device::Programmer(kind)) => return Ok(Box::new(V1::new(port, kind))),
                    Some(Device::Bootloader) => {
                        bootloader_answers += 1;
                        continue;
                    }
                    None => {}
                }
            }
            if probe.tries_v2_at(baud) && v2::probe(port, timeout.max(INTER_BYTE_TIMEOUT))? {
                return Ok(Box::new(V2::new(port)));
            }
        }
    }
    Err(if bootloader_answers > 0 { Error::Bootloader } else { Error::NoProgrammer })
}
