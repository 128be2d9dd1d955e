//! One value of a row.

use std::fmt::{Display, Write};

/// Below this, an `f64` holds every whole number.
const EXACT_LIMIT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
const POWERS_OF_TEN: [f64; 10] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

/// One value of a row. A number that is not finite is written as [`Cell::Empty`].
#[derive(Clone, Copy)]
pub enum Cell<'a> {
    /// Nothing: an empty cell, or `null`.
    Empty,
    /// Text from anywhere; each format keeps it harmless.
    Text(&'a str),
    /// Like [`Cell::Text`], for a value such as an address.
    Shown(&'a dyn Display),
    /// A signed whole number.
    Int(i64),
    /// A count.
    Count(u64),
    /// A number with this many decimals, at most 9.
    Fixed(f64, u8),
    /// Seconds, to the microsecond, with at least three decimals.
    Time(f64),
    /// `true` or `false`.
    Bool(bool),
}

/// How a format must treat the characters of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellKind {
    /// There are none.
    Empty,
    /// They must be escaped.
    Text,
    /// They are a number or a truth value.
    Literal,
}

impl Cell<'_> {
    /// A length to the millimetre, or nothing.
    pub fn metres(length: impl Into<Option<f64>>) -> Self {
        length.into().map_or(Self::Empty, |length| Self::Fixed(length, 3))
    }

    /// Replaces `out` with the cell's characters, before any escaping.
    #[inline]
    pub fn render(&self, out: &mut String) -> CellKind {
        out.clear();
        match *self {
            Self::Empty => return CellKind::Empty,
            Self::Fixed(value, _) | Self::Time(value) if !value.is_finite() => return CellKind::Empty,
            Self::Text(text) => out.push_str(text),
            Self::Shown(value) => _ = write!(out, "{value}"),
            Self::Int(value) => out.push_str(itoa::Buffer::new().format(value)),
            Self::Count(value) => out.push_str(itoa::Buffer::new().format(value)),
            Self::Fixed(value, decimals) => push_fixed(out, value, usize::from(decimals.min(9))),
            Self::Time(seconds) => {
                push_fixed(out, seconds, 6);
                if out.ends_with("000") {
                    out.truncate(out.len() - 3);
                }
            }
            Self::Bool(value) => out.push_str(if value { "true" } else { "false" }),
        }
        if matches!(self, Self::Text(_) | Self::Shown(_)) { CellKind::Text } else { CellKind::Literal }
    }
}

/// Several times faster than `{:.3}`, and never gives `-0.000`.
fn push_fixed(out: &mut String, value: f64, decimals: usize) {
    let scaled = value.abs() * POWERS_OF_TEN[decimals];
    if scaled >= EXACT_LIMIT / 2.0 {
        let _ = write!(out, "{value:.decimals$}");
        return;
    }
    let steps = (scaled + 0.5) as u64;
    if value < 0.0 && steps != 0 {
        out.push('-');
    }
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(steps);
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
    out.push_str(if whole.is_empty() { "0" } else { whole });
    if decimals > 0 {
        out.push('.');
        out.extend(std::iter::repeat_n('0', decimals - fraction.len()));
        out.push_str(fraction);
    }
}
