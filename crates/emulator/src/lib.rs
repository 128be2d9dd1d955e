//! Runs ATmega128 programs in simavr, as DK boards on the radios and air of nanoloc's simulator.
//!
//! Imports run one way, from the first of these to the last: `gdb`, `real_time`, `host` and `port`, `emulator`,
//! `board`, `probe`, `profile` and `program`, `mcu`.
//!
//! ```
//! use nanoloc_emulator::{Emulator, Host, Program};
//! use nanoloc_protocol::Address;
//! use nanoloc_protocol::link::{Command, Reply};
//!
//! let site = nanoloc_sim::setup::default_site();
//! let mut emulator = Emulator::new(&site, 0, &Program::committed());
//! let mut host = Host::connect(&mut emulator, Address::from(1))?;
//! assert!(matches!(host.request(&mut emulator, Command::Status)?, Reply::Status { .. }));
//! assert_eq!(emulator.take_incidents(), []);
//! # Ok::<(), nanoloc_emulator::HostError>(())
//! ```

mod board;
mod compat;
mod emulator;
pub mod gdb;
mod host;
mod incident;
mod mcu;
mod port;
mod probe;
mod profile;
mod program;
mod real_time;
mod symbols;
mod time;

pub use board::{Board, BusEvent};
pub use emulator::Emulator;
pub use host::{Host, HostError};
pub use incident::{Fault, Incident};
pub use mcu::{CLOCK_HZ, Cycles, RamUse};
pub use port::Port;
pub use profile::{FunctionTime, Profile};
pub use program::{LoadError, Program, load_eeprom};
pub use real_time::RealTime;
pub use symbols::{SymbolError, Symbols};
