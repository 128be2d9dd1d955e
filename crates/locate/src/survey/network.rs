//! Least-squares adjustment of a network of distances.

use nalgebra::{DMatrix, DVector, Vector2};

type Point = Vector2<f64>;

const MOST_STEPS: usize = 60;
/// A small network is cheap to solve and quick to fold the wrong way, so it gets many starts. Their number is
/// this over the square of the number of anchors.
const START_BUDGET: usize = 4000;
const MOST_STARTS: usize = 40;
const MOST_REJECTIONS: usize = 12;
/// The chance that a survey with only Gaussian noise loses a baseline, at each try.
const FALSE_ALARM: f64 = 0.005;
/// A baseline that is nearer than this to what the rest say is never rejected.
const LEAST_REJECTED_M: f64 = 0.25;
/// Keeps the equations solvable when the network is not rigid; what can move then has a huge variance.
const RIDGE: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub ends: [usize; 2],
    pub distance_m: f64,
    /// The difference in height.
    pub rise_m: f64,
    pub used: bool,
}

#[derive(Clone, Debug)]
pub struct Network {
    pub points: Vec<Point>,
    pub edges: Vec<Edge>,
    /// By how much every distance is too long, and whether that was found from them.
    pub offset_m: f64,
    pub solves_offset: bool,
}

impl Network {
    /// The best fit to a connected network of at least three points, in the survey's frame.
    pub fn solve(count: usize, edges: Vec<Edge>, offset_m: f64) -> Self {
        let mut best = Self { points: vec![Point::zeros(); count], edges, offset_m, solves_offset: false };
        best.fit_afresh();
        // Two bad baselines can hide each other, so rejection goes on past a step that gains little, and
        // stops at the last one that gains more than chance would.
        let mut trial = best.clone();
        for _ in 0..MOST_REJECTIONS.min(best.redundancy().saturating_sub(1)).min(best.edges.len() / 4) {
            let Some(worst) = trial.worst_edge() else { break };
            let before = trial.misfit();
            trial.edges[worst].used = false;
            trial.fit_afresh();
            let chance =
                (trial.misfit() / before).powf(trial.redundancy() as f64 / 2.0) * trial.edges.len() as f64;
            if chance < FALSE_ALARM && trial.residual(&trial.edges[worst]).abs() > LEAST_REJECTED_M {
                best = trial.clone();
            }
        }
        best.readmit();
        best.turn_into_frame();
        best
    }

    /// Takes back the baselines that were rejected on the way, and fit after all.
    fn readmit(&mut self) {
        let limit = LEAST_REJECTED_M.max(4.0 * self.deviation().unwrap_or(0.0));
        for index in 0..self.edges.len() {
            self.edges[index].used |= self.residual(&self.edges[index]).abs() <= limit;
        }
        self.descend();
    }

