//! How tags move: an interacting multiple-model Kalman filter over gaits from standing still to driving.

use nalgebra::{Const, DimMin, SMatrix};

use crate::evidence::{Evidence, inverse, outer};
use crate::{Dimensions, Matrix, Vector};

/// One way of moving: the velocity wanders about zero.
struct Gait {
    /// The standard deviation of the velocity along each horizontal axis, in m/s.
    speed: f64,
    /// How long a velocity lasts.
    memory_s: f64,
    /// How probable it is for a new tag.
    first_share: f64,
}

const GAIT_COUNT: usize = 4;
/// Standing, creeping, walking and driving.
const GAITS: [Gait; GAIT_COUNT] = [
    Gait { speed: 0.02, memory_s: 1.0, first_share: 0.4 },
    Gait { speed: 0.15, memory_s: 30.0, first_share: 0.25 },
    Gait { speed: 1.0, memory_s: 15.0, first_share: 0.3 },
    Gait { speed: 3.0, memory_s: 8.0, first_share: 0.05 },
];

/// How long a tag usually keeps its gait.
const DWELL_S: f64 = 100.0;
/// Allowing for a change of gait is costly, and is done at most this often.
const SWITCH_EVERY_S: f64 = 0.9;

/// A covariance between rounds. Single precision, since each of 10,000 tags has twelve.
type Stored = nalgebra::Matrix3<f32>;

/// A Gaussian belief about a position and a velocity.
#[derive(Clone, Copy, Debug, Default)]
pub struct State {
    pub position: Vector,
    pub velocity: Vector,
    /// The covariance of the position.
    pp: Stored,
    /// The covariance of the position (rows) with the velocity (columns).
    pv: Stored,
    /// The covariance of the velocity.
    vv: Stored,
}

/// The share of a gait's velocity variance that goes to each axis.
fn freedom(dimensions: Dimensions) -> Vector {
    Vector::new(1.0, 1.0, if dimensions == Dimensions::Three { 0.1 } else { 0.0 })
}

impl State {
    /// The first `N` axes of `pp`, `pv` and `vv`.
    #[inline]
    fn covariances<const N: usize>(&self) -> [SMatrix<f64, N, N>; 3] {
        [load(&self.pp), load(&self.pv), load(&self.vv)]
    }

    /// Lets time pass on the first `N` axes.
    fn predict<const N: usize>(&mut self, gait: &Gait, elapsed_s: f64) {
        // A rational stand-in for the exponential decay, which is right for both short and long steps.
        let kept = gait.memory_s / (gait.memory_s + elapsed_s);
        let reach = elapsed_s * kept;
        let fresh = gait.speed * gait.speed * (1.0 - kept * kept);
        self.position += self.velocity * reach;
        self.velocity *= kept;
        let [pp, pv, vv] = self.covariances::<N>();
        let freedom = SMatrix::from_diagonal(&corner::<N, 1, 1>(&freedom(Dimensions::Three))) * fresh;
        let wander = elapsed_s * elapsed_s / (3.0 + 0.5 * elapsed_s / gait.memory_s);
        store(&mut self.pp, pp + (pv + pv.transpose() + vv * reach) * reach + freedom * wander);
        store(&mut self.pv, (pv + vv * reach) * kept + freedom * (reach / 2.0));
        store(&mut self.vv, vv * (kept * kept) + freedom);
    }

    /// Updates the first `N` axes. Returns how well the evidence was foreseen: a likelihood, as an exponent
    /// and a factor.
    fn update<const N: usize>(&mut self, evidence: &Evidence) -> (f64, f64)
    where
        Const<N>: DimMin<Const<N>, Output = Const<N>>,
    {
        let information = corner::<N, N, 3>(&evidence.information);
        let [pp, pv, vv] = self.covariances::<N>();
        let widening = SMatrix::<f64, N, N>::identity() + information * pp;
        let Some(narrowing) = widening.try_inverse() else { return (f64::MIN, 0.0) };
        let (aside, first_pull) = (corner::<N, 1, 1>(&(self.position - evidence.at)), corner(&evidence.pull));
        let pull = first_pull - information * aside;
        let push = narrowing * pull;
        let step = pp * push;
        let (position, velocity) =
            (corner(&self.position) + step, corner(&self.velocity) + pv.transpose() * push);
        set_corner(&mut self.position, position);
        set_corner(&mut self.velocity, velocity);
        store(&mut self.vv, symmetric(vv - pv.transpose() * (narrowing * information * pv)));
        store(&mut self.pv, narrowing.transpose() * pv);
        store(&mut self.pp, symmetric(pp * narrowing));
        let exponent = 0.5 * (aside.dot(&(first_pull + pull)) + pull.dot(&step));
        (exponent, widening.determinant().max(1.0).sqrt().recip())
    }

    /// The Gaussian with the mean and covariance of a mixture.
    fn blend(parts: &[(f64, &Self)]) -> Self {
        let mut sum = Self::default();
        for (share, part) in parts {
            sum.position += part.position * *share;
            sum.velocity += part.velocity * *share;
        }
        for &(share, part) in parts {
            let (aside, faster) = (part.position - sum.position, part.velocity - sum.velocity);
            sum.pp += (part.pp + outer(&aside, &aside).cast()) * share as f32;
            sum.pv += (part.pv + outer(&aside, &faster).cast()) * share as f32;
            sum.vv += (part.vv + outer(&faster, &faster).cast()) * share as f32;
        }
        sum
    }

