//! Choosing what part of the plane to show, and where its grid lines fall.

/// Whether a time or a length can be drawn. The limit keeps squares and sums finite.
pub fn drawable(value: f64) -> bool {
    value.abs() < 1e12
}

/// An interval with grid lines at round values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
    pub step: f64,
}

impl Axis {
    /// From `low` to `high`, with at most about `lines` grid lines.
    pub fn new(low: f64, high: f64, lines: f64) -> Self {
        let rough = (high - low) / lines.max(1.0);
        let decade = 10f64.powf(rough.log10().floor());
        let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= rough).unwrap_or(10.0);
        Self { low, high, step: factor * decade }
    }

    /// Like [`Axis::new`], but at least `least_span` long, and widened to end on grid lines.
    pub fn around(low: f64, high: f64, least_span: f64, lines: f64) -> Self {
        let margin = ((least_span - (high - low)) / 2.0).max(0.0);
        let Self { low, high, step } = Self::new(low - margin, high + margin, lines);
        Self { low: (low / step).floor() * step, high: (high / step).ceil() * step, step }
    }

    /// Where `value` lies: 0 at the low end, 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// Each grid line's value and text.
    pub fn ticks(&self) -> impl Iterator<Item = (f64, String)> + use<> {
        const SLACK: f64 = 1e-6;
        let step = self.step;
        let decimals = (-step.log10() - SLACK).ceil().max(0.0) as usize;
        let (first, last) = ((self.low / step - SLACK).ceil(), (self.high / step + SLACK).floor());
        (first as i64..=last as i64)
            .map(move |n| n as f64 * step)
            .map(move |at| (at, format!("{at:.decimals$}")))
    }
}

/// A rectangle of the site, in metres.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Extent {
    low: [f64; 2],
    high: [f64; 2],
}

impl Extent {
    /// The rectangle that holds `points` with a margin. Its edges move in steps, so a live map stays still.
    pub fn around(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        const MIN_SIDE_M: f64 = 2.0;
        let mut points = points.into_iter();
        let first = points.next().unwrap_or_default();
        let (mut low, mut high) = (first, first);
        for point in points {
            low = [0, 1].map(|i| low[i].min(point[i]));
            high = [0, 1].map(|i| high[i].max(point[i]));
        }
        let side = (high[0] - low[0]).max(high[1] - low[1]).max(MIN_SIDE_M);
        let step = Axis::new(0.0, side, 32.0).step;
        let margin =
            [0, 1].map(|i| ((side / 4.0).max(MIN_SIDE_M) - (high[i] - low[i])).max(side / 12.0) / 2.0);
        Self {
            low: [0, 1].map(|i| ((low[i] - margin[i]) / step).floor() * step),
            high: [0, 1].map(|i| ((high[i] + margin[i]) / step).ceil() * step),
        }
    }

    pub fn size(&self) -> [f64; 2] {
        [0, 1].map(|i| self.high[i] - self.low[i])
    }

    /// Axes that centre the rectangle in `room`, to one scale, with grid lines at least `spacing` apart.
    pub fn fit(&self, room: [f64; 2], spacing: f64) -> [Axis; 2] {
        let size = self.size();
        let metres_per_unit = (size[0] / room[0]).max(size[1] / room[1]);
        let step = Axis::new(0.0, spacing * metres_per_unit, 1.0).step;
        [0, 1].map(|i| {
            let (centre, half) = ((self.low[i] + self.high[i]) / 2.0, room[i] * metres_per_unit / 2.0);
            Axis { low: centre - half, high: centre + half, step }
        })
    }
}
