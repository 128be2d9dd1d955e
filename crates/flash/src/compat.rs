//! Names from release 0.1 that have successors. Nothing in this project uses them.

// A type alias would not do: `use Step::Erase` needs the enum itself.
#[deprecated(note = "renamed to `FlashStep`")]
pub use crate::observer::FlashStep as Step;
