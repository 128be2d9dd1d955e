//! Every other programmer, through avrdude. This is the only part of the crate that starts processes.
//!
//! avrdude erases the chip before it parses its file, and misreads some files without a word. So it only
//! ever sees files that are written here, from an image that has been checked.

mod family;
mod output;
mod process;
mod programmer;

pub use family::Family;
pub use output::{Version, says_port_did_not_open};
pub use programmer::Avrdude;
