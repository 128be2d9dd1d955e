//! What the anchors' positions alone tell.

use super::room::Room;
use super::{Cloud, Matrix, Observation, Vector, horizontal};
use crate::types::{Anchor, Dimensions};

/// Anchors' heights must span this much for a 3D solution,
const LEAST_HEIGHT_SPAN_M: f64 = 1.0;
/// and this share of the site's radius.
const LEAST_HEIGHT_SHARE: f64 = 0.02;
/// The dilution of precision that stands for a direction which the ranges leave open.
const GREATEST_DILUTION: f64 = 1000.0;

/// The space in which tags are sought.
#[derive(Clone, Debug)]
pub struct Layout {
    pub dimensions: Dimensions,
    pub anchors: usize,
    pub cloud: Cloud,
    /// The height of every tag in 2D, and the middle of the anchors' heights in 3D.
    pub level: f64,
    /// Whether that height is only a guess: the anchors have heights, but neither they nor the user give the tags'.
    pub level_is_assumed: bool,
    top: f64,
    room: Room,
}

impl Layout {
    pub fn of(anchors: &[Anchor], height_m: Option<f64>) -> Self {
        let heights = anchors.iter().filter_map(|anchor| anchor.z);
        let lowest = heights.clone().reduce(f64::min).unwrap_or(0.0);
        let top = heights.reduce(f64::max).unwrap_or(0.0);
        let level = height_m.unwrap_or(lowest.midpoint(top));
        let points: Vec<_> = anchors.iter().map(|anchor| position(anchor, level)).collect();
        let cloud = Cloud::of(points.iter().copied());
        let solid = height_m.is_none()
            && anchors.len() >= Dimensions::Three.anchors_needed()
            && anchors.iter().all(|anchor| anchor.z.is_some())
            && top - lowest >= LEAST_HEIGHT_SPAN_M.max(LEAST_HEIGHT_SHARE * cloud.radius());
        Self {
            dimensions: if solid { Dimensions::Three } else { Dimensions::Two },
            anchors: anchors.len(),
            cloud,
            level,
            level_is_assumed: height_m.is_none() && !solid && level != 0.0,
            top,
            room: Room::around(&points),
        }
    }

    pub fn position(&self, anchor: &Anchor) -> Vector {
        position(anchor, self.level)
    }

    /// How many coordinates are solved for.
    pub fn axes(&self) -> usize {
        self.dimensions.anchors_needed() - 1
    }

    /// A direction, less any part that is not solved for.
    #[inline]
    pub fn free(&self, direction: Vector) -> Vector {
        if self.dimensions == Dimensions::Two { direction.xy().push(0.0) } else { direction }
    }

    /// How far a point is outside the space among and below the anchors, which is negative inside, and the direction
    /// in which that grows.
    pub fn outside(&self, point: &Vector) -> (f64, Vector) {
        let (beside, above) = (self.room.outside(point), point.z - self.top);
        if self.dimensions == Dimensions::Three && above > beside.0.max(0.0) {
            (above, Vector::z())
        } else {
            beside
        }
    }

    /// The covariance of a least-squares position if every range has a variance of 1.
    pub fn dilution(&self, anchors: impl Iterator<Item = Vector>, at: &Vector) -> Matrix {
        let mut information = Matrix::identity() / GREATEST_DILUTION.powi(2);
        for anchor in anchors {
            let line = at - anchor;
            let free = self.free(line);
            information += free * free.transpose() / line.norm_squared().max(f64::MIN_POSITIVE);
        }
        information.try_inverse().unwrap_or(Matrix::identity() * GREATEST_DILUTION.powi(2))
    }

    /// The horizontal dilution of precision.
    pub fn hdop(&self, anchors: impl Iterator<Item = Vector>, at: &Vector) -> f64 {
        horizontal(&self.dilution(anchors, at)).max(0.0).sqrt()
    }

    /// The middle of the anchors that some ranges come from, at the tags' level.
    pub fn middle(&self, observations: &[Observation]) -> Cloud {
        let mut cloud = Cloud::of(observations.iter().map(|observation| observation.from));
        if self.dimensions == Dimensions::Two {
            cloud.centre.z = self.level;
        }
        cloud
    }
}

fn position(anchor: &Anchor, level: f64) -> Vector {
    Vector::new(anchor.x, anchor.y, anchor.z.unwrap_or(level))
}
