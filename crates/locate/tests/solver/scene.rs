//! Made-up sites, and the solvers run on them.

use nanoloc_locate::{
    Accuracy, AccuracySummary, Anchor, AnchorId, Diagnostic, Fix, Method, Range, Settings, Smoother, TagId,
    Tracker,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub type Point = [f64; 3];

pub const ROOM: [[f64; 2]; 4] = [[0.0, 0.0], [20.0, 0.0], [20.0, 12.0], [0.0, 12.0]];
pub const HALL: [[f64; 2]; 8] =
    [[0.0, 0.0], [20.0, 0.0], [20.0, 12.0], [0.0, 12.0], [10.0, 0.0], [10.0, 12.0], [0.0, 6.0], [20.0, 6.0]];

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    pub fn normal(&mut self, deviation: f64) -> f64 {
        deviation * self.0.sample::<f64, _>(rand_distr::StandardNormal)
    }

    /// The published indoor error of a Nanotron radio: Gamma(3, rate 0.523) - 3.31 m.
    pub fn nanotron(&mut self) -> f64 {
        (0..3).map(|_| self.detour(1.0, 1.0 / 0.523)).sum::<f64>() - 3.31
    }

    /// The extra length of a path, which is blocked with this chance.
    pub fn detour(&mut self, chance: f64, mean_m: f64) -> f64 {
        if self.0.random_bool(chance) { mean_m * self.0.sample::<f64, _>(rand_distr::Exp1) } else { 0.0 }
    }
}

/// Where a tag is that has walked this far round an ellipse inside [`ROOM`].
pub fn lap(walked_m: f64) -> Point {
    let (sin, cos) = (walked_m / 6.5).sin_cos();
    [10.0 + 8.0 * cos, 6.0 + 4.5 * sin, 0.0]
}

pub struct SceneRound {
    pub time_s: f64,
    pub tag: TagId,
    pub truth: Point,
    pub ranges: Vec<Range>,
}

#[derive(Default)]
pub struct Scene {
    pub settings: Settings,
    pub anchors: Vec<Anchor>,
    pub rounds: Vec<SceneRound>,
}

pub struct Outcome {
    pub fixes: Vec<(Fix, Point)>,
    pub warnings: Vec<Diagnostic>,
}

impl Scene {
    pub fn flat(anchors: &[[f64; 2]]) -> Self {
        Self { anchors: anchors.iter().map(|&[x, y]| Anchor { x, y, z: None }).collect(), ..Self::default() }
    }

    pub fn solid(anchors: &[Point]) -> Self {
        Self {
            anchors: anchors.iter().map(|&[x, y, z]| Anchor { x, y, z: Some(z) }).collect(),
            ..Self::default()
        }
    }

    /// Adds a round. `measure` turns an anchor's index and true distance into a range, or into NaN for none.
    pub fn round(
        &mut self,
        time_s: f64,
        tag: usize,
        truth: Point,
        mut measure: impl FnMut(usize, f64) -> f64,
    ) {
        let ranges = self.anchors.iter().enumerate().map(|(index, anchor)| {
            let rise = anchor.z.map_or(0.0, |z| z - truth[2]);
            let distance_m = measure(index, (anchor.x - truth[0]).hypot(anchor.y - truth[1]).hypot(rise));
            Range { anchor: AnchorId(index), distance_m }
        });
        let ranges = ranges.filter(|range| !range.distance_m.is_nan()).collect();
        self.rounds.push(SceneRound { time_s, tag: TagId(tag), truth, ranges });
    }

    /// Adds rounds of a tag that stands still, five a second after the last round.
    pub fn stand(&mut self, count: usize, truth: Point, mut measure: impl FnMut(usize, f64) -> f64) {
        for _ in 0..count {
            self.round(self.rounds.last().map_or(0.0, |last| last.time_s + 0.2), 0, truth, &mut measure);
        }
    }

    /// Adds rounds of a tag that is wherever `path` puts it at each time.
    pub fn follow(
        &mut self,
        count: usize,
        interval_s: f64,
        path: impl Fn(f64) -> Point,
        mut measure: impl FnMut(usize, f64) -> f64,
    ) {
        for time_s in (0..count).map(|turn| turn as f64 * interval_s) {
            self.round(time_s, 0, path(time_s), &mut measure);
        }
    }

    pub fn tracker(&self) -> Tracker {
        self.solver(Method::Tracker)
    }

    pub fn solver(&self, method: Method) -> Tracker {
        let mut tracker = Tracker::with_method(self.settings, method);
        self.anchors
            .iter()
            .enumerate()
            .for_each(|(index, &anchor)| tracker.set_anchor(AnchorId(index), anchor));
        tracker
    }

    pub fn track(&self) -> Outcome {
        self.run(self.tracker())
    }

    pub fn least_squares(&self) -> Outcome {
        self.run(self.solver(Method::LeastSquares))
    }

    fn run(&self, mut tracker: Tracker) -> Outcome {
        let fixes = self
            .rounds
            .iter()
            .filter_map(|round| tracker.update(round.time_s, round.tag, &round.ranges))
            .collect();
        self.outcome(fixes, tracker.take_diagnostics())
    }

    pub fn smooth(&self) -> Outcome {
        let mut smoother = Smoother::new(self.settings);
        self.anchors
            .iter()
            .enumerate()
            .for_each(|(index, &anchor)| smoother.set_anchor(AnchorId(index), anchor));
        self.rounds.iter().for_each(|round| smoother.push(round.time_s, round.tag, &round.ranges));
        let warnings = smoother.end();
        self.outcome(smoother.take_rounds().map(|round| round.estimate.fix).collect(), warnings)
    }

    fn outcome(&self, fixes: Vec<Fix>, warnings: Vec<Diagnostic>) -> Outcome {
        let mut rounds = self.rounds.iter();
        let mut truth = |fix: &Fix| {
            rounds.find(|round| (round.time_s, round.tag) == (fix.time_s, fix.tag)).unwrap().truth
        };
        Outcome { fixes: fixes.iter().map(|fix| (*fix, truth(fix))).collect(), warnings }
    }
}

impl Outcome {
    /// The errors of the last `count` fixes.
    pub fn last(&self, count: usize) -> AccuracySummary {
        let mut accuracy = Accuracy::default();
        for (fix, [x, y, z]) in &self.fixes[self.fixes.len() - count..] {
            accuracy.add(fix, *x, *y, Some(*z));
        }
        accuracy.summary().unwrap()
    }

    pub fn all(&self) -> AccuracySummary {
        self.last(self.fixes.len())
    }
}

pub fn exact(_: usize, distance_m: f64) -> f64 {
    distance_m
}

#[track_caller]
pub fn assert_below(found: f64, limit: f64, case: impl std::fmt::Debug) {
    assert!(found < limit, "{found:.3} is not below {limit}: {case:?}");
}
