//! The whole crate, against the virtual programmer.

mod backups;
mod clones;
mod detection;
mod faults;
mod fuses;
mod hex;
mod programming;
mod settings;
mod simulated;
mod support;
