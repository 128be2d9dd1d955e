//! Many ranges over one fixed distance.

/// A series keeps at most this many ranges for its statistics, evenly spread over all that it was given.
const MAX_KEPT: usize = 2048;
/// A range this many standard deviations from the median is a stray.
const STRAY_DEVIATIONS: f64 = 3.5;
/// The standard deviation of a Gaussian, over its median absolute deviation.
const DEVIATION_PER_MAD: f64 = 1.4826;
/// Fewer ranges than this show their spread too poorly to call any a stray on its strength alone,
const FEW: usize = 10;
/// so a stray among them must also be this far out.
const LEAST_STRAY_AMONG_FEW_M: f64 = 2.0;
/// Among more, this far, since a radio's readings come in steps.
const LEAST_STRAY_M: f64 = 0.2;
/// A drift is measured between the medians of up to this many stretches of time,
const STRETCHES: usize = 16;
/// of at least this many ranges each.
const LEAST_STRETCH: usize = 3;

/// Gathers the ranges between two nodes that stand still, in bounded memory.
///
/// ```
/// use nanoloc_locate::Series;
///
/// // Two boards 10 m apart, and one reflection.
/// let series: Series = [10.7, 10.9, 10.8, 17.0, 10.8].into_iter().collect();
/// let summary = series.summary().expect("there are ranges");
/// assert!((summary.offset_m(10.0) + 0.8).abs() < 1e-9);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Series {
    kept: Vec<f64>,
    /// One range in two to this power is kept.
    thinning: u32,
    count: u64,
    extremes: Option<(f64, f64)>,
}

/// The statistics of a [`Series`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SeriesSummary {
    /// How many ranges there were.
    pub count: u64,
    /// Their mean, without the strays: those far from the median, as reflections are.
    pub distance_m: f64,
    /// Their standard deviation, without the strays. A single range has none.
    pub spread_m: Option<f64>,
    /// The standard error of `distance_m`.
    pub uncertainty_m: Option<f64>,
    /// The share of strays, from 0 to 1.
    pub strays: f64,
    /// The least range of all.
    pub min_m: f64,
    /// The greatest.
    pub max_m: f64,
}

impl SeriesSummary {
    /// What to add to such ranges so that they read `known_m`.
    pub fn offset_m(&self, known_m: f64) -> f64 {
        known_m - self.distance_m
    }
}

impl Series {
    /// Adds a range. One that is not finite, or is beyond [`crate::MAX_DISTANCE_M`], is left out.
    pub fn add(&mut self, distance_m: f64) {
        if !crate::types::is_distance(distance_m) {
            return;
        }
        if self.count.trailing_zeros() >= self.thinning {
            self.kept.push(distance_m);
        }
        if self.kept.len() > MAX_KEPT {
            self.kept = self.kept.iter().copied().step_by(2).collect();
            self.thinning += 1;
        }
        self.count += 1;
        let (least, greatest) = self.extremes.unwrap_or((distance_m, distance_m));
        self.extremes = Some((least.min(distance_m), greatest.max(distance_m)));
    }

    /// How far the distance moved while the ranges were taken, if their order shows that it did.
    pub fn drift_m(&self) -> Option<f64> {
        let length = (self.kept.len() / STRETCHES).max(LEAST_STRETCH);
        let levels = || self.kept.chunks_exact(length).map(|stretch| median(stretch.to_vec()));
        let span_m = levels().reduce(f64::max)? - levels().reduce(f64::min)?;
        crate::drift::has_trend(&self.kept).then_some(span_m)
    }

    /// The middle range, or nothing before the first.
    pub fn median_m(&self) -> Option<f64> {
        self.extremes.map(|_| median(self.kept.clone()))
    }