    pub fn used(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| edge.used)
    }

    /// How many more distances there are than the shape needs.
    pub fn redundancy(&self) -> usize {
        (self.used().count() + 3).saturating_sub(2 * self.points.len() + usize::from(self.solves_offset))
    }

    pub fn residual(&self, edge: &Edge) -> f64 {
        edge.distance_m - self.offset_m - self.span(edge).norm().hypot(edge.rise_m)
    }

    fn span(&self, edge: &Edge) -> Point {
        self.points[edge.ends[0]] - self.points[edge.ends[1]]
    }

    pub fn misfit(&self) -> f64 {
        self.used().map(|edge| self.residual(edge).powi(2)).sum()
    }

    /// The standard deviation of a baseline that the residuals suggest.
    pub fn deviation(&self) -> Option<f64> {
        (self.redundancy() > 0).then(|| (self.misfit() / self.redundancy() as f64).sqrt())
    }

    /// The covariance of the coordinates in the survey's frame, if each baseline has a variance of 1.
    fn framed_covariance(&self) -> DMatrix<f64> {
        let mut normal = self.equations().0;
        // The frame pins both coordinates of the first point, and y of the second.
        for pinned in [0, 1, 3] {
            normal[(pinned, pinned)] += 1.0 / RIDGE;
        }
        covariance(normal)
    }

    /// How many baselines' worth of information there is about the offset, and how the points move with it.
    pub fn offset_information(&self) -> (f64, DVector<f64>) {
        let mut coupling = DVector::zeros(2 * self.points.len());
        self.used().flat_map(|edge| self.slopes(edge)).for_each(|(row, slope)| coupling[row] += slope);
        let movement = self.framed_covariance() * &coupling;
        ((self.used().count() as f64 - coupling.dot(&movement)).max(RIDGE), movement)
    }

    /// Each point's error for each metre of error in the baselines.
    pub fn dilutions(&self) -> Vec<f64> {
        let mut variances = self.framed_covariance().diagonal();
        if self.solves_offset {
            let (information, movement) = self.offset_information();
            variances += movement.component_mul(&movement) / information;
        }
        variances.as_slice().chunks(2).map(|point| (point[0] + point[1]).sqrt()).collect()
    }

    /// The edge that disagrees most with the others, among those that they can check.
    fn worst_edge(&self) -> Option<usize> {
        let covariance = covariance(self.equations().0);
        let surprise = |edge: &Edge| {
            let slopes = self.slopes(edge);
            let terms = slopes.iter().flat_map(|&(i, a)| slopes.map(|(j, b)| a * b * covariance[(i, j)]));
            let checked = 1.0 - terms.sum::<f64>();
            let residual = self.residual(edge);
            // Between equals, the one that is too long has a wall in its way.
            let leaning = if residual > 0.0 { 1.0 } else { 0.7 };
            (edge.used && checked > 0.02).then(|| leaning * residual * residual / checked)
        };
        let surprises =
            self.edges.iter().enumerate().filter_map(|(index, edge)| Some((index, surprise(edge)?)));
        surprises
            .filter(|(_, surprise)| *surprise > 1e-4)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(index, _)| index)
    }

    /// How an edge's length changes with the four coordinates that it depends on.
    fn slopes(&self, edge: &Edge) -> [(usize, f64); 4] {
        let span = self.span(edge);
        let direction = span / span.norm().hypot(edge.rise_m).max(1e-9);
        let [a, b] = edge.ends.map(|end| 2 * end);
        [(a, direction.x), (a + 1, direction.y), (b, -direction.x), (b + 1, -direction.y)]
    }

    fn equations(&self) -> (DMatrix<f64>, DVector<f64>) {
        let size = 2 * self.points.len();
        let (mut normal, mut pull) = (DMatrix::identity(size, size) * RIDGE, DVector::zeros(size));
        for edge in self.used() {
            let slopes = self.slopes(edge);
            for (row, slope) in slopes {
                pull[row] += slope * self.residual(edge);
                slopes.iter().for_each(|&(column, other)| normal[(row, column)] += slope * other);
            }
        }
        (normal, pull)
    }

    /// Levenberg-Marquardt.
    pub fn descend(&mut self) {
        let (mut damping, mut misfit) = (1e-3, self.misfit());
        for _ in 0..MOST_STEPS {
            let (mut normal, pull) = self.equations();
            normal.set_diagonal(&normal.diagonal().add_scalar(damping));
            let Some(step) = normal.cholesky().map(|factors| factors.solve(&pull)) else { return };
            let before = self.points.clone();
            for (point, step) in self.points.iter_mut().zip(step.as_slice().chunks(2)) {
                *point += Point::from_column_slice(step);
            }
            if self.misfit() < misfit {
                (damping, misfit) = (damping / 5.0, self.misfit());
            } else {
                (damping, self.points) = (damping * 10.0, before);
            }
            if step.amax() < 1e-5 {
                return;
            }
        }
    }

    /// Descends from a sketch of the network, and from shaken copies of the best fit so far.
    pub fn fit_afresh(&mut self) {
        self.points = self.sketch();
        self.descend();
        let count = self.points.len();
        let reach = self.used().map(|edge| (edge.distance_m - self.offset_m).abs()).sum::<f64>()
            / self.used().count() as f64;
        let mut turn = 0.0_f64;
        for _ in 0..(START_BUDGET / (count * count)).min(MOST_STARTS) {
            let mut trial = self.clone();
            for point in &mut trial.points {
                turn += 1.0;
                *point += Point::new((turn * turn).sin(), (turn * turn * 1.7).cos()) * reach * 0.7;
            }
            trial.descend();
            if trial.misfit() < self.misfit() - 1e-6 {
                *self = trial;
            }
        }
    }

    /// Classical multidimensional scaling, with shortest paths standing in for the missing distances.
    fn sketch(&self) -> Vec<Point> {
        let count = self.points.len();
        let mut paths = DMatrix::from_fn(count, count, |a, b| if a == b { 0.0 } else { 1e9 });
        for &Edge { ends: [a, b], distance_m, rise_m, .. } in self.used() {
            paths[(a, b)] = ((distance_m - self.offset_m).max(0.0).powi(2) - rise_m * rise_m).max(0.0).sqrt();
            paths[(b, a)] = paths[(a, b)];
        }
        for via in 0..count {
            let through = paths.column(via).into_owned();
            for (mut column, last) in paths.column_iter_mut().zip(&through) {
                column.iter_mut().zip(&through).for_each(|(path, first)| *path = path.min(first + last));
            }
        }
        let squares = paths.map(|path| path * path);
        let (means, mean) = (squares.column_mean(), squares.mean());
        let products = squares.map_with_location(|a, b, square| -0.5 * (square - means[a] - means[b] + mean));
        let Some(mut eigen) = products.try_symmetric_eigen(1e-12, 100 * count) else {
            return self.points.clone();
        };
        let [x, y] = [(); 2].map(|()| {
            let (index, value) = eigen.eigenvalues.argmax();
            eigen.eigenvalues[index] = f64::MIN;
            // A sketch with no width would stay on its line.
            eigen.eigenvectors.column(index) * value.max(1e-6).sqrt()
        });
        x.iter().zip(&y).map(|(&x, &y)| Point::new(x, y)).collect()
    }

    pub fn turn_into_frame(&mut self) {
        let origin = self.points[0];
        let along = (self.points[1] - origin).try_normalize(1e-12).unwrap_or_else(Point::x);
        let side = along.perp(&(self.points[2] - origin)).signum();
        for point in &mut self.points {
            *point = Point::new(along.dot(&(*point - origin)), side * along.perp(&(*point - origin)));
        }
        self.points[0] = Point::zeros();
        self.points[1].y = 0.0;
    }
}

fn covariance(normal: DMatrix<f64>) -> DMatrix<f64> {
    let size = normal.nrows();
    normal.cholesky().map_or_else(|| DMatrix::identity(size, size) / RIDGE, |factors| factors.inverse())
}
