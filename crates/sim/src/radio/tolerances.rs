//! How one chip differs from the next.

/// The manufacturing spread of one chip. The default is an ideal chip.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tolerances {
    /// How fast its crystals run, in parts per million.
    pub clock_ppm: f64,
    /// How much too long every range to or from it reads.
    pub delay_m: f64,
    /// Added to each count of the filter calibration.
    pub filter_offset: i8,
}

impl Tolerances {
    pub(crate) fn clock_rate(&self) -> f64 {
        1.0 + self.clock_ppm / 1e6
    }
}
