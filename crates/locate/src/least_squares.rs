//! The position that minimises the sum of one round's squared residuals. It uses `geometry`.

use crate::geometry::{Layout, Matrix, Observation, Vector, intersections};
use crate::solution::{Solution, covering, of_position};

/// A second minimum counts as possible if its chi-square is greater by less than this.
const RIVAL_CHI_SQUARE: f64 = 4.0;
const MOST_ITERATIONS: usize = 100;
/// A step shorter than this ends the search. Rows give millimetres.
const TOLERANCE_M: f64 = 1e-4;
/// Searches that end this near each other have found one minimum.
const SAME_MINIMUM_M: f64 = 0.01;
/// A start that fits this many times worse than a minimum is not near a better one.
const HOPELESS: f64 = 30.0;

/// A minimum of the sum of squares.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub position: Vector,
    /// In m².
    pub sum_of_squares: f64,
}

/// One round's position. Its covariance is that of ranges with the radio's usual noise, or with the residuals'
/// if those are greater.
pub fn solution(layout: &Layout, observations: &[Observation], noise_m: f64) -> Option<Solution> {
    let spare = observations.len().checked_sub(layout.axes()).filter(|&spare| spare > 0)?;
    let (Fit { position, sum_of_squares }, other) = solve(layout, observations);
    let variance = (sum_of_squares / spare as f64).max(noise_m * noise_m);
    let rival = other.filter(|other| other.sum_of_squares - sum_of_squares < RIVAL_CHI_SQUARE * variance);
    let way = rival.map(|rival| rival.position - position).unwrap_or_default();
    Some(Solution {
        position,
        covariance: of_position(
            &(layout.dilution(observations.iter().map(|seen| seen.from), &position) * variance),
        ),
        lasting_covariance: covering(&way),
        is_ambiguous: rival.is_some(),
        ..Solution::default()
    })
}

/// The best fit, and another minimum if one was found.
pub fn solve(layout: &Layout, observations: &[Observation]) -> (Fit, Option<Fit>) {
    let [linear, one_side, other_side] = intersections(layout, observations, 0.0);
    let cost =
        |position: &Vector| observations.iter().map(|seen| residual(seen, position).powi(2)).sum::<f64>();
    let mut starts = [linear, one_side, other_side, layout.middle(observations).centre]
        .map(|position| Fit { position, sum_of_squares: cost(&position) });
    starts.sort_by(|a, b| a.sum_of_squares.total_cmp(&b.sum_of_squares));
    let (mut best, mut other) = (descend(layout, observations, starts[0].position), None::<Fit>);
    for start in &starts[1..] {
        if start.sum_of_squares > HOPELESS * best.sum_of_squares + 1.0 {
            break;
        }
        let mut found = descend(layout, observations, start.position);
        if (found.position - best.position).norm() > SAME_MINIMUM_M {
            if found.sum_of_squares < best.sum_of_squares {
                std::mem::swap(&mut found, &mut best);
            }
            other = other.filter(|other| other.sum_of_squares < found.sum_of_squares).or(Some(found));
        }
    }
    (best, other)
}

pub fn residual(seen: &Observation, position: &Vector) -> f64 {
    seen.distance_m - (seen.from - position).norm()
}

/// Half the gradient and half the Hessian of the sum of squares, and the sum itself.
fn expand(layout: &Layout, observations: &[Observation], at: &Vector) -> (Vector, Matrix, f64) {
    let (mut gradient, mut hessian, mut isotropic, mut sum) = (Vector::zeros(), Matrix::zeros(), 0.0, 0.0);
    for seen in observations {
        let line = at - seen.from;
        let length = line.norm().max(1e-9);
        let (direction, residual, ratio) =
            (layout.free(line) / length, seen.distance_m - length, seen.distance_m / length);
        gradient -= direction * residual;
        hessian += direction * (direction.transpose() * ratio);
        isotropic += 1.0 - ratio;
        sum += residual * residual;
    }
    hessian += Matrix::from_diagonal(&(layout.free(Vector::repeat(isotropic - 1.0)).add_scalar(1.0)));
    (gradient, hessian, sum)
}

/// Newton's method with Levenberg's damping. Gauss-Newton crawls when the residuals are large.
fn descend(layout: &Layout, observations: &[Observation], mut position: Vector) -> Fit {
    let (mut gradient, mut hessian, mut sum_of_squares) = expand(layout, observations, &position);
    let mut damping = 1e-9;
    for _ in 0..MOST_ITERATIONS {
        let damped = hessian + Matrix::identity() * damping;
        let is_positive = damped.m11 > 0.0
            && damped.m11 * damped.m22 > damped.m12 * damped.m12
            && damped.determinant() > 0.0;
        if let Some(inverse) = damped.try_inverse().filter(|_| is_positive) {
            let step = -(inverse * gradient);
            if step.norm_squared() < TOLERANCE_M * TOLERANCE_M {
                position += step;
                break;
            }
            let next = expand(layout, observations, &(position + step));
            if next.2 < sum_of_squares {
                position += step;
                (gradient, hessian, sum_of_squares) = next;
                damping /= 10.0;
                continue;
            }
        }
        damping = (damping * 4.0).max(0.05);
    }
    Fit { position, sum_of_squares }
}
