//! Solutions of the range equations that need no first guess, and so serve as one.
//!
//! Squaring each equation and taking away their mean leaves equations that are linear in the position.

use nalgebra::{Matrix4, Vector4};

use super::{Layout, Matrix, Observation, Vector};

/// Keeps the equations solvable when the anchors are in a line, as a share of their scale.
const RIDGE: f64 = 1e-9;

/// The solution of the linear equations, and then the two points that the ranges give on either side of the line
/// (the plane in 3D) nearest to the anchors. The linear equations say little about that direction.
pub fn intersections(layout: &Layout, observations: &[Observation], offset_m: f64) -> [Vector; 3] {
    let cloud = layout.middle(observations);
    let squared = |observation: &Observation| (observation.distance_m - offset_m).max(0.0).powi(2);
    let (mut normal, mut right) = (Matrix::zeros(), Vector::zeros());
    for observation in observations {
        let anchor = observation.from - cloud.centre;
        let row = layout.free(anchor) * 2.0;
        normal += row * row.transpose();
        right += row * (anchor.norm_squared() - squared(observation));
    }
    normal += Matrix::identity() * RIDGE * (1.0 + normal.trace());
    let linear = cloud.centre + normal.try_inverse().unwrap_or_default() * right;

    let across = cloud.thinnest_direction(layout.dimensions);
    let foot = linear - across * across.dot(&(linear - cloud.centre));
    let left_over = observations.iter().map(|seen| squared(seen) - (seen.from - foot).norm_squared());
    let aside = (left_over.sum::<f64>() / observations.len() as f64).max(0.0).sqrt();
    [linear, foot + across * aside, foot - across * aside]
}

/// A position, and the offset that all ranges share if the tag is there. This is Bancroft's method for
/// pseudoranges. Of its two roots it gives the one that fits better.
pub fn common_offset(layout: &Layout, observations: &[Observation]) -> Option<(Vector, f64)> {
    let centre = layout.middle(observations).centre;
    // Counting from a range that no tag could have keeps the rows independent.
    let shortest = observations.iter().map(|seen| seen.distance_m).reduce(f64::min)? - layout.cloud.radius();
    let lorentz = |a: &Vector4<f64>, b: &Vector4<f64>| a.xyz().dot(&b.xyz()) - a.w * b.w;
    let (mut normal, mut ones, mut squares) = (Matrix4::zeros(), Vector4::zeros(), Vector4::zeros());
    for seen in observations {
        let (anchor, range) = (seen.from - centre, seen.distance_m - shortest);
        let row = layout.free(anchor).push(-range);
        normal += row * row.transpose();
        ones += row;
        squares += row * (anchor.norm_squared() - range * range) / 2.0;
    }
    let inverse = (normal + Matrix4::identity() * RIDGE * (1.0 + normal.trace())).try_inverse()?;
    let (u, v) = (inverse * ones, inverse * squares);
    let (a, b, c) = (lorentz(&u, &u), lorentz(&u, &v) - 1.0, lorentz(&v, &v));
    let root = (b * b - a * c).max(0.0).sqrt();
    let solutions = [root, -root].map(|root| {
        let solution = v + u * ((root - b) / a);
        let (position, offset_m) = (centre + solution.xyz(), solution.w + shortest);
        let miss = |seen: &Observation| seen.distance_m - offset_m - (seen.from - position).norm();
        (observations.iter().map(|seen| miss(seen).powi(2)).sum::<f64>(), position, offset_m)
    });
    let best =
        solutions.into_iter().filter(|(misfit, ..)| misfit.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, position, offset_m)| (position, offset_m))
}
