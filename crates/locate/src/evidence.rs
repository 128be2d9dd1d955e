//! What some ranges say about a position.

use crate::{Matrix, Vector};

/// A Gaussian likelihood in information form, which may leave some directions open. It holds near `at`.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    pub at: Vector,
    pub information: Matrix,
    /// The slope of the log-likelihood at `at`.
    pub pull: Vector,
}

impl Evidence {
    pub fn none(at: Vector) -> Self {
        Self { at, information: Matrix::zeros(), pull: Vector::zeros() }
    }

    /// Adds the claim that the position is `residual` farther along `direction`.
    #[inline]
    pub fn add(&mut self, direction: &Vector, residual: f64, weight: f64) {
        let weighted = direction * weight;
        self.information += outer(&weighted, direction);
        self.pull += weighted * residual;
    }

    pub fn scaled(self, share: f64) -> Self {
        Self { at: self.at, information: self.information * share, pull: self.pull * share }
    }

    pub fn pull_at(&self, position: &Vector) -> Vector {
        self.pull - self.information * (position - self.at)
    }

    pub fn covariance(&self) -> Matrix {
        inverse(self.information)
    }
}

#[inline]
pub fn outer(column: &Vector, row: &Vector) -> Matrix {
    Matrix::from_columns(&[column * row.x, column * row.y, column * row.z])
}

/// The inverse, or zero for a singular matrix, which makes a step that uses it do nothing.
#[inline]
pub fn inverse(matrix: Matrix) -> Matrix {
    matrix.try_inverse().unwrap_or_else(Matrix::zeros)
}

/// The mean squared horizontal error under a covariance.
pub fn horizontal(covariance: &Matrix) -> f64 {
    covariance.m11 + covariance.m22
}
