//! Intel HEX images, STK500 programmers, fuses and backups for the ATmega128.
//!
//! A [`Session`] does the work in an order that loses nothing, through any [`Programmer`]: the native
//! [`stk500`] or [`avrdude`]. It prints nothing, and reports to an [`Observer`]. The crate knows the
//! node's stored settings from `nanoloc-protocol`, and nothing else of the project.
//!
//! ```
//! use nanoloc_flash::simulated::{Model, VirtualChip, VirtualPort, VirtualStk500};
//! use nanoloc_flash::stk500::{Probe, Stk500};
//! use nanoloc_flash::{Contents, Job, Session, hex};
//!
//! let program = hex::parse(b":02000000FFCF30\n:00000001FF\n")?.flash;
//! // For a real programmer, use a port from `serialport`.
//! let mut port = VirtualPort::new(VirtualStk500::new(Model::V2, VirtualChip::default()));
//! let mut programmer = Stk500::connect(&mut port, Probe::default())?;
//! let job = Job::without_backup(Contents::program(program));
//! Session::new(&mut programmer, &mut ()).flash(&job)?;
//! drop(programmer);
//! assert_eq!(port.stk500.chip().flash[..2], [0xFF, 0xCF]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod avrdude;
pub mod backup;
mod boot_section;
mod chip;
mod compat;
mod error;
pub mod firmware;
pub mod fuses;
pub mod hex;
mod image;
mod isp;
mod isp_clock;
mod job;
mod observer;
mod port;
mod programmer;
mod session;
pub mod simulated;
pub mod stk500;

pub use chip::{Memory, Signature, Voltage};
#[doc(hidden)]
pub use compat::*;
pub use error::{ChipState, Error, Failure, Response};
pub use image::Image;
pub use isp_clock::{ClockSetting, IspClock};
pub use job::{Contents, Flashed, Job, NodeSettings};
pub use observer::{FlashStep, Notice, Observer};
pub use port::Port;
pub use programmer::{Programmer, Progress, Supply};
pub use session::Session;
