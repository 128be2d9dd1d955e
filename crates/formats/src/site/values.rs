//! The values of a site file, each checked where it is read so that a fault keeps its line.

use std::fmt;
use std::ops::RangeInclusive;

use nanoloc_protocol::{Address, Role};
use serde::de::{Deserialize, Deserializer, Error, Visitor};

use crate::escape::quoted;
use crate::limits::MAX_METRES;

/// Far beyond any crystal that would still make contact.
const MAX_CLOCK_PPM: f64 = 1000.0;

/// A place, in metres: `[x, y]` or `[x, y, z]`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// Along the first horizontal axis.
    pub x: f64,
    /// Along the second horizontal axis.
    pub y: f64,
    /// The height, if one is given.
    pub z: Option<f64>,
}

impl Point {
    /// The three coordinates, with a missing height as 0.
    pub fn xyz(self) -> [f64; 3] {
        [self.x, self.y, self.z.unwrap_or(0.0)]
    }
}

/// A time for which a simulated node has no power: `[from_s, until_s]`, or `[from_s]` for good.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outage {
    /// When it is switched off, in seconds from the start.
    pub from_s: f64,
    /// When it is switched on again, if ever.
    pub until_s: Option<f64>,
}

pub fn one() -> f64 {
    1.0
}

/// A number, with or without a decimal point.
struct Number(f64);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Any;
        impl Visitor<'_> for Any {
            type Value = Number;
            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a number such as 1.5, without quotes or a unit")
            }
            fn visit_i64<E>(self, value: i64) -> Result<Number, E> {
                Ok(Number(value as f64))
            }
            fn visit_f64<E>(self, value: f64) -> Result<Number, E> {
                Ok(Number(value))
            }
        }
        input.deserialize_any(Any)
    }
}

impl Number {
    fn within<E: Error>(&self, range: RangeInclusive<f64>) -> Result<f64, E> {
        if range.contains(&self.0) {
            return Ok(self.0);
        }
        Err(E::custom(format!("{:?} is not a number from {} to {}", self.0, range.start(), range.end())))
    }
}

pub fn finite<'de, D: Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    Number::deserialize(input)?.within(-MAX_METRES..=MAX_METRES)
}

pub fn not_negative<'de, D: Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    Number::deserialize(input)?.within(0.0..=MAX_METRES)
}

pub fn some_not_negative<'de, D: Deserializer<'de>>(input: D) -> Result<Option<f64>, D::Error> {
    not_negative(input).map(Some)
}

pub fn share<'de, D: Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    Number::deserialize(input)?.within(0.0..=1.0)
}

pub fn clock_ppm<'de, D: Deserializer<'de>>(input: D) -> Result<Option<f64>, D::Error> {
    Number::deserialize(input)?.within(-MAX_CLOCK_PPM..=MAX_CLOCK_PPM).map(Some)
}

pub fn bearing<'de, D: Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    Number::deserialize(input)?.within(-360.0..=360.0)
}

pub fn address<'de, D: Deserializer<'de>>(input: D) -> Result<Address, D::Error> {
    struct Either;
    impl Visitor<'_> for Either {
        type Value = Address;
        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("an address, such as 17 or \"11:00:00:00:00:00\"")
        }
        fn visit_i64<E: Error>(self, value: i64) -> Result<Address, E> {
            self.visit_str(&value.to_string())
        }
        fn visit_str<E: Error>(self, text: &str) -> Result<Address, E> {
            crate::names::address(text.trim())
                .map_or_else(|| text.trim().parse(), Ok)
                .map_err(|why| E::custom(format!("{}: {why}", quoted(text))))
        }
    }
    input.deserialize_any(Either)
}

pub fn some_address<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Address>, D::Error> {
    address(input).map(Some)
}

pub fn role<'de, D: Deserializer<'de>>(input: D) -> Result<Role, D::Error> {
    let text = String::deserialize(input)?;
    text.trim().to_lowercase().parse().map_err(|why| Error::custom(format!("{}: {why}", quoted(&text))))
}

pub fn numbers<'de, D: Deserializer<'de>>(input: D, least: f64) -> Result<Vec<f64>, D::Error> {
    Vec::<Number>::deserialize(input)?.iter().map(|number| number.within(least..=MAX_METRES)).collect()
}

impl<'de> Deserialize<'de> for Point {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        match numbers(input, -MAX_METRES)?[..] {
            [x, y] => Ok(Self { x, y, z: None }),
            [x, y, z] => Ok(Self { x, y, z: Some(z) }),
            _ => Err(Error::custom("a position is [x, y] or [x, y, z], with decimal points as in 1.5")),
        }
    }
}

impl<'de> Deserialize<'de> for Outage {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        match numbers(input, 0.0)?[..] {
            [from_s] => Ok(Self { from_s, until_s: None }),
            [from_s, until_s] if from_s < until_s => Ok(Self { from_s, until_s: Some(until_s) }),
            _ => Err(Error::custom("a time without power is [from_s] or [from_s, until_s], in that order")),
        }
    }
}
