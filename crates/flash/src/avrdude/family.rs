//! What avrdude's name for a programmer tells about it. It uses no other module.

/// Programmers that avrdude must be told to treat alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Protocol version 1 under a name that an STK500 and an Arduino share. They count EEPROM addresses
    /// differently, and avrdude cannot tell which it has.
    Stk500V1,
    /// An Arduino running the ArduinoISP sketch, under a name of its own.
    ArduinoIsp,
    /// The JTAG ICE mkI, which came with the kit.
    JtagIce,
    /// optiboot, or a bootloader like it, which makes up fuse values.
    V1Bootloader,
    /// stk500boot, which refuses the erase.
    V2Bootloader,
    /// A bootloader after Atmel's note AVR109.
    Avr109Bootloader,
    /// Any other programmer.
    Other,
}

impl Family {
    /// The family of the programmer with this name, whose case avrdude ignores.
    pub fn of(name: &str) -> Self {
        match name.to_ascii_lowercase().as_str() {
            "avrisp" | "stk500v1" | "stk500" => Self::Stk500V1,
            "arduino_as_isp" => Self::ArduinoIsp,
            "jtag1" | "jtag1slow" | "jtagmki" => Self::JtagIce,
            "arduino" | "urclock" | "xbee" => Self::V1Bootloader,
            "wiring" => Self::V2Bootloader,
            "avr109" | "avr911" | "butterfly" | "butterfly_mk" | "mkbutterfly" => Self::Avr109Bootloader,
            _ => Self::Other,
        }
    }

    /// Whether it is a program in the chip itself.
    pub fn is_bootloader(self) -> bool {
        matches!(self, Self::V1Bootloader | Self::V2Bootloader | Self::Avr109Bootloader)
    }
}
