//! Just enough plane geometry to choose anchors. Fixes come from the solver, which may not run until the end.

pub type Place = [f64; 3];

const STEPS: usize = 8;
/// Keeps a matrix invertible while the anchors leave a direction open.
const DAMPING: f64 = 0.02;

pub fn distance(from: Place, to: Place) -> f64 {
    let [x, y, z] = [from[0] - to[0], from[1] - to[1], from[2] - to[2]];
    (x * x + y * y + z * z).sqrt()
}

/// How the range to `anchor` changes as the tag moves in the plane.
pub fn gradient(tag: Place, anchor: Place) -> [f64; 2] {
    let range = distance(tag, anchor).max(0.1);
    [(tag[0] - anchor[0]) / range, (tag[1] - anchor[1]) / range]
}

/// The inverse of a horizontal covariance.
#[derive(Clone, Copy)]
pub struct Information {
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Information {
    pub const VAGUE: Self = Self { xx: DAMPING, xy: 0.0, yy: DAMPING };

    pub fn with(self, [x, y]: [f64; 2], weight: f64) -> Self {
        Self { xx: self.xx + weight * x * x, xy: self.xy + weight * x * y, yy: self.yy + weight * y * y }
    }

    /// The expected square of the horizontal error.
    pub fn variance(self) -> f64 {
        (self.xx + self.yy) / self.determinant()
    }

    fn solve(self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.yy * x - self.xy * y, self.xx * y - self.xy * x].map(|part| part / self.determinant())
    }

    fn determinant(self) -> f64 {
        self.xx * self.yy - self.xy * self.xy
    }
}

/// The place at `height` that fits these ranges best, searched from `last` and from the middle of their anchors.
pub fn rough_place(ranges: &[(Place, f64)], height: f64, last: Option<Place>) -> Place {
    let mean = |axis: usize| ranges.iter().map(|(anchor, _)| anchor[axis]).sum::<f64>() / ranges.len() as f64;
    let misfit =
        |tag| ranges.iter().map(|&(anchor, range)| (range - distance(tag, anchor)).abs()).sum::<f64>();
    let afresh = refine([mean(0), mean(1), height], ranges);
    last.map(|[x, y, _]| refine([x, y, height], ranges))
        .filter(|&tag| misfit(tag) <= misfit(afresh))
        .unwrap_or(afresh)
}

/// Gauss-Newton steps with Huber's weights, so that a blocked path pulls little.
fn refine(mut tag: Place, ranges: &[(Place, f64)]) -> Place {
    for _ in 0..STEPS {
        let (mut information, mut pull) = (Information::VAGUE, [0.0; 2]);
        for &(anchor, range) in ranges {
            let (residual, [x, y]) = (range - distance(tag, anchor), gradient(tag, anchor));
            let weight = 1.0 / residual.abs().max(1.0);
            information = information.with([x, y], weight);
            pull = [pull[0] + weight * residual * x, pull[1] + weight * residual * y];
        }
        let [x, y] = information.solve(pull);
        tag = [tag[0] + x, tag[1] + y, tag[2]];
    }
    tag
}
