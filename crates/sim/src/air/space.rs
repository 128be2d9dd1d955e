//! Where the radios are, and what lies between them.

use crate::time::Time;

/// Metres along x, y and z.
pub type Point = [f64; 3];

/// Free-space loss over the first metre at 2.44 GHz.
const LOSS_AT_ONE_METRE_DB: f64 = 40.2;
/// Closer than this the far-field law fails, and the level is held.
const NEAR_FIELD_M: f64 = 0.1;

/// What the air does to frames. The default is free space with no noise and no loss.
#[derive(Clone, Debug, PartialEq)]
pub struct Conditions {
    /// Standard deviation of a range, which is the mean of two legs.
    pub noise_m: f64,
    /// Share of frames that a receiver misses, acknowledgements included.
    pub loss: f64,
    /// Share of the time for which a pair of radios hears only a reflection.
    pub reflection_share: f64,
    /// Mean extra length of a reflected path; lengths are exponentially distributed.
    pub reflection_m: f64,
    /// How fast the signal fades with distance: 2 in free space, about 3 indoors.
    pub path_loss_exponent: f64,
    /// Obstacles.
    pub walls: Vec<Wall>,
}

impl Default for Conditions {
    fn default() -> Self {
        Self {
            noise_m: 0.0,
            loss: 0.0,
            reflection_share: 0.0,
            reflection_m: 0.0,
            path_loss_exponent: 2.0,
            walls: Vec::new(),
        }
    }
}

/// An upright wall of unlimited height.
#[derive(Clone, Debug, PartialEq)]
pub struct Wall {
    /// One end, as x and y.
    pub from: [f64; 2],
    /// The other end.
    pub to: [f64; 2],
    /// How much longer a range through it reads.
    pub extra_m: f64,
    /// How much weaker a signal through it is.
    pub loss_db: f64,
}

impl Wall {
    fn separates(&self, a: Point, b: Point) -> bool {
        let left_of = |p: [f64; 2], q: [f64; 2], r: [f64; 2]| {
            (q[0] - p[0]) * (r[1] - p[1]) > (q[1] - p[1]) * (r[0] - p[0])
        };
        let (a, b) = ([a[0], a[1]], [b[0], b[1]]);
        left_of(self.from, self.to, a) != left_of(self.from, self.to, b)
            && left_of(a, b, self.from) != left_of(a, b, self.to)
    }
}

/// The direct path between two points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Path {
    pub length_m: f64,
    pub loss_db: f64,
}

impl Conditions {
    pub(crate) fn path(&self, a: Point, b: Point) -> Path {
        let length_m = distance(a, b);
        let fading_db = 10.0 * self.path_loss_exponent * length_m.max(NEAR_FIELD_M).log10();
        let mut path = Path { length_m, loss_db: LOSS_AT_ONE_METRE_DB + fading_db };
        for wall in self.walls.iter().filter(|wall| wall.separates(a, b)) {
            path.length_m += wall.extra_m;
            path.loss_db += wall.loss_db;
        }
        path
    }
}

/// Where a radio is over time: at one point, or walking round a closed loop.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    start: Point,
    /// The end of each stretch, and its length.
    stretches: Vec<(Point, f64)>,
    lap_m: f64,
    speed_m_s: f64,
}

impl Track {
    /// Stays at `position`.
    pub fn still(position: Point) -> Self {
        Self::walk(position, &[], 0.0)
    }

    /// Goes from `start` through each of `waypoints` and back to `start`, for ever.
    pub fn walk(start: Point, waypoints: &[Point], speed_m_s: f64) -> Self {
        let mut from = start;
        let stretches: Vec<_> = (waypoints.iter().chain([&start]))
            .map(|&to| (to, distance(std::mem::replace(&mut from, to), to)))
            .filter(|&(_, length)| length > 0.0)
            .collect();
        Self { start, lap_m: stretches.iter().map(|(_, length)| length).sum(), stretches, speed_m_s }
    }

    /// The position at `time`.
    pub fn at(&self, time: Time) -> Point {
        if self.stretches.is_empty() {
            return self.start;
        }
        let mut left = time.elapsed().as_secs_f64() * self.speed_m_s % self.lap_m;
        let mut from = self.start;
        for &(to, length) in &self.stretches {
            if left < length {
                return std::array::from_fn(|axis| from[axis] + (to[axis] - from[axis]) * left / length);
            }
            left -= length;
            from = to;
        }
        from
    }
}

fn distance(a: Point, b: Point) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}
