//! Keeping simulated time in step with the wall clock.

use std::time::{Duration, Instant};

use crate::time::Time;

/// Time lost beyond this is not made up for, so that a stall is not followed by a rush.
const MOST_CATCHING_UP: Duration = Duration::from_millis(100);

/// Ties an instant of simulated time to one of the wall clock.
#[derive(Clone, Copy)]
pub struct Throttle {
    simulated: Time,
    wall: Instant,
}

impl Throttle {
    pub fn starting_at(simulated: Time) -> Self {
        Self { simulated, wall: Instant::now() }
    }

    /// The time that a simulation now at `now` should have reached.
    pub fn due(&mut self, now: Time) -> Time {
        let due = self.simulated + self.wall.elapsed();
        if due > now + MOST_CATCHING_UP {
            *self = Self::starting_at(now + MOST_CATCHING_UP);
            return self.simulated;
        }
        due
    }
}
