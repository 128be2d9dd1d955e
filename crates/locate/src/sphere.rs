//! A corrected range, and how likely each error in it is.
//!
//! Errors follow a two-piece Student distribution. A wall or a reflection only ever lengthens a range, so the
//! long side has a heavy tail and the short side is nearly Gaussian. The peak is at zero, which is why exact
//! ranges give an exact position.

use crate::Vector;

/// The power with which the density falls off on the long side; a Cauchy distribution has 2.
const LONG_TAIL: f64 = 1.0;
/// The same on the short side, where it only keeps a wild range from doing harm.
const SHORT_TAIL: f64 = 15.0;
/// A path without line of sight also flickers. This share of a link's jitter widens its long side.
const JITTER_SHARE: f64 = 0.35;
/// At most this share of a range's excess is taken from its link's other ranges.
const USUAL_SHARE: f64 = 0.6;
/// Two ranges this far apart in time are half alike.
const LIKENESS_S: f64 = 3.0;

/// The tag is near this sphere's surface. A residual is the radius less the tag's distance from the centre.
#[derive(Clone, Copy, Debug)]
pub struct Sphere {
    pub centre: Vector,
    pub radius: f64,
    /// The squared width of the distribution's long side.
    pub long: f64,
    /// The squared width of its short side.
    pub short: f64,
}

impl Sphere {
    pub fn with_jitter(self, jitter: f64) -> Self {
        Self { long: self.long + JITTER_SHARE * jitter, ..self }
    }

    pub fn residual(&self, at: &Vector) -> f64 {
        self.radius - (at - self.centre).norm()
    }

    pub fn variance(&self, residual: f64) -> f64 {
        if residual > 0.0 { self.long } else { self.short }
    }

    /// The negative log-likelihood of a position, up to a constant.
    pub fn cost(&self, at: &Vector) -> f64 {
        let residual = self.residual(at);
        0.5 * tail(residual) * (1.0 + excess(residual) / self.variance(residual)).ln()
    }

    /// The weight under which least squares has the same slope as [`Self::cost`].
    pub fn weight(&self, residual: f64) -> f64 {
        1.0 / (self.variance(residual) + excess(residual))
    }

    /// The same, with part of the excess taken from the link's other ranges: a blocked path stays blocked.
    pub fn weight_among(&self, residual: f64, own_excess: f64, usual_excess: f64, likeness: f64) -> f64 {
        let usual = USUAL_SHARE * likeness;
        1.0 / (self.variance(residual) + own_excess * (1.0 - usual) + usual_excess * usual)
    }
}

/// The variance that a residual of this size and sign adds to that of a good range.
pub fn excess(residual: f64) -> f64 {
    residual * residual * if residual > 0.0 { 1.0 / LONG_TAIL } else { 1.0 / SHORT_TAIL }
}

fn tail(residual: f64) -> f64 {
    if residual > 0.0 { LONG_TAIL } else { SHORT_TAIL }
}

/// How alike two ranges on one link are, from 1 down to 0, given the time between them.
pub fn likeness(apart_s: f64) -> f64 {
    LIKENESS_S / (LIKENESS_S + apart_s)
}
