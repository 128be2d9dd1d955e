//! Things that a sound program does not do.

use nanoloc_protocol::Address;
use nanoloc_sim::Time;
use nanoloc_sim::radio::Rule;

/// Something that went wrong on one node.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("node {node} at {at}: {fault}")]
pub struct Incident {
    /// The node's address in the site.
    pub node: Address,
    /// When.
    pub at: Time,
    /// What.
    pub fault: Fault,
}

/// What went wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The program broke one of the radio's rules.
    #[error("{0}")]
    Radio(Rule),
    /// The program talked to the radio in an SPI mode other than 0.
    #[error("the radio was addressed in SPI mode {0}, and it needs mode 0")]
    SpiMode(u8),
    /// The watchdog ran out, with the program at this byte address.
    #[error("the watchdog reset the CPU, which was at {0:#06x}")]
    WatchdogReset(u32),
    /// There is no instruction at this byte address.
    #[error("the CPU has stopped at {0:#06x}, where there is no instruction")]
    Crashed(u32),
}
