//! What either method finds for one round, before it is handed out.

use crate::geometry::{Matrix, Vector, horizontal};
use crate::types::{Covariance, Dimensions, Estimate, Fix, TagId, Velocity};

/// What another possible position adds to a covariance, so that twice sigma reaches a little past it.
pub fn covering(way: &Vector) -> Matrix {
    way * way.transpose() * 0.4
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Solution {
    pub position: Vector,
    pub velocity: Option<Vector>,
    /// Of the errors that average out over time, and of those that do not.
    pub covariance: Matrix,
    pub lasting_covariance: Matrix,
    /// Whether a second position fits too. The lasting covariance then reaches it.
    pub is_ambiguous: bool,
    pub anchors: usize,
    pub hdop: f64,
}

impl Solution {
    /// Nothing, if a number is not finite.
    pub fn estimate(&self, time_s: f64, tag: TagId, dimensions: Dimensions) -> Option<Estimate> {
        let (Self { position, anchors, hdop, .. }, covariance) =
            (*self, self.covariance + self.lasting_covariance);
        let height = |vector: Vector| (dimensions == Dimensions::Three).then_some(vector.z);
        let sigma_m = horizontal(&covariance).sqrt();
        (position.sum() + sigma_m + hdop + self.velocity.unwrap_or_default().sum()).is_finite().then(|| {
            Estimate {
                fix: Fix { time_s, tag, x: position.x, y: position.y, z: height(position), sigma_m, anchors },
                velocity: self.velocity.map(|velocity| Velocity {
                    x: velocity.x,
                    y: velocity.y,
                    z: height(velocity),
                }),
                covariance: Covariance {
                    var_x: covariance.m11,
                    var_y: covariance.m22,
                    cov_xy: covariance.m12,
                },
                hdop,
            }
        })
    }

    /// The same with time running the other way.
    pub fn reversed(self) -> Self {
        Self { velocity: self.velocity.map(|velocity| -velocity), ..self }
    }

    /// The mean of two solutions, weighted by their information.
    pub fn combined(&self, other: &Self) -> Self {
        let spread = |one: &Self| one.covariance + one.lasting_covariance + Matrix::identity() * 1e-9;
        let gain = spread(self) * (spread(self) + spread(other)).try_inverse().unwrap_or_default();
        let kept = Matrix::identity() - gain;
        let mix =
            |own: &Matrix, theirs: &Matrix| kept * own * kept.transpose() + gain * theirs * gain.transpose();
        let apart = other.position - self.position;
        Self {
            position: self.position + gain * apart,
            velocity: self.velocity.zip(other.velocity).map(|(own, theirs)| kept * own + gain * theirs),
            covariance: mix(&self.covariance, &other.covariance),
            // The two have these errors in common, so their mean has as much of them.
            lasting_covariance: mix(&self.lasting_covariance, &other.lasting_covariance) * 2.0,
            ..*self
        }
    }
}
