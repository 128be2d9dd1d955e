//! The distribution of a link's lasting error, and the Gaussian that stands in for it.

/// The distance at which an NLOS excess has the size that its regime gives,
const USUAL_DISTANCE_M: f64 = 24.0;
/// and the share of that size which even the shortest link has.
const LEAST_NLOS_SCALE: f64 = 0.15;
/// A stand-in's variance is at most this many times the typical one of the components that explain its link.
const WIDEST_STAND_IN: f64 = 1.75;
/// Beyond this exponent a Gaussian is lost beside any other term, and `exp` is the tracker's greatest cost.
const NEGLIGIBLE: f64 = 30.0;

/// How much greater than its regime's a link's NLOS excess is. A longer path meets more obstacles, and the link may
/// have a factor of its own.
pub fn nlos_scale(distance_m: f64, factor: f64) -> f64 {
    factor * (LEAST_NLOS_SCALE + (1.0 - LEAST_NLOS_SCALE) * (distance_m / USUAL_DISTANCE_M).min(8.0))
}

/// A normal distribution of one length.
#[derive(Clone, Copy, Debug, Default)]
pub struct Normal {
    pub mean: f64,
    pub variance: f64,
}

impl Normal {
    pub fn density(&self, at: f64) -> f64 {
        let exponent = (at - self.mean).powi(2) / (2.0 * self.variance);
        if exponent > NEGLIGIBLE {
            0.0
        } else {
            (-exponent).exp() / (std::f64::consts::TAU * self.variance).sqrt()
        }
    }

    pub fn widened(self, variance: f64) -> Self {
        Self { mean: self.mean, variance: self.variance + variance }
    }

    /// The distribution that gives this one when multiplied by `factor`: the cavity of expectation propagation.
    pub fn without(&self, factor: &Self) -> Self {
        let kept = (1.0 - self.variance / factor.variance).max(1e-6);
        Self { mean: factor.mean + (self.mean - factor.mean) / kept, variance: self.variance / kept }
    }

    /// Goes a share of the way to another, in natural parameters.
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        let (old, new) = ((1.0 - share) / self.variance, share / other.variance);
        Self { mean: (old * self.mean + new * other.mean) / (old + new), variance: 1.0 / (old + new) }
    }
}

/// One Gaussian of a [`Mixture`].
#[derive(Clone, Copy, Debug)]
pub struct Component {
    pub weight: f64,
    /// Of the error that any link has, in m².
    pub los_variance: f64,
    /// The NLOS excess, which is zero for a link that has a line of sight.
    pub excess: Normal,
    pub is_wild: bool,
}

impl Component {
    /// An excess that is lost in the LOS error or is under 10 cm makes no link NLOS, and a wild range that is long does.
    #[inline]
    fn is_nlos(&self, nlos_scale: f64, cavity: &Normal) -> bool {
        if self.is_wild {
            cavity.mean > 0.0
        } else {
            (self.excess.mean * nlos_scale).powi(2) > self.los_variance.max(0.01)
        }
    }

    /// The errors of a link whose NLOS excess is `nlos_scale` times the usual one.
    #[inline]
    pub fn error(&self, nlos_scale: f64) -> Normal {
        Normal {
            mean: self.excess.mean * nlos_scale,
            variance: self.los_variance + self.excess.variance * nlos_scale * nlos_scale,
        }
    }
}

/// What a mixture makes of one link.
#[derive(Clone, Copy, Debug)]
pub struct Match {
    /// The Gaussian prior that gives the same posterior mean and variance as the mixture does.
    pub stand_in: Normal,
    pub likelihood: f64,
    /// That the link is long by more than its LOS error could be.
    pub nlos_probability: f64,
}

/// A weighted sum of Gaussians.
#[derive(Clone, Debug, Default)]
pub struct Mixture(Vec<Component>);

impl FromIterator<Component> for Mixture {
    fn from_iter<I: IntoIterator<Item = Component>>(components: I) -> Self {
        Self(components.into_iter().collect())
    }
}

impl Mixture {
    pub fn mean_excess_m(&self) -> f64 {
        self.0.iter().map(|component| component.weight * component.excess.mean).sum()
    }

    /// Matches moments, given what everything else says about the link's error.
    pub fn matched(&self, cavity: &Normal, nlos_scale: f64) -> Match {
        let (mut total, mut slope, mut curvature, mut spread, mut nlos) = (0.0, 0.0, 0.0, 0.0, 0.0);
        for component in &self.0 {
            let error = component.error(nlos_scale);
            let precision = 1.0 / (error.variance + cavity.variance);
            let pull = (error.mean - cavity.mean) * precision;
            let exponent = 0.5 * pull * (error.mean - cavity.mean);
            if exponent < NEGLIGIBLE {
                let weight = component.weight * (-exponent).exp() * precision.sqrt();
                total += weight;
                slope += weight * pull;
                curvature += weight * (precision - pull * pull);
                // A plain mean would be all the wild components'.
                spread += weight * error.variance.sqrt().sqrt();
                nlos += if component.is_nlos(nlos_scale, cavity) { weight } else { 0.0 };
            }
        }
        if total <= 0.0 {
            let stand_in = Normal { mean: cavity.mean, variance: cavity.mean.powi(2) };
            return Match { stand_in, likelihood: 1e-30, nlos_probability: 0.0 };
        }
        let slope = slope / total;
        // Between two components the exact match has no positive variance. The mean is matched all the same.
        let widest = cavity.variance + WIDEST_STAND_IN * (spread / total).powi(4);
        let variance =
            (1.0 / (curvature / total + slope * slope).max(1.0 / widest) - cavity.variance).max(1e-4);
        Match {
            stand_in: Normal { mean: cavity.mean + slope * (variance + cavity.variance), variance },
            likelihood: total / std::f64::consts::TAU.sqrt(),
            nlos_probability: nlos / total,
        }
    }
}
