//! What can go wrong, and what it leaves behind. It uses the chip's and the backup's types, and no
//! programmer's. Advice that names a flag belongs to the command line.

use std::io;

use crate::backup::BackupError;
use crate::chip::{Memory, Signature, Voltage};
use crate::fuses::{Fuse, LockOut};

/// Why the work stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message documents it")]
pub enum Error {
    // The cause is no `source`: a pulled cable is a broken pipe, which callers take for a reader that left.
    #[error("the connection to the programmer was lost ({0})")]
    Unplugged(io::Error),
    #[error("no STK500 programmer answers")]
    NoProgrammer,
    #[error("no STK500 programmer answers\n{response} at {} baud", rates(bauds))]
    NotDetected { response: Response, bauds: Vec<u32> },
    #[error("a bootloader answers, not a programmer")]
    Bootloader,
    #[error("the image would overwrite the bootloader, which may start at {0:#X}")]
    BootSection(usize),
    #[error("the programmer has stopped answering intelligibly")]
    NoAnswer,
    #[error("the programmer refused command {command:#04X} with status {status:#04X}")]
    Refused { command: u8, status: u8 },

    #[error("the programmer supplies {0}, and more than {limit} can damage the board", limit = Voltage::LIMIT)]
    VoltageTooHigh(Voltage),
    #[error("the programmer's voltage is unknown: it reports none, or next to 0 V")]
    VoltageUnknown,
    #[error("the programmer does not let its voltage be set to {0}")]
    VoltageFixed(Voltage),

    #[error("no contact with the chip{}", reading(.0))]
    NoContact(Option<Signature>),
    #[error("wrong chip: its signature is {0}, and an ATmega128's is {expected}", expected = Signature::ATMEGA128)]
    WrongChip(Signature),
    #[error("contact with the chip was lost")]
    ContactLost,
    #[error("the {memory} at {address:#07X} reads differently every time")]
    Unsteady { memory: Memory, address: usize },
    #[error("the chip is locked against reading")]
    ReadLocked,
    #[error("the chip is locked against writing, and so are its fuses")]
    WriteLocked,
    #[error("verification failed at {memory} address {address:#07X}: wrote {wrote:#04X}, read {read:#04X}")]
    Mismatch { memory: Memory, address: usize, wrote: u8, read: u8 },

    #[error("the programmer cannot read the {0}")]
    Unreadable(&'static str),
    #[error("these fuses could lock you out:{}", list(.0))]
    LockOut(Vec<LockOut>),
    #[error("the {} fuse reads {read:#04X} after {wrote:#04X} was written", fuse.name())]
    FuseMismatch { fuse: Fuse, wrote: u8, read: u8 },

    #[error("the backup failed")]
    Backup(#[from] BackupError),

    #[error("this programmer needs avrdude, which is not installed or not on the PATH")]
    AvrdudeMissing,
    #[error("avrdude could not be run ({0})")]
    AvrdudeNotRun(io::Error),
    #[error("avrdude failed")]
    Avrdude { output: String },
    #[error("avrdude {found} is too old to {job};\nthat needs version {needed} or later")]
    AvrdudeTooOld { found: String, needed: String, job: &'static str },
    #[error("avrdude may use the wrong EEPROM addresses with `{0}`")]
    AvrdudeMisaddresses(String),

    #[error("interrupted")]
    Interrupted,
}

fn reading(signature: &Option<Signature>) -> String {
    signature.map(|signature| format!(" (its signature reads as {signature})")).unwrap_or_default()
}

fn list(risks: &[LockOut]) -> String {
    risks.iter().map(|risk| format!("\n  - {risk}")).collect()
}

fn rates(bauds: &[u32]) -> String {
    bauds.iter().map(u32::to_string).collect::<Vec<_>>().join(" and ")
}

/// What came from a port on which no programmer was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message documents it")]
pub enum Response {
    #[error("the line is silent")]
    Silence,
    #[error("only garbled bytes come back")]
    Garbage,
    #[error("the port only echoes what is sent")]
    Echo,
}

/// How far a write had got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChipState {
    /// Nothing was erased or written.
    Untouched,
    /// The erase had begun, and the EEPROM is not yet written.
    Erased,
    /// The EEPROM is written, and part of the program.
    PartlyWritten,
    /// All is written, but not known to be right.
    Unverified,
    /// All is written and verified.
    Verified,
}

/// An error in a write, with the state in which it leaves the chip.
#[derive(Debug, thiserror::Error)]
#[error("{error}")]
pub struct Failure {
    /// What went wrong.
    pub error: Error,
    /// What the chip holds now.
    pub state: ChipState,
}
