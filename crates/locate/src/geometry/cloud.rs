//! The shape of a set of points.

use super::{Matrix, Vector, horizontal};
use crate::types::Dimensions;

/// Points lie on a line if their spread across it is less than this share of their radius.
const COLLINEAR_SHARE: f64 = 0.02;

/// The centre and covariance of some points.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cloud {
    pub centre: Vector,
    pub scatter: Matrix,
}

impl Cloud {
    pub fn of(points: impl Iterator<Item = Vector> + Clone) -> Self {
        Self::weighted(points.map(|point| (point, 1.0)))
    }

    pub fn weighted(points: impl Iterator<Item = (Vector, f64)> + Clone) -> Self {
        let total = points.clone().map(|(_, weight)| weight).sum::<f64>().max(f64::MIN_POSITIVE);
        let centre = points.clone().map(|(point, weight)| point * weight).sum::<Vector>() / total;
        let moment =
            |(point, weight): (Vector, f64)| (point - centre) * (point - centre).transpose() * weight;
        Self { centre, scatter: points.map(moment).sum::<Matrix>() / total }
    }

    /// The unit normal of the line (the plane in 3D) that the points lie closest to.
    pub fn thinnest_direction(&self, dimensions: Dimensions) -> Vector {
        let scatter = &self.scatter;
        match dimensions {
            Dimensions::Two => {
                let (sin, cos) = (0.5 * (2.0 * scatter.m12).atan2(scatter.m11 - scatter.m22)).sin_cos();
                Vector::new(-sin, cos, 0.0)
            }
            Dimensions::Three => scatter
                .try_symmetric_eigen(1e-9, 50)
                .map_or(Vector::z(), |eigen| eigen.eigenvectors.column(eigen.eigenvalues.imin()).into()),
        }
    }

    /// The image of a point across that line or plane.
    pub fn mirror(&self, point: Vector, dimensions: Dimensions) -> Vector {
        let normal = self.thinnest_direction(dimensions);
        point - normal * 2.0 * normal.dot(&(point - self.centre))
    }

    /// The root mean square distance from the centre, seen from above.
    pub fn radius(&self) -> f64 {
        horizontal(&self.scatter).sqrt()
    }

    /// Whether the points lie on one line, seen from above.
    pub fn is_collinear(&self) -> bool {
        let across = self.thinnest_direction(Dimensions::Two);
        across.dot(&(self.scatter * across)) <= (COLLINEAR_SHARE * self.radius()).powi(2)
    }
}
