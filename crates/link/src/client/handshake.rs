//! The `Hello` that opens a connection, and the diagnosis of a port that does not answer it.

use std::time::Duration;

use nanoloc_protocol::Wire;
use nanoloc_protocol::link::{Baud, Command, Decoder, Identity, Reply, VERSION};

use super::connection::Connection;
use crate::error::{Error, Result};
use crate::port::VENDOR_BAUD;

const FIRST_TIMEOUT: Duration = Duration::from_millis(600);
/// With the first try, this outlasts the lease of a node that a killed host left at a higher speed.
const SECOND_TIMEOUT: Duration = Duration::from_millis(3400);
/// The vendor's demo prints at least every 400 ms, even when its peer is away.
const VENDOR_PAUSE: Duration = Duration::from_millis(1200);
const SAMPLE_LENGTH: usize = 40;

/// Says hello for up to `timeout`.
pub fn hello(connection: &mut Connection, timeout: Duration) -> Result<Option<Identity>> {
    match connection.attempt(&Command::Hello, timeout)? {
        Some(Reply::Hello { identity }) if identity.protocol < VERSION => {
            Err(Error::OldFirmware { port: connection.port(), version: identity.protocol })
        }
        Some(Reply::Hello { identity }) => Ok(Some(identity)),
        _ => Ok(None),
    }
}

/// Says hello, and works out what is there if no node is.
pub fn first_hello(connection: &mut Connection) -> Result<Identity> {
    let (identity, heard) = capture(connection, |connection| hello(connection, FIRST_TIMEOUT))?;
    if let Some(identity) = identity {
        return Ok(identity);
    }
    if !heard.is_empty() && is_vendor_demo(connection)? {
        return Err(Error::VendorDemo { port: connection.port() });
    }
    let (identity, heard_later) = capture(connection, |connection| hello(connection, SECOND_TIMEOUT))?;
    identity.ok_or_else(|| diagnose(connection.port(), &[heard, heard_later].concat()))
}

fn capture<T>(
    connection: &mut Connection,
    work: impl FnOnce(&mut Connection) -> Result<T>,
) -> Result<(T, Vec<u8>)> {
    connection.set_capture(true);
    let outcome = work(connection);
    let heard = connection.captured().to_vec();
    connection.set_capture(false);
    Ok((outcome?, heard))
}

fn is_vendor_demo(connection: &mut Connection) -> Result<bool> {
    connection.set_baud(VENDOR_BAUD)?;
    let until = connection.now() + VENDOR_PAUSE;
    let (found, _) = capture(connection, |connection| {
        while connection.now() < until {
            connection.receive(until.saturating_sub(connection.now()))?;
            if has_vendor_line(connection.captured()) {
                return Ok(true);
            }
        }
        Ok(false)
    })?;
    connection.set_baud(Baud::default().rate())?;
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

/// Whether `bytes` hold a whole range line of the vendor's demo, after a first line that may be cut.
fn has_vendor_line(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let mut whole_lines = text.split_inclusive('\n').skip(1).filter(|line| line.ends_with('\n'));
    whole_lines.any(|line| is_vendor_line(line.trim()))
}

/// Only the shape matters here: `#D:A:0xSS`, or the older `#D:A:S`, `D,S` or `D`.
fn is_vendor_line(line: &str) -> bool {
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let byte = |text: &str| text.len() == 3 && digits(text) && text.parse::<u8>().is_ok();
    let hex = |text: &str| text.len() == 2 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    let distance = |text: &str| {
        let parts = text.strip_prefix('-').unwrap_or(text).split_once('.');
        parts.is_some_and(|(whole, fraction)| digits(whole) && digits(fraction) && fraction.len() == 2)
    };
    if let Some(fields) = line.strip_prefix('#') {
        let [metres, address, status] = fields.split(':').collect::<Vec<_>>()[..] else { return false };
        return distance(metres) && byte(address) && status.strip_prefix("0x").map_or(byte(status), hex);
    }
    match line.split_once(',') {
        Some((metres, status)) => metres.len() >= "0000.00".len() && distance(metres) && byte(status),
        None => distance(line) && (!line.starts_with('0') || line.starts_with("0.")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_of_the_vendors_lines_is_recognised() {
        for line in ["#0012.47:242:0x0F", "#-001.00:242:002", "0012.47,000", "12.47", "0.50", "-3.00"] {
            assert!(has_vendor_line(format!("cut\r\n{line}\r\n").as_bytes()), "{line}");
            assert!(!has_vendor_line(format!("{line}\r\n{line}").as_bytes()), "neither {line} is whole");
        }
        for line in ["", "#0012.47:242", "#0012.4:242:0x0F", "12.47,000", "0012.47", "12.5", "$GPGGA,123"] {
            assert!(!is_vendor_line(line), "{line}");
        }
    }
}
