//! Reading what avrdude prints: its version, and why it failed. It does no I/O.

use std::fmt;

use crate::chip::Signature;
use crate::error::Error;

/// A release of avrdude.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version {
    major: u16,
    minor: u16,
}

impl Version {
    pub(super) const fn new(major: u16, minor: u16) -> Self {
        Self { major, minor }
    }

    /// The version that ends avrdude's usage text.
    pub(super) fn in_usage(usage: &str) -> Option<Self> {
        usage.to_ascii_lowercase().rsplit("version ").find_map(|rest| {
            let (major, rest) = rest.split_once('.')?;
            let minor = rest.split(|c: char| !c.is_ascii_digit()).next()?;
            Some(Self::new(major.parse().ok()?, minor.parse().ok()?))
        })
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}

/// Picks the failures that have advice of their own out of avrdude's messages.
pub fn diagnose(output: &str) -> Error {
    let lower_case = output.to_ascii_lowercase();
    let refused_erase = lower_case
        .split_once("erasing chip")
        .is_some_and(|(_, rest)| rest.lines().nth(1).is_some_and(|line| line.contains("command failed")));
    match signature_in(&lower_case) {
        Some(signature) if !signature.is_from_a_chip() => Error::NoContact(Some(signature)),
        Some(signature) if signature != Signature::ATMEGA128 => Error::WrongChip(signature),
        None if lower_case.contains("initialization failed") => Error::NoContact(None),
        _ if refused_erase => Error::Bootloader,
        _ => Error::Avrdude { output: output.into() },
    }
}

/// Whether the programmer would not take `-B`, as a USBasp with old firmware does not.
pub fn says_clock_is_fixed(output: &str) -> bool {
    output.to_ascii_lowercase().contains("cannot set sck period")
}

/// Whether avrdude, which printed this, could not open its serial port.
pub fn says_port_did_not_open(output: &str) -> bool {
    let lower_case = output.to_ascii_lowercase();
    ["cannot open port", "can't open device"].iter().any(|phrase| lower_case.contains(phrase))
}

/// Version 7 prints `device signature = 0x1e9702`; spaces between the bytes are accepted too.
fn signature_in(lower_case: &str) -> Option<Signature> {
    let (_, rest) = lower_case.rsplit_once("device signature = ")?;
    let digits: String = rest.trim_start_matches("0x").chars().filter(|&c| c != ' ').take(6).collect();
    let [_, bytes @ ..] = u32::from_str_radix(&digits, 16).ok()?.to_be_bytes();
    Some(Signature(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_version_is_found_at_the_end_of_the_usage_text() {
        for (usage, version) in [
            ("avrdude version 6.3-20171130, URL: <http://savannah.nongnu.org/>", Some(Version::new(6, 3))),
            (
                "  --version  Print version and exit.\n\navrdude version 8.10, https://",
                Some(Version::new(8, 10)),
            ),
            ("no version here.", None),
        ] {
            assert_eq!(Version::in_usage(usage), version);
        }
    }
}