    /// The statistics so far, or nothing before the first range.
    pub fn summary(&self) -> Option<SeriesSummary> {
        let (min_m, max_m) = self.extremes?;
        let middle = median(self.kept.clone());
        let deviation =
            DEVIATION_PER_MAD * median(self.kept.iter().map(|range| (range - middle).abs()).collect());
        let least = if self.kept.len() < FEW { LEAST_STRAY_AMONG_FEW_M } else { LEAST_STRAY_M };
        let limit = (STRAY_DEVIATIONS * deviation).max(least);
        let good: Vec<_> = self.kept.iter().filter(|&range| (range - middle).abs() <= limit).collect();
        let count = good.len() as f64;
        let distance_m = good.iter().copied().sum::<f64>() / count;
        let squares: f64 = good.iter().map(|&range| (range - distance_m).powi(2)).sum();
        let spread_m = (good.len() > 1).then(|| (squares / (count - 1.0)).sqrt());
        Some(SeriesSummary {
            count: self.count,
            distance_m,
            spread_m,
            uncertainty_m: spread_m.map(|spread_m| spread_m / count.sqrt()),
            strays: 1.0 - count / self.kept.len() as f64,
            min_m,
            max_m,
        })
    }
}

impl FromIterator<f64> for Series {
    fn from_iter<I: IntoIterator<Item = f64>>(ranges: I) -> Self {
        let mut series = Self::default();
        ranges.into_iter().for_each(|range| series.add(range));
        series
    }
}

pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn strays_are_counted_and_do_not_move_the_mean() {
        let ranges =
            (0..100).map(|index| if index % 10 == 0 { 19.0 } else { 12.0 + 0.1 * f64::from(index % 10 - 5) });
        let summary = ranges.chain([f64::NAN]).collect::<Series>().summary().unwrap();
        assert_eq!((summary.count, summary.min_m, summary.max_m), (100, 11.6, 19.0));
        assert!((summary.distance_m - 12.0).abs() < 1e-9 && (summary.strays - 0.1).abs() < 1e-9);
        assert!((summary.spread_m.unwrap() - 0.26).abs() < 0.01);
    }

    #[test]
    fn a_long_series_is_thinned_evenly() {
        let series: Series = (0..100_000).map(|index| f64::from(index) / 1000.0).collect();
        assert!(series.kept.len() <= MAX_KEPT);
        assert!((series.summary().unwrap().distance_m - 50.0).abs() < 0.1);
    }

    /// Indoor errors: 1 m of noise, and a reflection of 4 m on average in every third range.
    fn indoors(seed: u64, count: u32, distance_m: impl Fn(f64) -> f64) -> Series {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let range = |index| {
            let noise_m = (0..12).map(|_| random.random::<f64>() - 0.5).sum::<f64>();
            let reflection_m =
                if random.random_bool(0.33) { -4.0 * random.random::<f64>().ln() } else { 0.0 };
            distance_m(f64::from(index) / 10.0) + noise_m + reflection_m
        };
        (0..count).map(range).collect()
    }

    #[test]
    fn a_wide_spread_is_no_drift() {
        for count in [10, 30, 100] {
            let drifting = (0..200).filter(|&seed| indoors(seed, count, |_| 10.0).drift_m().is_some());
            assert!(drifting.count() <= 1, "{count} ranges");
        }
        assert_eq!(Series::from_iter([7.0; 50]).drift_m(), None);
    }

    #[test]
    fn a_walk_is_a_drift_whether_or_not_it_ends_where_it_began() {
        for seed in 0..20 {
            let away = indoors(seed, 100, |time_s| 10.0 + 0.8 * time_s);
            let to_and_fro = indoors(seed, 100, |time_s| 10.0 + 1.4 * (time_s - 5.0).abs());
            assert!(away.drift_m() > Some(4.0) && to_and_fro.drift_m() > Some(4.0), "seed {seed}");
        }
        assert!((0..10).map(|step| f64::from(step) / 4.0).collect::<Series>().drift_m() > Some(1.0));
    }

    #[test]
    fn one_range_has_no_spread_and_none_has_no_summary() {
        assert_eq!(Series::from_iter([3.0]).summary().unwrap().spread_m, None);
        assert_eq!(Series::default().summary(), None);
    }
}
