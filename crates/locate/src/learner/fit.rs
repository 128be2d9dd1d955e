//! The places' positions and residuals under the site's present errors.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Place, Sample, place_size};
use crate::site::Site;
use crate::snapshot::Snapshot;
use crate::{Matrix, Vector};

/// In each fit, one place in this many is sought from scratch and the rest only move downhill.
const FRESH_EVERY: usize = 4;
/// A place counts half at this mean weighted squared residual, which only ranges that are far too short reach.
const WILD_MISFIT: f64 = 1.5;

/// One sample, linearised.
pub struct Row {
    pub sample: Sample,
    pub direction: Vector,
    pub length: f64,
    pub residual: f64,
    pub weight: f64,
}

/// One place's rows.
pub struct Block {
    rows: Range<usize>,
    pub covariance: Matrix,
    /// How much the place counts, from 0 to 1.
    pub share: f64,
}

pub struct Fit {
    pub rows: Vec<Row>,
    blocks: Vec<Block>,
}

impl Fit {
    /// Moves each place to where its ranges now put it.
    pub(super) fn of(site: &Site, places: &mut [Place], turn: usize) -> Self {
        let size = place_size(site);
        let cell = |place: &Place| {
            ((place.position.x / size).floor() as i64, (place.position.y / size).floor() as i64)
        };
        let mut crowds = BTreeMap::<_, f64>::new();
        places
            .iter()
            .filter(|place| !place.samples.is_empty())
            .for_each(|place| *crowds.entry(cell(place)).or_default() += 1.0);

        let mut fit = Self { rows: Vec::new(), blocks: Vec::new() };
        let mut spheres = Vec::new();
        let sphere =
            |sample: &Sample| Some(site.sphere(sample.anchor, sample.range_m)?.with_jitter(sample.jitter));
        for (index, place) in places.iter_mut().enumerate() {
            spheres.clear();
            spheres.extend(place.samples.iter().map_while(sphere));
            if spheres.len() < site.layout.dimensions.anchors_needed() {
                continue;
            }
            // Visits to one spot meet the same walls, so together they count once.
            let share = 1.0 / crowds[&cell(place)];
            let snapshot = Snapshot { layout: &site.layout, spheres: &spheres };
            place.position = match (index + turn) % FRESH_EVERY {
                0 => snapshot.solve(Some(place.position)).0,
                _ => snapshot.descend(place.position, 3),
            };
            let mut evidence = site.layout.prior(&place.position);
            let first = fit.rows.len();
            for (sphere, &sample) in spheres.iter().zip(&place.samples) {
                let (length, direction) = site.layout.sight(&sphere.centre, &place.position);
                let residual = sphere.radius - length;
                let weight = sphere.weight(residual);
                evidence.add(&direction, residual, weight);
                fit.rows.push(Row { sample, direction, length, residual, weight });
            }
            let rows = &fit.rows[first..];
            let misfit =
                rows.iter().map(|row| row.weight * row.residual.powi(2)).sum::<f64>() / rows.len() as f64;
            let share = share / (1.0 + (misfit / WILD_MISFIT).powi(4));
            fit.blocks.push(Block { rows: first..fit.rows.len(), covariance: evidence.covariance(), share });
        }
        fit
    }

    pub fn places(&self) -> impl Iterator<Item = (&Block, &[Row])> {
        self.blocks.iter().map(|block| (block, &self.rows[block.rows.clone()]))
    }

    pub fn typical_m(&self) -> f64 {
        (self.rows.iter().map(|row| row.length).sum::<f64>() / self.rows.len() as f64).max(1.0)
    }
}
