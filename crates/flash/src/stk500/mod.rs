//! Atmel's STK500 and its clones, in both protocol versions, and Arduino-as-ISP.
//!
//! From the bottom up: `wire_v1` and `wire_v2` name the bytes, `v1` and `v2` exchange them behind the trait
//! in `protocol`, `detect` picks one of the two, and [`Stk500`] checks what they read. All of it reaches the
//! outside, the clock included, only through a [`Port`](crate::Port).

mod detect;
mod kind;
mod programmer;
mod protocol;
mod transcript;
mod v1;
mod v2;
pub(crate) mod wire_v1;
pub(crate) mod wire_v2;

pub use detect::Probe;
pub use kind::Kind;
pub use programmer::{Stk500, SupplySetting};
