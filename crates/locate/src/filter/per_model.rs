//! One number for each motion model. The models' filters run side by side in these, which the compiler vectorises.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

use crate::model::motion::MOTION_MODELS;

#[derive(Clone, Copy, Debug, Default)]
pub struct PerModel(pub [f64; MOTION_MODELS.len()]);

impl PerModel {
    #[inline]
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self(self.0.map(function))
    }

    #[inline]
    pub fn zip_map(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        Self(std::array::from_fn(|model| function(self.0[model], other.0[model])))
    }

    #[inline]
    pub fn sum(self) -> f64 {
        self.0.iter().sum()
    }

    #[inline]
    pub fn max(self) -> f64 {
        self.0.into_iter().fold(f64::MIN, f64::max)
    }
}

impl From<f64> for PerModel {
    #[inline]
    fn from(value: f64) -> Self {
        Self([value; MOTION_MODELS.len()])
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl<T: Into<Self>> $name<T> for PerModel {
            type Output = Self;

            #[inline]
            fn $method(self, other: T) -> Self {
                self.zip_map(other.into(), f64::$method)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl AddAssign for PerModel {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
