//! Tells a stray time in a tag's rows from a clock that has started again.

/// A smaller step back is rows out of order: time soon catches up, and the track is worth more than they are.
const RESTART_S: f64 = 2.0;

/// What a row's time means for its tag.
#[derive(Debug, PartialEq)]
pub(super) enum Tick {
    Onward,
    /// It lies before this, the tag's latest time.
    Stray(f64),
    /// So does this one, but the log carries on from here.
    Restart(f64),
}

#[derive(Default)]
pub(super) struct Clock {
    latest_s: Option<f64>,
    stray_s: Option<f64>,
    /// Which of the joined logs the latest row came from.
    part: u64,
}

impl Clock {
    pub fn tick(&mut self, time_s: f64, part: u64) -> Tick {
        let new_part = std::mem::replace(&mut self.part, part) != part;
        let tick = match self.latest_s.filter(|latest_s| time_s < *latest_s) {
            None => Tick::Onward,
            Some(latest_s) => {
                let carries_on =
                    self.stray_s.is_some_and(|stray_s| stray_s < time_s) && latest_s - time_s > RESTART_S;
                if !new_part && !carries_on {
                    self.stray_s = Some(time_s);
                    return Tick::Stray(latest_s);
                }
                Tick::Restart(latest_s)
            }
        };
        (self.latest_s, self.stray_s) = (Some(time_s), None);
        tick
    }
}
