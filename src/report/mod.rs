//! Tables, CSV, JSON Lines, plots and live views.

pub mod live;
pub mod plot;
