//! The node firmware on simulated boards, radios and air.
//!
//! - [`radio`] is a strict register-level model of the NA5TR1, and [`air`] is what lies between such radios.
//!   Any host can drive them through their pins; the emulator does.
//! - A [`Simulation`] runs the real firmware on them, one [`Board`] for each node of a site. A host reaches a
//!   board through its serial [`Port`], or from another process through `terminals`.
//! - [`stock`] imitates a board that still has the vendor's firmware.
//!
//! Imports run one way, from the first of these to the last: `terminals`, `simulation`, `processor`,
//! `scheduler`, `hardware`, `setup` and `stock`, `air`, `radio`, `phy`, `time`.

pub mod air;
mod compat;
mod hardware;
mod light_sensor;
mod phy;
mod processor;
pub mod radio;
mod scheduler;
mod serial;
pub mod setup;
mod simulation;
pub mod stock;
#[cfg(unix)]
pub mod terminals;
mod throttle;
mod time;

pub use hardware::Program;
pub use light_sensor::Tsl2561;
pub use simulation::{Board, Port, Simulation};
pub use time::Time;
