//! A position from one set of ranges, with no history.

use crate::cloud::Cloud;
use crate::evidence::Evidence;
use crate::layout::Layout;
use crate::sphere::Sphere;
use crate::{Dimensions, Matrix, Vector};

const MOST_STEPS: usize = 12;
/// A step that gains less than about this much log-likelihood ends a descent.
const SETTLED: f64 = 0.01;

/// Spheres meet in a point if none misses it by more than this.
pub const MEETING_M: f64 = 0.005;

/// Ranges that count as simultaneous.
#[derive(Clone, Copy)]
pub struct Snapshot<'a> {
    pub layout: &'a Layout,
    pub spheres: &'a [Sphere],
}

impl Snapshot<'_> {
    /// The negative log-probability of a position, up to a constant.
    pub fn cost(&self, at: &Vector) -> f64 {
        self.spheres.iter().map(|sphere| sphere.cost(at)).sum::<f64>() + self.layout.prior_cost(at)
    }

    pub fn evidence(&self, at: &Vector) -> Evidence {
        let mut evidence = self.layout.prior(at);
        for sphere in self.spheres {
            let (length, direction) = self.layout.sight(&sphere.centre, at);
            let residual = sphere.radius - length;
            evidence.add(&direction, residual, sphere.weight(residual));
        }
        evidence
    }

    /// Walks downhill by reweighted least squares.
    pub fn descend(&self, mut at: Vector, steps: usize) -> Vector {
        let mut limit = f64::INFINITY;
        let mut last = Vector::zeros();
        for _ in 0..steps {
            let evidence = self.evidence(&at);
            let step = evidence.covariance() * evidence.pull;
            // Where the spheres barely cross, full steps swing from side to side.
            if step.dot(&last) < 0.0 {
                limit = 0.5 * last.norm();
            }
            last = step.cap_magnitude(limit);
            at += last;
            if last.dot(&evidence.pull) < SETTLED {
                break;
            }
        }
        at
    }

    /// The most probable position and its cost, from several starts. In a tie, the hint's side wins.
    pub fn solve(&self, hint: Option<Vector>) -> (Vector, f64) {
        let cloud = self.cloud();
        let from = |start| {
            let at = self.descend(start, MOST_STEPS);
            (at, self.cost(&at))
        };
        let better = |a: (Vector, f64), b: (Vector, f64)| if b.1 < a.1 - SETTLED { b } else { a };
        let mut best = from(self.box_centre());
        if let Some(hint) = hint {
            best = better(from(hint), best);
        }
        best = better(best, from(self.linear(&cloud)));
        better(best, from(cloud.mirror(best.0, self.layout.dimensions)))
    }

    /// The point in which all the spheres meet, if there is one and there are enough for that to mean
    /// something.
    pub fn meeting_point(&self) -> Option<Vector> {
        let at = self.linear(&self.cloud());
        let meets = self.spheres.iter().all(|sphere| sphere.residual(&at).abs() < MEETING_M);
        (meets && self.spheres.len() >= self.layout.dimensions.anchors_needed()).then_some(at)
    }

    /// The mirror image of a position, if no range differs by `tolerance_m` between the two.
    pub fn twin(&self, at: &Vector, tolerance_m: f64) -> Option<Vector> {
        let twin = self.cloud().mirror(*at, self.layout.dimensions);
        let alike = |sphere: &Sphere| (sphere.residual(at) - sphere.residual(&twin)).abs() < tolerance_m;
        self.spheres.iter().all(alike).then_some(twin)
    }

    fn cloud(&self) -> Cloud {
        Cloud::of(self.spheres.iter().map(|sphere| sphere.centre))
    }

    /// The middle of the overlap of the boxes round the spheres, which ranges that are too long hardly move.
    fn box_centre(&self) -> Vector {
        let (mut low, mut high) = (Vector::repeat(f64::MIN), Vector::repeat(f64::MAX));
        for sphere in self.spheres {
            low = low.sup(&sphere.centre.add_scalar(-sphere.radius));
            high = high.inf(&sphere.centre.add_scalar(sphere.radius));
        }
        Vector::new(low.x.midpoint(high.x), low.y.midpoint(high.y), self.layout.level)
    }

    /// Solves the spheres' equations less their mean, which is exact for exact ranges wherever the tag is.
    fn linear(&self, cloud: &Cloud) -> Vector {
        let flat = self.layout.dimensions == Dimensions::Two;
        let mut origin = cloud.centre;
        origin.z = if flat { self.layout.level } else { origin.z };
        let mut equations = Evidence::none(origin);
        let mut mean_square = 0.0;
        for sphere in self.spheres {
            let mut arm = sphere.centre - origin;
            let square = sphere.radius * sphere.radius - arm.norm_squared();
            arm.z = if flat { 0.0 } else { arm.z };
            equations.add(&arm, -0.5 * square, 1.0);
            mean_square += square / self.spheres.len() as f64;
        }
        equations.information += Matrix::identity() * (1e-6 * equations.information.trace() + 1e-9);
        let solution = equations.covariance() * equations.pull;
        // Across a line or plane of anchors those equations say nothing, but their mean gives the distance.
        let normal = cloud.thinnest_direction(self.layout.dimensions);
        let across = solution.dot(&normal);
        let along = solution - normal * across;
        let usual_side = if flat { 1.0 } else { -normal.z };
        let side = if across.abs() > 1e-3 { across } else { usual_side };
        origin + along + normal * (mean_square - along.norm_squared()).max(0.0).sqrt().copysign(side)
    }
}
