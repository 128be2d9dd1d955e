//! Just enough plane geometry to choose anchors. Fixes come from the solver, which may not run until the end.

pub type Place = [f64; 3];

const STEPS: usize = 8;
/// Keeps a matrix invertible while the anchors leave a direction open.
const DAMPING: f64 = 0.02;
/// Ranges that differ by this much are not mistaken for each other.
const CLEAR_DIFFERENCE_M: f64 = 5.0;

pub fn distance(from: Place, to: Place) -> f64 {
    let [x, y, z] = [from[0] - to[0], from[1] - to[1], from[2] - to[2]];
    (x * x + y * y + z * z).sqrt()
}

/// How the range to `anchor` changes as the tag moves in the plane.
pub fn gradient(tag: Place, anchor: Place) -> [f64; 2] {
    let range = distance(tag, anchor).max(0.1);
    [(tag[0] - anchor[0]) / range, (tag[1] - anchor[1]) / range]
}

/// The image of `tag` across the line that fits `anchors` best, if their ranges can hardly tell the two apart.
pub fn rival_mirror_image(tag: Place, anchors: &[Place]) -> Option<Place> {
    let mean = |value: &dyn Fn(&Place) -> f64| anchors.iter().map(value).sum::<f64>() / anchors.len() as f64;
    let middle = [0, 1].map(|axis| mean(&|anchor| anchor[axis]));
    let moment = |a: usize, b: usize| mean(&|anchor| (anchor[a] - middle[a]) * (anchor[b] - middle[b]));
    let (sin, cos) = (0.5 * (2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1))).sin_cos();
    let across = 2.0 * ((tag[1] - middle[1]) * cos - (tag[0] - middle[0]) * sin);
    let image = [tag[0] + across * sin, tag[1] - across * cos, tag[2]];
    let evidence: f64 = anchors.iter().map(|&anchor| contrast(tag, image, anchor)).sum();
    // An image that is merely close to the tag is ordinary error.
    (evidence.sqrt() < CLEAR_DIFFERENCE_M.min(across.abs() / 2.0)).then_some(image)
}

/// How well the range to `anchor` tells two places apart: the square of its difference.
pub fn contrast(one: Place, other: Place, anchor: Place) -> f64 {
    (distance(one, anchor) - distance(other, anchor)).powi(2)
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
