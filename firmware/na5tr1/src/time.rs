//! The caller's clock, with its wrap-around handled in one place. It uses no other module.

use core::ops::{Add, Mul};

/// A length of time in microseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Micros(pub u32);

impl Micros {
    /// That many milliseconds.
    pub const fn from_millis(millis: u32) -> Self {
        Self(millis.saturating_mul(1000))
    }
}

impl Add for Micros {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Mul<u8> for Micros {
    type Output = Self;

    fn mul(self, factor: u8) -> Self {
        Self(self.0.wrapping_mul(factor.into()))
    }
}

/// A reading of a free-running microsecond counter, which wraps every 71 minutes.
///
/// Two instants compare rightly while they are less than 35 minutes apart.
///
/// ```
/// use na5tr1::{Instant, Micros};
///
/// let start = Instant(u32::MAX - 10);
/// let deadline = start + Micros(100);
/// assert!(!start.has_reached(deadline));
/// assert!(Instant(90).has_reached(deadline));
/// assert_eq!(Instant(89).since(start), Micros(100));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Instant(pub u32);

impl Instant {
    /// Whether `deadline` is now or in the past.
    #[inline(always)]
    pub const fn has_reached(self, deadline: Self) -> bool {
        self.0.wrapping_sub(deadline.0) as i32 >= 0
    }

    /// The time since `earlier`.
    pub const fn since(self, earlier: Self) -> Micros {
        Micros(self.0.wrapping_sub(earlier.0))
    }

    /// Whichever of the two comes first.
    #[must_use]
    pub const fn earliest(self, other: Self) -> Self {
        if self.has_reached(other) { other } else { self }
    }
}

impl Add<Micros> for Instant {
    type Output = Self;

    fn add(self, span: Micros) -> Self {
        Self(self.0.wrapping_add(span.0))
    }
}
