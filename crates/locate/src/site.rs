//! The anchors, and what is known about their ranges.

use crate::layout::Layout;
use crate::sphere::Sphere;
use crate::{Anchor, Range, Settings, Vector};

/// The width of the error distribution's peak, as a share of the user's standard deviation, which takes in
/// the tails as well.
const PEAK_SHARE: f64 = 0.7;
/// A longer path meets more obstacles: at the site's typical distance, this share of the long side's variance
/// is in proportion to the distance.
const DISTANCE_SHARE: f64 = 0.8;

/// An outvoted anchor's ranges count as having this many times the error that they have shown.
const OUTVOTED_WIDTH: f64 = 10.0;
/// With this firmness the belief that tags are among the anchors only breaks ties.
pub const LEAST_FIRMNESS: f64 = 1e-4;
/// No range is trusted to better than a centimetre.
pub const LEAST_VARIANCE: f64 = 1e-4;
/// The variance of the short side, as a multiple of the site's.
const SHORT_SIDE: f64 = 1.25;

/// An anchor, and what has been learned about its ranges.
#[derive(Clone, Copy, Debug)]
pub struct Station {
    pub anchor: Anchor,
    /// How much longer they are than the site's.
    pub bias_m: f64,
    /// The variance of their long side, as a multiple of the site's.
    pub roughness: f64,
    /// By how much they fall short, if the other anchors have outvoted this one.
    pub shortfall_m: Option<f64>,
}

/// All that tags share. A good range is `distance * (1 + stretch) + offset_m + bias_m`, plus noise.
#[derive(Clone, Debug)]
pub struct Site {
    pub settings: Settings,
    pub layout: Layout,
    pub stations: Vec<Option<Station>>,
    pub offset_m: f64,
    pub stretch: f64,
    /// The squared width of a good range's error.
    pub variance: f64,
    /// The share of that variance which stays while a tag stands still, and so does not average out.
    pub persistence: f64,
    /// The mean distance from a tag to the anchors that it hears.
    pub typical_m: f64,
}

impl Site {
    pub fn new(mut settings: Settings) -> Self {
        let noise_m = if settings.noise_m.is_nan() { Settings::default().noise_m } else { settings.noise_m };
        settings.noise_m = noise_m.clamp(0.01, 1000.0);
        settings.height_m = settings.height_m.filter(|height| height.is_finite());
        Self {
            settings,
            layout: Layout::of(&[], settings.height_m),
            stations: Vec::new(),
            offset_m: 0.0,
            stretch: 0.0,
            variance: (PEAK_SHARE * settings.noise_m).powi(2),
            persistence: 1.0,
            typical_m: 10.0,
        }
    }

    /// Forgets the errors that have been learned.
    pub fn unlearn(&mut self) {
        (self.offset_m, self.stretch, self.variance) = (0.0, 0.0, self.nominal_variance());
        for station in self.stations.iter_mut().flatten() {
            (station.bias_m, station.roughness) = (0.0, 1.0);
        }
    }

    /// Takes the ranges as they are.
    pub fn assume_no_errors(&mut self) {
        self.unlearn();
        self.variance = LEAST_VARIANCE;
        self.note_jitter(0.0);
    }

    /// Ranges that do not flicker at all are no radio's, and leave nothing for a prior to settle.
    pub fn note_jitter(&mut self, jitter: f64) {
        self.layout.firmness = (jitter / (jitter + LEAST_VARIANCE)).powi(2).max(LEAST_FIRMNESS);
    }

    /// What [`Self::variance`] is expected to be before any range.
    pub fn nominal_variance(&self) -> f64 {
        (PEAK_SHARE * self.settings.noise_m).powi(2)
    }

    /// The range noise: the user's figure, or the learned one if that is greater.
    pub fn noise_m(&self) -> f64 {
        self.settings.noise_m.max(self.variance.sqrt())
    }

    #[inline]
    pub fn station(&self, index: usize) -> Option<&Station> {
        self.stations.get(index)?.as_ref()
    }

    pub fn anchor(&self, index: usize) -> Option<Anchor> {
        self.station(index).map(|station| station.anchor)
    }

    /// Adds, moves or removes an anchor. The layout is the caller's to renew.
    pub fn replace_anchor(&mut self, index: usize, anchor: Option<Anchor>) {
        self.stations.resize(self.stations.len().max(index + 1), None);
        self.stations[index] =
            anchor.map(|anchor| Station { anchor, bias_m: 0.0, roughness: 1.0, shortfall_m: None });
    }

    pub fn present_layout(&self) -> Layout {
        let anchors: Vec<_> = self.stations.iter().flatten().map(|station| station.anchor).collect();
        Layout::of(&anchors, self.settings.height_m)
    }

    pub fn trusts(&self, anchor: usize) -> bool {
        self.station(anchor).is_some_and(|station| station.shortfall_m.is_none())
    }

    pub fn can_use(&self, range: &Range) -> bool {
        range.is_plausible() && self.station(range.anchor.0).is_some()
    }

    pub fn position(&self, anchor: usize) -> Option<Vector> {
        Some(self.station(anchor)?.anchor.position(self.layout.level))
    }

    /// Where a range puts its tag.
    #[inline]
    pub fn sphere(&self, anchor: usize, range_m: f64) -> Option<Sphere> {
        let station = self.station(anchor)?;
        let radius = (range_m - self.offset_m - station.bias_m) / (1.0 + self.stretch);
        let reach = 1.0 - DISTANCE_SHARE + DISTANCE_SHARE * radius.max(0.0) / self.typical_m;
        let centre = station.anchor.position(self.layout.level);
        let distrust = station.shortfall_m.map_or(0.0, |shortfall_m| (OUTVOTED_WIDTH * shortfall_m).powi(2));
        let (long, short) = (self.variance * station.roughness * reach, self.variance * SHORT_SIDE);
        Some(Sphere { centre, radius, long: long + distrust, short: short + distrust })
    }

    /// The same, with nothing learned.
    pub fn raw_sphere(&self, anchor: usize, range_m: f64) -> Option<Sphere> {
        let variance = self.nominal_variance();
        Some(Sphere { centre: self.position(anchor)?, radius: range_m, long: variance, short: variance })
    }
}
