//! Intel HEX images, STK500 programmers, fuses and backups for the ATmega128.

mod chip;
pub mod fuses;
pub mod hex;
mod image;
pub mod simulated;
pub mod stk500;

pub use chip::{Memory, Signature, Voltage};
pub use image::Image;
