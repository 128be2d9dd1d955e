//! Tells a row that is out of order from a clock that has started again.

/// A smaller step back is rows out of order: time soon catches up, and the track is worth more than they are.
const RESTART_S: f64 = 2.0;

/// Stamps that a phone or a network puts on the rows of one round differ by up to this, in either direction.
pub(super) const JITTER_S: f64 = 0.05;
/// A range this old still counts: a walker has moved less than it is out anyway.
const LATE_S: f64 = 0.25;

/// What a row's time means for its tag.
#[derive(Debug, PartialEq)]
pub(super) enum Sequence {
    InOrder,
    /// It lies just before this, the tag's latest time, and counts for that.
    Late(f64),
    /// It lies well before this, the tag's latest time.
    OutOfOrder(f64),
    /// So does this one, but the log carries on from here.
    Restart(f64),
}

#[derive(Default)]
pub(super) struct Clock {
    latest_s: Option<f64>,
    out_of_order_s: Option<f64>,
    /// Which of the joined logs the latest row came from.
    part: u64,
}

impl Clock {
    pub fn advance(&mut self, time_s: f64, part: u64) -> Sequence {
        let new_part = std::mem::replace(&mut self.part, part) != part;
        let order = match self.latest_s.filter(|latest_s| time_s < *latest_s) {
            None => Sequence::InOrder,
            Some(latest_s) if latest_s - time_s <= LATE_S && !new_part => return Sequence::Late(latest_s),
            Some(latest_s) => {
                let carries_on = self.out_of_order_s.is_some_and(|out_of_order_s| out_of_order_s < time_s)
                    && latest_s - time_s > RESTART_S;
                if !new_part && !carries_on {
                    self.out_of_order_s = Some(time_s);
                    return Sequence::OutOfOrder(latest_s);
                }
                Sequence::Restart(latest_s)
            }
        };
        (self.latest_s, self.out_of_order_s) = (Some(time_s), None);
        order
    }
}
