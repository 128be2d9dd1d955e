//! What follows from positions and distances alone, with no model of errors. It uses only the crate's types.

mod closed_form;
mod cloud;
mod layout;
mod room;

pub use closed_form::{common_offset, intersections};
pub use cloud::Cloud;
pub use layout::Layout;

/// A point or a direction.
pub type Vector = nalgebra::Vector3<f64>;
/// A covariance or an information matrix of a [`Vector`].
pub type Matrix = nalgebra::Matrix3<f64>;

/// A range, with the place of its anchor.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub anchor: usize,
    pub from: Vector,
    pub distance_m: f64,
    /// Of its white noise, in m².
    pub variance: f64,
    /// How much greater than the site's its NLOS excess tends to be.
    pub nlos_factor: f64,
}

/// The mean squared horizontal error under a covariance.
pub fn horizontal(covariance: &Matrix) -> f64 {
    covariance.m11 + covariance.m22
}
