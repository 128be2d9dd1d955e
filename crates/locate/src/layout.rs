//! What the anchors' positions alone tell: the dimensions, and where tags are likely to be.

use crate::cloud::Cloud;
use crate::evidence::Evidence;
use crate::{Anchor, Dimensions, Vector};

/// Anchors' heights must span this much for a 3D solution,
const LEAST_HEIGHT_SPAN_M: f64 = 1.0;
/// and this share of the site's radius.
const LEAST_HEIGHT_SHARE: f64 = 0.02;
/// How far a tag may well be outside the anchors' box, as a share of the site's radius.
const MARGIN_SHARE: f64 = 0.06;
/// The power with which the belief falls off beyond that.
const FENCE_TAIL: f64 = 2.0;
/// Anchors tend to hang above the tags, so the likely heights lie lower by this share of half the anchors'
/// span,
const SAG: f64 = 0.3;
/// cover this share of the span,
const BAND: f64 = 0.5;
/// and have this variance beyond.
const VERTICAL_VARIANCE: f64 = 0.5;

/// The belief that a tag is between two parallel planes. It is flat between them and has a heavy tail outside,
/// so it settles what the ranges leave open and yields where they are clear.
#[derive(Clone, Debug)]
struct Fence {
    axis: Vector,
    middle: f64,
    half_width: f64,
    variance: f64,
}

impl Fence {
    fn around(points: &[Vector], axis: Vector, variance: f64) -> Self {
        let (low, high) = extent(points.iter().map(|point| axis.dot(point)));
        Self { axis, middle: low.midpoint(high), half_width: (high - low) / 2.0, variance }
    }

    fn beyond(&self, at: &Vector) -> f64 {
        let along = self.axis.dot(at) - self.middle;
        along - along.max(-self.half_width).min(self.half_width)
    }
}

fn extent(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    (values.clone().reduce(f64::min).unwrap_or(0.0), values.reduce(f64::max).unwrap_or(0.0))
}

/// The space in which tags are sought.
#[derive(Clone, Debug)]
pub struct Layout {
    pub dimensions: Dimensions,
    pub anchors: usize,
    pub collinear: bool,
    /// The height of every tag in 2D, and the likeliest one in 3D.
    pub level: f64,
    /// How much the belief that tags are among the anchors counts, from 0 to 1.
    pub firmness: f64,
    fences: [Fence; 3],
}

impl Layout {
    pub fn of(anchors: &[Anchor], height_m: Option<f64>) -> Self {
        let (lowest, highest) = extent(anchors.iter().filter_map(|anchor| anchor.z));
        let level = height_m.unwrap_or(lowest.midpoint(highest));
        let points: Vec<_> = anchors.iter().map(|anchor| anchor.position(level)).collect();
        let cloud = Cloud::of(points.iter().copied());
        let solid = height_m.is_none()
            && anchors.len() >= Dimensions::Three.anchors_needed()
            && anchors.iter().all(|anchor| anchor.z.is_some())
            && highest - lowest >= LEAST_HEIGHT_SPAN_M.max(LEAST_HEIGHT_SHARE * cloud.radius());

        // The smaller of two boxes: one square to the axes, as rooms usually are, and one along the anchors.
        let variance = (MARGIN_SHARE * cloud.radius()).powi(2) + 0.25;
        let across = cloud.thinnest_direction(Dimensions::Two);
        let [square, turned] = [[Vector::x(), Vector::y()], [across, across.cross(&Vector::z())]]
            .map(|axes| axes.map(|axis| Fence::around(&points, axis, variance)));
        let area = |[a, b]: &[Fence; 2]| a.half_width * b.half_width;
        let [a, b] = if area(&turned) < area(&square) { turned } else { square };
        let half_width = if solid { (highest - lowest) / 2.0 } else { 0.0 };
        let middle = level - half_width * SAG;
        let vertical =
            Fence { axis: Vector::z(), middle, half_width: half_width * BAND, variance: VERTICAL_VARIANCE };
        Self {
            dimensions: if solid { Dimensions::Three } else { Dimensions::Two },
            anchors: anchors.len(),
            collinear: cloud.is_collinear(),
            level,
            firmness: 1.0,
            fences: [a, b, vertical],
        }
    }

    /// The distance from an anchor to a tag, and how it changes as the tag moves.
    #[inline]
    pub fn sight(&self, anchor: &Vector, tag: &Vector) -> (f64, Vector) {
        let mut line = tag - anchor;
        let length = line.norm();
        if self.dimensions == Dimensions::Two {
            line.z = 0.0;
        }
        (length, line * (1.0 / length.max(1e-9)))
    }

    /// The belief that tags are among the anchors, as a negative log-likelihood.
    pub fn prior_cost(&self, at: &Vector) -> f64 {
        let widening = |fence: &Fence| 1.0 + fence.beyond(at).powi(2) / (fence.variance * FENCE_TAIL);
        0.5 * self.firmness * FENCE_TAIL * self.fences.iter().map(widening).product::<f64>().ln()
    }

    /// The same belief, as evidence about a position near `at`.
    #[inline]
    pub fn prior(&self, at: &Vector) -> Evidence {
        let mut evidence = Evidence::none(*at);
        for fence in &self.fences {
            let beyond = fence.beyond(at);
            // Inside there is no pull, but the width still bounds a direction that the ranges leave open.
            let slack = if beyond == 0.0 { fence.half_width.powi(2) } else { beyond * beyond / FENCE_TAIL };
            evidence.add(&fence.axis, -beyond, self.firmness / (fence.variance + slack));
        }
        evidence
    }
}
