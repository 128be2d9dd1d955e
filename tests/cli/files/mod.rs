//! The output flags, and files as people bring them, through the real binary.

mod advice;
mod output;
mod reading;
pub mod yard;
