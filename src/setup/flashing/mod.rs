//! The work behind `flash` and `fuses`: reaching the chosen programmer, and finding a run's files.
//!
//! It joins `nanoloc-flash` to serial ports, the simulator and the user's directories. It prints nothing.

mod connection;
mod files;
mod job;
mod route;

pub use connection::{Connection, ConnectionError, ConnectionObserver, Endpoint, SessionError};
pub use files::{
    DestinationError, ProgramError, check_destination, default_backup_root, read_program, rescue_file,
};
pub use job::{FuseCheck, check_fuses, node_settings};
pub use route::Route;
