//! The model of ranges and of motion, and what has been learned of it on one site. `docs/internals/solver.md`
//! describes it. It uses `geometry`.

pub mod anchors;
pub mod calibration;
pub mod mixture;
pub mod motion;
pub mod noise;
pub mod placement;
pub mod regime;

use anchors::AnchorErrors;
use calibration::CalibrationEvidence;
use noise::Noise;
use placement::Placement;
use regime::Regimes;

/// What the tags of one site share.
#[derive(Clone, Debug)]
pub struct SiteModel {
    pub noise: Noise,
    pub regimes: Regimes,
    pub anchors: AnchorErrors,
    pub placement: Placement,
    /// The sum of what each tag says about the others.
    pub calibration: CalibrationEvidence,
    /// Whether ranges still change any of this. The smoother's later passes must not count them twice.
    pub is_learning: bool,
}

impl SiteModel {
    pub fn new(noise_m: f64) -> Self {
        Self {
            noise: Noise::new(noise_m),
            regimes: Regimes::new(noise_m),
            anchors: AnchorErrors::default(),
            placement: Placement::default(),
            calibration: CalibrationEvidence::default(),
            is_learning: true,
        }
    }
}
