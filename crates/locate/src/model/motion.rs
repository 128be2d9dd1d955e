//! How tags move: a velocity that wanders around zero (an Ornstein-Uhlenbeck process), at one of four paces.

/// A tag keeps to one motion model for about this long.
pub const DWELL_S: f64 = 100.0;
/// Tags climb more slowly than they travel, by this factor.
pub const VERTICAL_SHARE: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct MotionModel {
    /// The usual speed along each axis, in m/s.
    pub speed: f64,
    /// How long a velocity lasts.
    memory_s: f64,
}

/// At rest, a slow robot, a person, a vehicle.
pub const MOTION_MODELS: [MotionModel; 4] = [
    MotionModel { speed: 0.01, memory_s: 1.0 },
    MotionModel { speed: 0.15, memory_s: 30.0 },
    MotionModel { speed: 1.0, memory_s: 15.0 },
    MotionModel { speed: 4.0, memory_s: 8.0 },
];

/// What some time does to one axis.
pub struct Transition {
    /// The distance covered for each m/s of the velocity at the start, in seconds.
    pub travel_s: f64,
    pub velocity_kept: f64,
    pub position_noise: f64,
    pub cross_noise: f64,
    pub velocity_noise: f64,
}

impl MotionModel {
    pub fn over(&self, elapsed_s: f64) -> Transition {
        let (x, variance) = (elapsed_s / self.memory_s, self.speed * self.speed);
        let lost = -(-x).exp_m1();
        // The exact form loses all its digits for a short time.
        let spread = if x < 1e-3 { 2.0 / 3.0 * x.powi(3) } else { 2.0 * (x - lost) - lost * lost };
        Transition {
            travel_s: self.memory_s * lost,
            velocity_kept: 1.0 - lost,
            position_noise: variance * self.memory_s.powi(2) * spread,
            cross_noise: variance * self.memory_s * lost * lost,
            velocity_noise: variance * lost * (2.0 - lost),
        }
    }
}
