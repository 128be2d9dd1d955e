//! A multivariate Gaussian for each motion model, whose size changes as links come and go.

use super::per_model::PerModel;

/// One value for each state.
pub type Column = Vec<PerModel>;

#[derive(Clone, Debug, Default)]
pub struct Gaussians {
    pub mean: Column,
    /// The lower triangle, row by row.
    covariance: Vec<PerModel>,
    /// The covariance of each state with whatever was last projected.
    gain: Column,
}

#[inline]
fn cell(a: usize, b: usize) -> usize {
    let (row, column) = (a.max(b), a.min(b));
    row * (row + 1) / 2 + column
}

/// Visits each covariance, with the entries that a column has for its two states.
#[inline]
fn for_each_cell(
    mut cells: &mut [PerModel],
    column: &[PerModel],
    factor: PerModel,
    visit: impl Fn(&mut PerModel, PerModel),
) {
    for (length, &of_row) in (1..).zip(column) {
        let (row, rest) = cells.split_at_mut(length);
        let of_row = of_row * factor;
        row.iter_mut().zip(column).for_each(|(cell, &of_column)| visit(cell, of_row * of_column));
        cells = rest;
    }
}

impl Gaussians {
    #[inline]
    pub fn at(&self, a: usize, b: usize) -> PerModel {
        self.covariance[cell(a, b)]
    }

    #[inline]
    pub fn add(&mut self, a: usize, b: usize, value: PerModel) {
        self.covariance[cell(a, b)] += value;
    }

    /// Adds a state that is independent of the others.
    pub fn push(&mut self, mean: f64, variance: PerModel) {
        self.covariance.extend(self.mean.iter().map(|_| PerModel::default()).chain([variance]));
        self.mean.push(mean.into());
        self.gain.push(PerModel::default());
    }

    /// Marginalises a state out.
    pub fn remove(&mut self, state: usize) {
        for other in (0..self.mean.len()).rev() {
            self.covariance.remove(cell(state, other));
        }
        self.mean.remove(state);
        self.gain.pop();
    }

    /// Makes a state independent of the others.
    pub fn reset(&mut self, state: usize, mean: f64, variance: f64) {
        (0..self.mean.len()).for_each(|other| self.covariance[cell(state, other)] = PerModel::default());
        self.covariance[cell(state, state)] = variance.into();
        self.mean[state] = mean.into();
    }

    /// Adds a multiple of one state to another.
    pub fn shear(&mut self, to: usize, from: usize, factor: PerModel) {
        self.mean[to] = self.mean[to] + factor * self.mean[from];
        for other in 0..self.mean.len() {
            self.add(to, other, factor * self.at(from, other));
        }
        self.add(to, to, factor * self.at(from, to));
    }

    /// Multiplies each state by a factor.
    pub fn scale(&mut self, factor: impl Fn(usize) -> PerModel) {
        for (state, (mean, slot)) in self.mean.iter_mut().zip(&mut self.gain).enumerate() {
            *slot = factor(state);
            *mean = *mean * *slot;
        }
        for_each_cell(&mut self.covariance, &self.gain, 1.0.into(), |cell, product| *cell = *cell * product);
    }

    /// The mean and variance of a weighted sum of states. [`Self::correct`] then acts along that sum.
    #[inline]
    pub fn project(&mut self, terms: &[(usize, f64)]) -> (PerModel, PerModel) {
        self.gain.fill(PerModel::default());
        for &(state, weight) in terms {
            let (before, after) = self.gain.split_at_mut(state);
            before
                .iter_mut()
                .zip(&self.covariance[cell(state, 0)..])
                .for_each(|(gain, &cell)| *gain += cell * weight);
            let mut index = cell(state, state);
            for (row, gain) in (state + 1..).zip(after) {
                *gain += self.covariance[index] * weight;
                index += row;
            }
        }
        let sum = |column: &Column| {
            terms.iter().fold(PerModel::default(), |sum, &(state, weight)| sum + column[state] * weight)
        };
        (sum(&self.mean), sum(&self.gain))
    }

    /// Moves the mean by `step` times the gain, and takes `shrink` times its outer product from the covariance.
    #[inline]
    pub fn correct(&mut self, step: PerModel, shrink: Option<PerModel>) {
        self.mean.iter_mut().zip(&self.gain).for_each(|(mean, &gain)| *mean += step * gain);
        if let Some(shrink) = shrink {
            for_each_cell(&mut self.covariance, &self.gain, shrink, |cell, product| *cell = *cell - product);
        }
    }

    /// Gives each model the moments of a mixture of itself and, with its share, all the models by their weights.
    pub fn mix(&mut self, weights: PerModel, shares: PerModel) {
        for (mean, apart) in self.mean.iter_mut().zip(&mut self.gain) {
            *apart = *mean - (*mean * weights).sum();
            *mean = *mean - shares * *apart;
        }
        let kept = PerModel::from(1.0) - shares;
        for_each_cell(&mut self.covariance, &self.gain, 1.0.into(), |cell, spread| {
            let all = ((*cell + spread) * weights).sum();
            *cell = kept * *cell + shares * (kept * spread + all);
        });
    }
}
