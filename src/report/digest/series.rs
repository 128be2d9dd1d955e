//! A long sequence kept at falling resolution.

/// Something that can stand for itself and its successors.
pub trait Merge: Copy {
    fn merge(&mut self, later: Self);
}

/// The whole of a sequence in at most `LIMIT` items, each standing for equally many of the originals.
#[derive(Debug, Clone)]
pub struct Series<T, const LIMIT: usize> {
    items: Vec<T>,
    halvings: u32,
    pushed: u64,
}

impl<T, const LIMIT: usize> Default for Series<T, LIMIT> {
    fn default() -> Self {
        Self { items: Vec::new(), halvings: 0, pushed: 0 }
    }
}

impl<T: Merge, const LIMIT: usize> Series<T, LIMIT> {
    pub fn push(&mut self, item: T) {
        let stride = 1 << self.halvings;
        match self.items.last_mut() {
            Some(last) if !self.pushed.is_multiple_of(stride) => last.merge(item),
            _ => {
                if self.items.len() == LIMIT {
                    self.halve();
                }
                self.items.push(item);
            }
        }
        self.pushed += 1;
    }

    fn halve(&mut self) {
        let merged = |pair: &[T]| {
            let mut first = pair[0];
            first.merge(pair[1]);
            first
        };
        self.items = self.items.chunks_exact(2).map(merged).collect();
        self.halvings += 1;
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }
}

/// A path is thinned, not averaged, so that every point drawn is one that was reported.
impl Merge for [f64; 2] {
    fn merge(&mut self, _later: Self) {}
}

/// The outcomes of consecutive attempts to range.
#[derive(Debug, Clone, Copy)]
pub struct Bucket {
    /// When the first of them was made.
    pub time_s: f64,
    pub failures: u64,
    pub least_m: f64,
    pub greatest_m: f64,
    count: u64,
    sum_m: f64,
}

impl Bucket {
    pub fn of(time_s: f64, distance_m: Option<f64>) -> Self {
        Self {
            time_s,
            failures: distance_m.is_none().into(),
            least_m: distance_m.unwrap_or(f64::INFINITY),
            greatest_m: distance_m.unwrap_or(f64::NEG_INFINITY),
            count: distance_m.is_some().into(),
            sum_m: distance_m.unwrap_or(0.0),
        }
    }

    pub fn mean_m(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum_m / self.count as f64)
    }
}

impl Merge for Bucket {
    fn merge(&mut self, later: Self) {
        self.failures += later.failures;
        self.least_m = self.least_m.min(later.least_m);
        self.greatest_m = self.greatest_m.max(later.greatest_m);
        self.count += later.count;
        self.sum_m += later.sum_m;
    }
}
