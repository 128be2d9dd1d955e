//! Site files, range logs, anchor lists and captures, as people really save them.
//!
//! Each format's reader and writer share a module. Of the rest of nanoloc, they use only the protocol's types.
//!
//! Every text file goes through one decoder and every table through one reader, so an encoding, a separator or
//! a spelling that works in one kind of file works in all. Nothing here prints: skipped rows come back as notes.

pub mod anchors;
pub mod capture;
mod compat;
mod error;
pub mod escape;
mod faults;
pub mod foreign;
pub mod geo;
mod kind;
pub mod limits;
pub mod log;
pub mod names;
pub mod nmea;
mod options;
pub mod rows;
pub mod site;
mod table;
mod text;
pub mod truth;

pub use error::Error;
pub use kind::FileKind;
pub use options::{DecimalMark, Encoding, Options};
pub use table::Unit;
pub use text::Source;
