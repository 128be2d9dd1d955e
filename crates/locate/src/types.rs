//! What goes into the solver and what comes out. Lengths are in metres and times in seconds.

/// How many anchors a site may have. An anchor with a higher index is ignored.
pub const MAX_ANCHORS: usize = 4096;

/// A range longer than this, or more negative, is no measurement and is ignored.
pub const MAX_DISTANCE_M: f64 = 100_000.0;

pub(crate) fn is_distance(metres: f64) -> bool {
    metres.abs() <= MAX_DISTANCE_M
}

/// An anchor's index. Number anchors from 0 without large gaps: memory grows with the highest index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AnchorId(pub usize);

/// A tag's index. Number tags from 0 without large gaps: memory grows with the highest index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TagId(pub usize);

/// Where an anchor stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anchor {
    /// Along the first horizontal axis.
    pub x: f64,
    /// Along the second horizontal axis.
    pub y: f64,
    /// The height. An anchor without one counts as level with the tags.
    pub z: Option<f64>,
}

impl Anchor {
    pub(crate) fn is_plausible(&self) -> bool {
        [self.x, self.y, self.z.unwrap_or(0.0)].iter().all(|coordinate| coordinate.abs() <= 1e9)
    }
}

/// One measured distance from a tag.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    /// The anchor at the other end.
    pub anchor: AnchorId,
    /// The distance, with any known offsets already added. Noise may make it negative.
    pub distance_m: f64,
}

impl Range {
    pub(crate) fn is_plausible(&self) -> bool {
        is_distance(self.distance_m)
    }
}

/// What the user knows about a site.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// The radio's usual range noise, as a standard deviation.
    pub noise_m: f64,
    /// The tags' height, if it is known.
    pub height_m: Option<f64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { noise_m: 1.0, height_m: None }
    }
}

/// Which coordinates are solved for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimensions {
    /// `x` and `y`: the tags' height is known, or the anchors' heights differ too little to find it.
    Two,
    /// `x`, `y` and `z`.
    Three,
}

impl Dimensions {
    /// How many anchors a tag must hear for its first fix.
    pub fn anchors_needed(self) -> usize {
        match self {
            Self::Two => 3,
            Self::Three => 4,
        }
    }
}

/// Where a tag is at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fix {
    /// The time of the ranges.
    pub time_s: f64,
    /// The tag.
    pub tag: TagId,
    /// Along the first horizontal axis.
    pub x: f64,
    /// Along the second horizontal axis.
    pub y: f64,
    /// The height, in 3D only.
    pub z: Option<f64>,
    /// The expected horizontal error, as a root mean square.
    pub sigma_m: f64,
    /// How many anchors are behind the fix: those of its round, or, where that has too few for a position,
    /// those that the tag has heard lately.
    pub anchors: usize,
}

/// How positions are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A filter that follows each tag, and learns the site's errors.
    #[default]
    Tracker,
    /// Each round alone, with no learning and no prior.
    LeastSquares,
}

/// A fix, with what else is known of the tag.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The position.
    pub fix: Fix,
    /// The velocity. Least squares has none.
    pub velocity: Option<Velocity>,
    /// The covariance of `x` and `y`. Its two variances add up to the square of the fix's `sigma_m`.
    pub covariance: Covariance,
    /// The horizontal dilution of precision: by how much the anchors' geometry multiplies a range's error.
    pub hdop: f64,
}

/// How fast a tag moves, in m/s.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Velocity {
    /// Along the first horizontal axis.
    pub x: f64,
    /// Along the second horizontal axis.
    pub y: f64,
    /// Upwards, in 3D only.
    pub z: Option<f64>,
}

/// The covariance of a horizontal position, in m².
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Covariance {
    /// The variance of `x`.
    pub var_x: f64,
    /// The variance of `y`.
    pub var_y: f64,
    /// The covariance of the two.
    pub cov_xy: f64,
}

/// How one range fits the position that it helped to find.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RangeResidual {
    /// The range as it was given.
    pub range: Range,
    /// By how much it is longer than the distance to the position, once the errors that the tag's ranges share are
    /// taken off.
    pub residual_m: f64,
    /// The probability that the link has no line of sight. Least squares does not judge that.
    pub nlos_probability: Option<f64>,
}

impl RangeResidual {
    /// Whether the link is more likely than not to have no line of sight.
    pub fn is_nlos(&self) -> Option<bool> {
        self.nlos_probability.map(|probability| probability > 0.5)
    }
}
