//! Atmel's STK500 protocols.

pub(crate) mod wire_v1;
pub(crate) mod wire_v2;
