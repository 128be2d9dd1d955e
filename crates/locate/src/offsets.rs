//! Each board's own range offset, from the offsets of pairs. It uses nothing else.

use nalgebra::{DMatrix, DVector};

/// Makes the normal equations solvable when some offsets are not determined, and is too small to move the others.
const RIDGE: f64 = 1e-9;

/// Solves by least squares for the offsets of `count` boards, where a pair's offset is the sum of its two boards'.
///
/// A board has none unless the pairs link it to a ring of an odd number of boards, such as a triangle: without one,
/// any length could be moved from one end of each pair to the other. Pairs with an unknown board are left out.
///
/// ```
/// let pairs = [([0, 1], 3.0), ([0, 2], 5.0), ([1, 2], 6.0), ([3, 4], 1.0)];
/// let offsets = nanoloc_locate::board_offsets(5, &pairs);
/// assert!((offsets[2].unwrap() - 4.0).abs() < 1e-6 && offsets[3].is_none());
/// ```
pub fn board_offsets(count: usize, pairs: &[([usize; 2], f64)]) -> Vec<Option<f64>> {
    let mut normal = DMatrix::identity(count, count) * RIDGE;
    let mut sums = DVector::zeros(count);
    for &([a, b], offset_m) in pairs.iter().filter(|([a, b], m)| a != b && *a.max(b) < count && m.is_finite())
    {
        for board in [a, b] {
            normal[(board, a)] += 1.0;
            normal[(board, b)] += 1.0;
            sums[board] += offset_m;
        }
    }
    let Some(covariance) = normal.cholesky().map(|factors| factors.inverse()) else {
        return vec![None; count];
    };
    let offsets = &covariance * sums;
    // A determined offset has a variance of at most `count` times a pair's. For any other, the ridge sets it.
    (0..count).map(|board| (covariance[(board, board)] <= count as f64).then(|| offsets[board])).collect()
}
