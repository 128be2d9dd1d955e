//! What can go wrong. It uses no other module.

use core::fmt;

/// The chip has failed. Whatever was under way is over, and the driver resets it and starts again by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The SPI bus or a pin reported an error.
    Bus,
    /// It is not version 5, revision 1. All zeros or all ones mean that nothing answered.
    WrongIdentity {
        /// What it gave as its version.
        version: u8,
        /// What it gave as its revision.
        revision: u8,
    },
    /// Its oscillator was not tuned within 50 ms.
    TuningTimeout,
    /// A send did not end in the longest time that it could take, even when it was started again.
    SendTimeout,
    /// Its registers no longer hold what was written.
    Unresponsive,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bus => f.write_str("the bus to the radio failed"),
            Self::WrongIdentity { version, revision } => {
                write!(f, "the radio gave version {version}, revision {revision}, and not 5 and 1")
            }
            Self::TuningTimeout => f.write_str("the radio's oscillator did not finish tuning"),
            Self::SendTimeout => f.write_str("the radio did not finish sending"),
            Self::Unresponsive => f.write_str("the radio stopped answering"),
        }
    }
}

impl core::error::Error for Error {}

/// Why a request was not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refused {
    /// Something else is under way. Ask again after the next poll.
    Busy,
    /// The payload is empty or too long for a frame.
    Length,
    /// The settings rule it out. Ranging needs 80 MHz, acknowledgements, address matching, the receiver and
    /// a single peer; loading a payload early needs the receiver off.
    Unsupported,
}

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Busy => "the radio is busy",
            Self::Length => "a frame holds 1 to 128 bytes",
            Self::Unsupported => "the radio's settings do not allow that",
        })
    }
}

impl core::error::Error for Refused {}