    /// Joins this belief with one that a filter running backwards in time formed from other ranges.
    pub fn join(&self, backward: &Self) -> (Vector, Matrix) {
        let [own_pp, own_pv, own_vv] = self.covariances::<3>();
        let [back_pp, back_pv, back_vv] = backward.covariances::<3>();
        let vv = inverse(own_vv + back_vv + Matrix::identity() * 1e-12);
        // First on the condition that the velocities agree, then that the positions do.
        let pv = own_pv - back_pv;
        let (own, both) = (own_pv * vv, pv * vv);
        let faster = -backward.velocity - self.velocity;
        let apart = backward.position - self.position - both * faster;
        let shared = own_pp - own * pv.transpose();
        let total = own_pp + back_pp - both * pv.transpose() + Matrix::identity() * 1e-12;
        let gain = shared * inverse(total);
        (
            self.position + own * faster + gain * apart,
            own_pp - own * own_pv.transpose() - gain * shared.transpose(),
        )
    }
}

/// In 2D only the top left of each matrix changes, and working on that alone is much faster.
#[inline]
fn corner<const R: usize, const C: usize, const W: usize>(whole: &SMatrix<f64, 3, W>) -> SMatrix<f64, R, C> {
    whole.fixed_view::<R, C>(0, 0).into_owned()
}

#[inline]
fn set_corner<const R: usize, const C: usize, const W: usize>(
    whole: &mut SMatrix<f64, 3, W>,
    part: SMatrix<f64, R, C>,
) {
    whole.fixed_view_mut::<R, C>(0, 0).copy_from(&part);
}

#[inline]
fn load<const N: usize>(stored: &Stored) -> SMatrix<f64, N, N> {
    SMatrix::from_fn(|row, column| stored[(row, column)].into())
}

#[inline]
fn store<const N: usize>(stored: &mut Stored, part: SMatrix<f64, N, N>) {
    stored.fixed_view_mut::<N, N>(0, 0).zip_apply(&part, |stored, value| *stored = value as f32);
}

fn symmetric<const N: usize>(matrix: SMatrix<f64, N, N>) -> SMatrix<f64, N, N> {
    (matrix + matrix.transpose()) * 0.5
}

/// A belief for each gait, and how probable each gait is.
#[derive(Clone, Debug)]
pub struct Motion {
    states: [State; GAIT_COUNT],
    shares: [f64; GAIT_COUNT],
    unmixed_s: f64,
    dimensions: Dimensions,
}

impl Motion {
    pub fn new(position: Vector, mut covariance: Matrix, dimensions: Dimensions) -> Self {
        if dimensions == Dimensions::Two {
            covariance.m33 = 0.0;
        }
        let states = GAITS.map(|gait| {
            let vv = Matrix::from_diagonal(&(freedom(dimensions) * gait.speed * gait.speed));
            State { position, pp: covariance.cast(), vv: vv.cast(), ..State::default() }
        });
        Self { states, shares: GAITS.map(|gait| gait.first_share), unmixed_s: 0.0, dimensions }
    }

    pub fn predict(&mut self, elapsed_s: f64) {
        self.unmixed_s += elapsed_s;
        if self.unmixed_s >= SWITCH_EVERY_S {
            self.switch_gaits();
        }
        for (state, gait) in self.states.iter_mut().zip(&GAITS) {
            match self.dimensions {
                Dimensions::Two => state.predict::<2>(gait, elapsed_s),
                Dimensions::Three => state.predict::<3>(gait, elapsed_s),
            }
        }
    }

    /// Allows for a change of gait since the last time.
    fn switch_gaits(&mut self) {
        let change = self.unmixed_s / (self.unmixed_s + DWELL_S);
        let arriving = change / GAIT_COUNT as f64;
        let whole = self.state();
        for (state, share) in self.states.iter_mut().zip(&mut self.shares) {
            *share = *share * (1.0 - change) + arriving;
            let new = arriving / share.max(f64::MIN_POSITIVE);
            *state = State::blend(&[(1.0 - new, state), (new, &whole)]);
        }
        self.unmixed_s = 0.0;
    }

    pub fn update(&mut self, evidence: &Evidence) {
        let fits = self.states.each_mut().map(|state| match self.dimensions {
            Dimensions::Two => state.update::<2>(evidence),
            Dimensions::Three => state.update::<3>(evidence),
        });
        let best = fits.iter().map(|fit| fit.0).fold(f64::MIN, f64::max);
        for (share, (exponent, factor)) in self.shares.iter_mut().zip(fits) {
            *share = (*share * factor * (exponent - best).max(-100.0).exp()).max(1e-100);
        }
        let total: f64 = self.shares.iter().sum();
        self.shares = self.shares.map(|share| share / total);
    }

    /// The belief over all gaits.
    pub fn state(&self) -> State {
        State::blend(&std::array::from_fn::<_, GAIT_COUNT, _>(|gait| (self.shares[gait], &self.states[gait])))
    }

    /// The same belief's position and its covariance, for less work.
    pub fn position(&self) -> (Vector, Matrix) {
        let position = self.mean(|state| state.position);
        (
            position,
            self.mean(|state| {
                load::<3>(&state.pp) + outer(&(state.position - position), &(state.position - position))
            }),
        )
    }

    pub fn velocity(&self) -> Vector {
        self.mean(|state| state.velocity)
    }

    fn mean<T: std::iter::Sum + std::ops::Mul<f64, Output = T>>(&self, of: impl Fn(&State) -> T) -> T {
        self.states.iter().zip(self.shares).map(|(state, share)| of(state) * share).sum()
    }
}
