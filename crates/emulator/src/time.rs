//! Between the CPUs' cycles and the air's nanoseconds. All the CPU crystals are taken to be exact.

use nanoloc_sim::Time;

use crate::mcu::{CLOCK_HZ, Cycles};

/// A cycle is this many nanoseconds, as a fraction in its lowest terms.
const NANOS: u64 = 78_125;
const CYCLES: u64 = 576;
const _: () = assert!(NANOS * CLOCK_HZ as u64 == CYCLES * 1_000_000_000);

pub fn time_at(cycles: Cycles) -> Time {
    cycles.checked_mul(NANOS).map_or(Time::NEVER, |scaled| Time::from_nanos(scaled / CYCLES))
}

/// The first cycle that is not before `time`.
pub fn cycle_at(time: Time) -> Cycles {
    time.as_nanos().checked_mul(CYCLES).map_or(Cycles::MAX, |scaled| scaled.div_ceil(NANOS))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_is_never_before_its_event() {
        for nanos in (0..3000).chain([86_400_000_000_000]) {
            let event = Time::from_nanos(nanos);
            assert!(time_at(cycle_at(event)) >= event);
            assert_eq!(cycle_at(time_at(cycle_at(event))), cycle_at(event));
        }
        assert_eq!(cycle_at(Time::NEVER), Cycles::MAX);
    }
}
