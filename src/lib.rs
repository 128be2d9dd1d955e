//! The host side of nanoloc.
//!
//! [`cli`] reads the arguments, and [`report`] shows the results. The work between them is in [`demo`],
//! [`positioning`], [`server`] and [`setup`], which rest on the crates that are re-exported here. A program that
//! only wants ranges from a board needs just `nanoloc-link`.

pub mod cli;
mod compat;
pub mod demo;
pub mod interrupt;
mod paths;
pub mod positioning;
pub mod report;
pub mod server;
pub mod setup;
pub mod simulated;
pub mod vendor;
mod web;

#[doc(hidden)]
#[allow(deprecated)]
pub use compat::link;
pub use {
    na5tr1, nanoloc_flash as flash, nanoloc_formats as formats, nanoloc_locate as locate,
    nanoloc_protocol as protocol, nanoloc_sim as sim,
};
