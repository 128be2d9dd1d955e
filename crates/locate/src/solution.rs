//! What either method finds for one round, before it is handed out.

use nalgebra::{Matrix6, Vector6};

use crate::geometry::{Matrix, Vector, horizontal};
use crate::types::{Covariance, Dimensions, Estimate, Fix, TagId, Velocity};

/// What another possible position adds to a covariance, so that twice sigma reaches a little past it.
pub fn covering(way: &Vector) -> Matrix {
    way * way.transpose() * 0.4
}

/// The covariance of a position and then a velocity, of which only the position's is known.
pub fn of_position(covariance: &Matrix) -> Matrix6<f64> {
    covariance.fixed_resize(0.0)
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Solution {
    pub position: Vector,
    pub velocity: Option<Vector>,
    /// Of the errors in the position and the velocity that average out over time.
    pub covariance: Matrix6<f64>,
    /// Of the errors in the position that do not.
    pub lasting_covariance: Matrix,
    /// Whether a second position fits too. The lasting covariance then reaches it.
    pub is_ambiguous: bool,
    pub anchors: usize,
    pub hdop: f64,
}

impl Solution {
    /// Nothing, if a number is not finite.
    pub fn estimate(&self, time_s: f64, tag: TagId, dimensions: Dimensions) -> Option<Estimate> {
        let Self { position, anchors, hdop, .. } = *self;
        let covariance = self.covariance.fixed_view::<3, 3>(0, 0) + self.lasting_covariance;
        let height = |vector: Vector| (dimensions == Dimensions::Three).then_some(vector.z);
        let sigma_m = horizontal(&covariance).sqrt();
        (self.state().sum() + sigma_m + hdop).is_finite().then(|| Estimate {
            fix: Fix { time_s, tag, x: position.x, y: position.y, z: height(position), sigma_m, anchors },
            velocity: self.velocity.map(|velocity| Velocity {
                x: velocity.x,
                y: velocity.y,
                z: height(velocity),
            }),
            covariance: Covariance { var_x: covariance.m11, var_y: covariance.m22, cov_xy: covariance.m12 },
            hdop,
        })
    }

    fn state(&self) -> Vector6<f64> {
        Vector6::from_iterator(self.position.iter().chain(&self.velocity.unwrap_or_default()).copied())
    }

    /// The same with time running the other way.
    pub fn reversed(self) -> Self {
        let covariance =
            self.covariance.map_with_location(|a, b, cell| if (a < 3) == (b < 3) { cell } else { -cell });
        Self { velocity: self.velocity.map(|velocity| -velocity), covariance, ..self }
    }

    /// The mean of two solutions, weighted by their information. Where their velocities differ, each has lagged.
    pub fn combined(&self, other: &Self) -> Self {
        let spread =
            |one: &Self| one.covariance + of_position(&one.lasting_covariance) + Matrix6::identity() * 1e-9;
        let Some(both) = (spread(self) + spread(other)).cholesky() else { return *self };
        let gain = both.solve(&spread(self)).transpose();
        let kept = Matrix6::identity() - gain;
        let mix = |own: &Matrix6<f64>, theirs: &Matrix6<f64>| {
            kept * own * kept.transpose() + gain * theirs * gain.transpose()
        };
        let state = self.state() + gain * (other.state() - self.state());
        let lasting = mix(&of_position(&self.lasting_covariance), &of_position(&other.lasting_covariance));
        let covariance = mix(&self.covariance, &other.covariance);
        Self {
            position: state.xyz(),
            velocity: Some(state.fixed_rows::<3>(3).into()),
            covariance,
            // Errors that the two have in common do not halve: the lasting ones, and the links' part of the rest.
            // Both also trust a site model that was fitted to these same ranges.
            lasting_covariance: (lasting * 3.0 + covariance * 0.5).fixed_view::<3, 3>(0, 0).into(),
            ..*self
        }
    }
}
