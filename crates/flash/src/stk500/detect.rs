//! Finding out what is on a port, and at what speed, with the probes of `v1` and `v2`.

use std::time::Duration;

use super::kind::Kind;
use super::protocol::{Device, INTER_BYTE_TIMEOUT, Protocol, end_unfinished_command};
use super::transcript::Transcript;
use super::v1::{self, V1};
use super::v2::{self, V2};
use crate::error::Error;
use crate::port::Port;

const STK500_BAUD: u32 = 115_200;
const ARDUINO_BAUD: u32 = 19_200;

/// An Arduino restarts when its port opens, and takes about two seconds to answer. So do some clones that
/// are built on one, which is why every kind is given this long.
const SEARCH_TIME: Duration = Duration::from_secs(4);

/// How long each round waits for an answer. Later rounds repeat the last.
const ROUND_TIMEOUTS_MS: [u64; 5] = [100, 200, 300, 600, 200];

/// After this many rounds, a command that an aborted run left unfinished is suspected.
const ROUNDS_BEFORE_FLUSH: usize = 2;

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
    Ok(match search(&mut Transcript::new(port), probe)? {
        Kind::V2 => Box::new(V2::new(port)),
        kind => Box::new(V1::new(port, kind)),
    })
}

fn search(transcript: &mut Transcript, probe: Probe) -> Result<Kind, Error> {
    let deadline = transcript.now() + SEARCH_TIME;
    let mut saw_bootloader = false;
    for round in 0.. {
        let is_last = transcript.now() >= deadline;
        let timeout = Duration::from_millis(ROUND_TIMEOUTS_MS[round.min(ROUND_TIMEOUTS_MS.len() - 1)]);
        for baud in probe.bauds() {
            transcript.set_baud(baud).map_err(Error::Unplugged)?;
            if round == ROUNDS_BEFORE_FLUSH {
                end_unfinished_command(transcript)?;
            }
            match probe_once(transcript, probe, baud, timeout)? {
                Some(Device::Programmer(kind)) => return Ok(kind),
                // It has been told to leave, and a sketch may start behind it.
                Some(Device::Bootloader) => saw_bootloader = true,
                None => {}
            }
        }
        if is_last {
            break;
        }
    }
    let not_detected = Error::NotDetected { response: transcript.response(), bauds: probe.bauds() };
    Err(if saw_bootloader { Error::Bootloader } else { not_detected })
}

fn probe_once(
    port: &mut dyn Port,
    probe: Probe,
    baud: u32,
    timeout: Duration,
) -> Result<Option<Device>, Error> {
    port.drain()?;
    // Version 1 goes first: version 2 firmware ignores it, but a version 2 frame upsets optiboot.
    let found = if probe.kind == Some(Kind::V2) { None } else { v1::probe(port, timeout)? };
    match found {
        None if probe.tries_v2_at(baud) => v2::probe(port, timeout.max(INTER_BYTE_TIMEOUT)),
        found => Ok(found),
    }
}
