//! Site files, range logs, anchor lists and captures, as people really save them.

mod error;
pub mod escape;
pub mod limits;

pub use error::Error;
