//! The result of an exchange. It may use `distance` and `failure`.

use super::distance::{Leg, Millimetres, Scale};
use super::failure::Failure;
use crate::address::Address;

/// What an exchange gave. The arithmetic waits for [`Self::distance`], so the next exchange can start first.
#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    pub(crate) failure: Option<Failure>,
    pub(crate) out: Leg,
    pub(crate) back: Leg,
    pub(crate) peer: Address,
    pub(crate) scale: Option<Scale>,
}

impl Measurement {
    pub(crate) const NONE: Self = Self {
        failure: Some(Failure::NoTiming),
        out: Leg::EMPTY,
        back: Leg::EMPTY,
        peer: Address([0; 6]),
        scale: None,
    };

    /// The other station.
    pub fn peer(&self) -> Address {
        self.peer
    }

    /// Why there are no timing values, if there are none. Values that are there may still be refused by
    /// [`Self::distance`].
    #[inline(always)]
    pub fn failure(&self) -> Option<Failure> {
        self.failure
    }

    /// The distance to the peer.
    pub fn distance(&self) -> Result<Millimetres, Failure> {
        match (self.failure, &self.scale) {
            (None, Some(scale)) => scale.distance(&self.out, &self.back),
            (failure, _) => Err(failure.unwrap_or(Failure::NoTiming)),
        }
    }
}
