//! The first words with a port, and what it means when they go unanswered.

use std::time::Duration;

use nanoloc_protocol::Wire;
use nanoloc_protocol::link::{Baud, Command, Decoder, Identity, Reply, VERSION};

use super::line::Line;
use crate::link::port::VENDOR_BAUD;
use crate::link::vendor::has_vendor_line;
use crate::link::{Error, Result};

const FIRST_TRY: Duration = Duration::from_millis(600);
/// With the first try, this outlasts the lease of a node that a killed host left at a higher speed.
const SECOND_TRY: Duration = Duration::from_millis(3400);
/// The vendor's demo prints at least every 400 ms, even when its peer is away.
const VENDOR_PAUSE: Duration = Duration::from_millis(1200);
const SAMPLE_LENGTH: usize = 40;

/// Says hello for up to `patience`.
pub fn hello(line: &mut Line, patience: Duration) -> Result<Option<Identity>> {
    match line.attempt(&Command::Hello, patience)? {
        Some(Reply::Hello { identity }) if identity.protocol < VERSION => {
            Err(Error::OldFirmware { port: line.port(), version: identity.protocol })
        }
        Some(Reply::Hello { identity }) => Ok(Some(identity)),
        _ => Ok(None),
    }
}

/// Says hello, and works out what is there if no node is.
pub fn first_hello(line: &mut Line) -> Result<Identity> {
    let (identity, heard) = overhear(line, |line| hello(line, FIRST_TRY))?;
    if let Some(identity) = identity {
        return Ok(identity);
    }
    if !heard.is_empty() && is_vendor_demo(line)? {
        return Err(Error::VendorDemo { port: line.port() });
    }
    let (identity, heard_later) = overhear(line, |line| hello(line, SECOND_TRY))?;
    identity.ok_or_else(|| diagnose(line.port(), &[heard, heard_later].concat()))
}

fn overhear<T>(line: &mut Line, work: impl FnOnce(&mut Line) -> Result<T>) -> Result<(T, Vec<u8>)> {
    line.overheard = Some(Vec::new());
    let outcome = work(line);
    let heard = line.overheard.take().unwrap_or_default();
    Ok((outcome?, heard))
}

fn is_vendor_demo(line: &mut Line) -> Result<bool> {
    line.set_baud(VENDOR_BAUD)?;
    let until = line.now() + VENDOR_PAUSE;
    let (found, _) = overhear(line, |line| {
        while line.now() < until {
            line.receive(until.saturating_sub(line.now()))?;
            if line.overheard.as_deref().is_some_and(has_vendor_line) {
                return Ok(true);
            }
        }
        Ok(false)
    })?;
    line.set_baud(Baud::default().rate())?;
    Ok(found)
}

fn diagnose(port: String, heard: &[u8]) -> Error {
    let mut decoder = Decoder::new();
    let is_hello = |content: &[u8]| content.len() == 2 && Wire::parse(&content[1..]) == Some(Command::Hello);
    let is_text = |byte: &&u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    if heard.is_empty() {
        Error::Silent { port }
    } else if has_vendor_line(heard) {
        Error::VendorDemo { port }
    } else if heard.iter().any(|&byte| decoder.push(byte).is_some_and(|frame| frame.is_ok_and(is_hello))) {
        Error::Echo { port }
    } else if heard.iter().filter(is_text).count() * 10 >= heard.len() * 9 {
        let text = String::from_utf8_lossy(heard);
        let longest = text.lines().take(3).max_by_key(|line| line.len()).unwrap_or_default();
        Error::Foreign { port, sample: longest.chars().take(SAMPLE_LENGTH).collect() }
    } else {
        Error::Garbled { port }
    }
}
