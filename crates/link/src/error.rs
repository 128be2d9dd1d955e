//! What can go wrong between the host and a node. Each message names the cause and the cure.

use nanoloc_protocol::link::{RadioFault, Refusal, ResetCause, VERSION};
use nanoloc_protocol::{Address, MAX_INITIATORS, MAX_PEERS};

use crate::access;
use crate::event::reset_reason;

/// The result of talking to a node.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure of a port, a node or a request.
///
/// The system's errors are kept as text: a pulled cable is a "broken pipe" too, and must never pass for
/// a reader that has had enough.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its description")]
pub enum Error {
    #[error("port {port} does not exist; plug the adapter in, and see `nanoloc ports` for its name")]
    Missing { port: String },

    #[error("port {port} is busy; {}", access::BUSY)]
    Busy { port: String },

    // The variant cannot gain a field, so the group is looked up when the message is written.
    #[error("permission to open port {port} is denied; {}", access::to_forbidden(port))]
    Forbidden { port: String },

    #[error("{port} cannot be used as a serial port ({cause}); `nanoloc ports` lists those that can")]
    Unusable { port: String, cause: String },

    #[error(
        "no answer on {port}: the line is silent; check the board's power, the cable and the RX and TX \
         jumpers, and that the board has been through `nanoloc flash`"
    )]
    Silent { port: String },

    #[error(
        "only garbled bytes come from {port}: the device speaks at another baud rate than 115200; check that \
         this is the board's port, and run `nanoloc flash`, then `nanoloc fuses` to check its clock"
    )]
    Garbled { port: String },

    #[error(
        "the device on {port} is not a nanoloc node: it says {sample:?}; choose another port, or run \
         `nanoloc flash`"
    )]
    Foreign { port: String, sample: String },

    #[error("{port} only echoes what is sent to it; check the cable for a loop, or choose another port")]
    Echo { port: String },

    #[error(
        "the board on {port} runs the vendor's ranging demo, at 38400 baud; `nanoloc range` can log it, and \
         everything else needs `nanoloc flash` first"
    )]
    VendorDemo { port: String },

    #[error(
        "the node on {port} speaks version {version} of the link, not {VERSION}; update it with `nanoloc flash`"
    )]
    OldFirmware { port: String, version: u8 },

    #[error("lost the board on {port} ({cause}); check its power and its cable")]
    Lost { port: String, cause: String },

    #[error("the board on {port} was reset ({}); if that was not meant, check its power", reset_reason(*cause))]
    Reset { port: String, cause: ResetCause },

    #[error("the board on {port} is now node {found}, not node {expected}; start again to use it")]
    OtherNode { port: String, expected: Address, found: Address },

    #[error(
        "the radio of the board on {port} has stopped working, and resetting it does not help ({}); switch the \
         board off and on, then run `nanoloc doctor`",
        radio_fault_reason(*fault)
    )]
    RadioDead { port: String, fault: RadioFault },

    #[error(
        "the firmware on {port} has only one timing, so none can be stored; update it with `nanoloc flash`"
    )]
    NoTimings { port: String },

    #[error("the node refused: {}", refusal_reason(*.0))]
    Refused(Refusal),

    #[error("the node gave an answer that does not fit the command; update it with `nanoloc flash`")]
    Unexpected,

    #[error(
        "ranging cannot work on logical channel {0}: it is 22 MHz wide, and the radio's ranging constant is \
         known only for 80 MHz; use --channel 0"
    )]
    NarrowChannel(u8),

    #[error(
        "ranging cannot work with retries off, because the radio times the acknowledgements; use --retries 3"
    )]
    NoAcknowledgements,

    #[error("{0} nodes are to be ranged to, and a round holds at most {MAX_PEERS}; name fewer")]
    TooManyPeers(usize),

    #[error("{0} anchors are more than can be chosen from; leave some out")]
    TooManyAnchors(usize),

    #[error(
        "no tag has answered for {0} s; check that there is one, switched on and in reach of the attached node"
    )]
    NoRounds(u64),

    #[error("{0} nodes are to be initiators, and at most {MAX_INITIATORS} take turns; name fewer")]
    TooManyAskers(usize),
}

impl Error {
    /// Whether the board was lost or reset, which a client that reconnects mends in `poll`.
    pub fn is_interruption(&self) -> bool {
        matches!(self, Self::Lost { .. } | Self::Reset { .. })
    }
}

/// How a radio failed, in words for the user.
pub fn radio_fault_reason(fault: RadioFault) -> String {
    match fault {
        RadioFault::WrongIdentity { version: 0, revision: 0 }
        | RadioFault::WrongIdentity { version: 0xFF, revision: 0xFF } => {
            "nothing answers on the SPI bus".into()
        }
        RadioFault::WrongIdentity { version, revision } => {
            format!("it reports version {version}, revision {revision}, where an NA5TR1 reports 5 and 1")
        }
        RadioFault::NoTuning => "its oscillator does not finish tuning".into(),
        RadioFault::Stuck => "it stopped in the middle of its work".into(),
    }
}

fn refusal_reason(refusal: Refusal) -> &'static str {
    match refusal {
        Refusal::Unknown => "its firmware does not know the command; update it with `nanoloc flash`",
        Refusal::Invalid => "a value is past its limit",
        Refusal::Busy => "it is busy with an earlier command; try again",
        Refusal::RadioDown => "its radio is not working; `nanoloc doctor` says more",
        Refusal::CannotRange => "ranging needs logical channel 0 and acknowledgements",
        Refusal::StoreFailed => {
            "its EEPROM did not keep the settings; check the board's supply and try again"
        }
    }
}
