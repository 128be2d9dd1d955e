//! The types of programmer that are driven natively. It uses no other module.

use std::fmt;

/// A type of programmer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Speaks protocol version 2.
    V2,
    /// An STK500 with firmware 1.x.
    V1,
    /// An Arduino running the ArduinoISP sketch.
    ArduinoIsp,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::V2 => "STK500 v2",
            Self::V1 => "STK500 v1",
            Self::ArduinoIsp => "Arduino-as-ISP",
        })
    }
}
