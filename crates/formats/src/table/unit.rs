//! Units of length and time, as people abbreviate them.

use std::str::FromStr;

/// What a column measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Length,
    Time,
}

/// A unit of length or time, parsed from a word such as `cm`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub(crate) quantity: Quantity,
    /// Metres or seconds, as a fraction: dividing by 100 gives the very number that metres would.
    times: f64,
    over: f64,
}

impl Unit {
    pub(crate) fn named(word: &str) -> Option<Self> {
        use Quantity::{Length, Time};
        let (quantity, times, over) = match word.to_lowercase().as_str() {
            "m" | "metre" | "metres" | "meter" | "meters" => (Length, 1.0, 1.0),
            "dm" => (Length, 1.0, 10.0),
            "cm" | "centimetres" | "centimeters" => (Length, 1.0, 100.0),
            "mm" | "millimetres" | "millimeters" => (Length, 1.0, 1000.0),
            "km" => (Length, 1000.0, 1.0),
            "ft" | "feet" => (Length, 3048.0, 10_000.0),
            "in" | "inch" | "inches" => (Length, 254.0, 10_000.0),
            "s" | "sec" | "secs" | "second" | "seconds" => (Time, 1.0, 1.0),
            "ms" | "msec" | "millis" | "milliseconds" => (Time, 1.0, 1e3),
            "us" | "µs" | "μs" | "usec" | "micros" | "microseconds" => (Time, 1.0, 1e6),
            "ns" | "nsec" | "nanoseconds" => (Time, 1.0, 1e9),
            "min" | "minutes" => (Time, 60.0, 1.0),
            "days" => (Time, 86_400.0, 1.0),
            _ => return None,
        };
        Some(Self { quantity, times, over })
    }

    /// In metres or seconds.
    pub(crate) fn convert(self, value: f64) -> f64 {
        if self.over == 1.0 { value * self.times } else { value * self.times / self.over }
    }

    /// Whether values in this unit often run into thousands.
    pub(crate) fn is_small(self) -> bool {
        self.times / self.over < 0.02
    }
}

impl FromStr for Unit {
    type Err = &'static str;

    /// Takes units of length only.
    fn from_str(word: &str) -> Result<Self, Self::Err> {
        Self::named(word)
            .filter(|unit| unit.quantity == Quantity::Length)
            .ok_or("expected m, cm, mm, ft or in")
    }
}
