//! The most that a file may hold. Input beyond a limit is refused as soon as the limit is passed.

/// The largest length or coordinate. It admits map grids such as UTM.
pub const MAX_METRES: f64 = 1e8;
