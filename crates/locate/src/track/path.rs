//! One tag's filter, and the steps by which it takes a round of ranges.

use nalgebra::Matrix6;

use super::link::Link;
use crate::filter::{Filter, MOST_LINKS, Measurement};
use crate::geometry::{Layout, Matrix, Observation, Vector, horizontal};
use crate::model::SiteModel;
use crate::model::calibration::predict;
use crate::model::mixture::{Normal, nlos_scale};
use crate::model::noise::Noise;
use crate::model::placement::Placement;
use crate::snapshot::Snapshot;

/// The most times that a round is linearised, which matters only when the tag has gone far since the last.
const MOST_LINEARISATIONS: usize = 5;

/// Each round moves a stand-in this share of the way to its match.
const DAMPING: f64 = 0.5;
/// A link that the others cannot check is matched as if they knew its error to this many times its prior's variance.
const UNCHECKED: f64 = 30.0;
/// Links' errors jump at once by chance no more often than this, or it is the tag that has jumped.
const COINCIDENCE: f64 = 1e-3;

/// A range on its way through the filter.
#[derive(Clone, Copy)]
struct Pending {
    measurement: Measurement,
    distance_m: f64,
    /// Whether it is the first of its link's present error, and so cannot be an outlier.
    is_first: bool,
    innovation: Normal,
    outlier_probability: f64,
}

#[derive(Clone, Debug)]
pub struct Path {
    filter: Filter,
    /// In the filter's order.
    links: Vec<Link>,
    /// The calibration that the links' errors are counted from.
    calibration: Vector,
}

impl Path {
    /// Starts at the solution of some ranges.
    pub fn new(
        layout: &Layout,
        site: &SiteModel,
        time_s: f64,
        observations: &[Observation],
        snapshot: &Snapshot,
    ) -> Self {
        let unknown = 100.0 * (snapshot.position_covariance().trace() + site.noise.variance());
        let filter = Filter::new(layout.axes(), &snapshot.position, unknown);
        let mut path = Self { filter, links: Vec::new(), calibration: snapshot.calibration.mean };
        for (index, (seen, fit)) in observations.iter().zip(&snapshot.links).enumerate() {
            path.links.push(Link::new(seen.anchor, seen.from, time_s));
            path.filter.add_link(fit.stand_in);
            let range = path.linearised(
                layout,
                index,
                seen.distance_m,
                &snapshot.position,
                seen.variance + site.noise.variance(),
            );
            path.filter.update(&range, |_| 0.0);
            let residual_m = seen.distance_m - path.expected_m(layout, index, &snapshot.position);
            path.links[index].average(residual_m, 0.0);
            path.links[index].nlos_probability =
                site.regimes.mixture().matched(&fit.cavity, fit.nlos_scale).nlos_probability;
        }
        path
    }

    pub fn position(&self, layout: &Layout) -> Vector {
        let mut position = self.filter.position();
        if layout.axes() == 2 {
            position.z = layout.level;
        }
        position
    }

    pub fn velocity(&self) -> Vector {
        self.filter.velocity()
    }

    pub fn covariance(&self) -> Matrix {
        self.filter.position_covariance()
    }

    /// Of the position and the velocity.
    pub fn joint_covariance(&self) -> Matrix6<f64> {
        self.filter.covariance()
    }

    pub fn calibration(&self) -> Vector {
        self.calibration
    }

    pub fn nlos_probability(&self, anchor: usize) -> Option<f64> {
        self.links.iter().find(|link| link.anchor == anchor).map(|link| link.nlos_probability)
    }

    fn expected_m(&self, layout: &Layout, link: usize, position: &Vector) -> f64 {
        predict(layout, &self.links[link].from, position, &self.calibration).range_m
    }

    fn linearised(
        &self,
        layout: &Layout,
        link: usize,
        distance_m: f64,
        at: &Vector,
        variance: f64,
    ) -> Measurement {
        let expected = predict(layout, &self.links[link].from, at, &self.calibration);
        let value = distance_m - expected.range_m + expected.by_position.dot(at);
        Measurement { link, jacobian: expected.by_position, value, variance }
    }

    /// Drops the links that meet a condition.
    pub fn drop_links(&mut self, condition: impl Fn(&Link) -> bool) {
        while let Some(index) = self.links.iter().position(&condition) {
            self.links.remove(index);
            self.filter.remove_link(index);
        }
    }

    pub fn predict(&mut self, elapsed_s: f64, noise: &Noise) {
        self.filter.predict(elapsed_s, noise.decorrelation());
    }

    /// Takes a round of at most [`MOST_LINKS`] ranges, one for each anchor.
    pub fn update(&mut self, layout: &Layout, site: &mut SiteModel, time_s: f64, round: &[Observation]) {
        self.make_room(round);
        let mut at = self.position(layout);
        let mut pending: Vec<_> =
            round.iter().map(|seen| self.prepare(layout, site, time_s, seen, &at)).collect();
        // An outlier is best seen once the other ranges have placed the tag.
        let surprise = |range: &Pending| range.innovation.mean.powi(2) / range.innovation.variance;
        pending.sort_unstable_by(|a, b| surprise(a).total_cmp(&surprise(b)));

        // A range departs from its tangent by the square of the step over twice the distance.
        let nearest_m =
            round.iter().map(|seen| (seen.from - at).norm_squared()).fold(f64::MAX, f64::min).sqrt();
        let greatest_square = nearest_m * site.noise.variance().sqrt();
        let before =
            (2.0 * self.filter.widest_position_variance() > greatest_square).then(|| self.filter.clone());
        for attempt in 1.. {
            self.take(&mut pending, &site.noise);
            let step = self.position(layout) - at;
            at += step;
            let Some(before) = before
                .as_ref()
                .filter(|_| attempt < MOST_LINEARISATIONS && step.norm_squared() > greatest_square)
            else {
                break;
            };
            self.filter.clone_from(before);
            for Pending { measurement: range, distance_m, .. } in &mut pending {
                *range = self.linearised(layout, range.link, *distance_m, &at, range.variance);
            }
        }

        let speed = self.velocity().norm();
        for range in pending.iter().filter(|range| !range.is_first) {
            let noise = site.is_learning.then_some(&mut site.noise);
            self.links[range.measurement.link].learn(
                &range.innovation,
                range.measurement.variance,
                range.outlier_probability,
                speed,
                noise,
            );
        }
        self.match_stand_ins(site);
        let position = self.position(layout);
        for range in &pending {
            let residual_m = range.distance_m - self.expected_m(layout, range.measurement.link, &position);
            self.links[range.measurement.link].average(residual_m, range.measurement.variance);
        }
    }

    /// Drops the links that have been silent longest, until those of a round fit.
    fn make_room(&mut self, round: &[Observation]) {
        if self.links.len() + round.len() <= MOST_LINKS {
            return;
        }
        let is_absent = |link: &&Link| round.iter().all(|seen| seen.anchor != link.anchor);
        while self.links.iter().filter(is_absent).count() + round.len() > MOST_LINKS {
            let oldest = self.links.iter().filter(is_absent).min_by(|a, b| a.heard_s.total_cmp(&b.heard_s));
            let anchor = oldest.map(|link| link.anchor);
            self.drop_links(|link| Some(link.anchor) == anchor);
        }
    }

    /// Finds or adds a range's link, and draws the link's error anew if it has jumped.
    fn prepare(
        &mut self,
        layout: &Layout,
        site: &SiteModel,
        time_s: f64,
        seen: &Observation,
        at: &Vector,
    ) -> Pending {
        let known = self.links.iter().position(|link| link.anchor == seen.anchor);
        let index = known.unwrap_or_else(|| {
            self.links.push(Link::new(seen.anchor, seen.from, time_s));
            self.filter.add_link(Normal { mean: 0.0, variance: site.noise.variance() });
            self.links.len() - 1
        });
        let measurement = self.linearised(
            layout,
            index,
            seen.distance_m,
            at,
            self.links[index].white_variance(&site.noise),
        );
        let innovation = self.filter.innovation(&measurement);
        let link = &mut self.links[index];
        (link.heard_s, link.anchor_nlos_factor) = (time_s, seen.nlos_factor);
        link.nlos_scale = nlos_scale((seen.from - at).norm(), link.nlos_factor());
        let is_first = known.is_none() || link.take_jump(&innovation, &site.noise);
        if is_first {
            let spread =
                measurement.jacobian.dot(&(self.filter.position_covariance() * measurement.jacobian));
            let cavity = Normal {
                mean: measurement.value - measurement.jacobian.dot(at),
                variance: spread + measurement.variance,
            };
            self.filter.redraw_link(index, site.regimes.mixture().matched(&cavity, link.nlos_scale).stand_in);
        }
        Pending { measurement, distance_m: seen.distance_m, is_first, innovation, outlier_probability: 0.0 }
    }

    fn take(&mut self, pending: &mut [Pending], noise: &Noise) {
        for range in pending {
            let odds = if range.is_first {
                0.0
            } else {
                noise.jump_probability() / (1.0 - noise.jump_probability())
            };
            (range.innovation, range.outlier_probability) = self
                .filter
                .update(&range.measurement, |innovation_m| odds * noise.jump_density(innovation_m));
        }
    }

    /// One sweep of expectation propagation.
    fn match_stand_ins(&mut self, site: &SiteModel) {
        for (index, link) in self.links.iter_mut().enumerate() {
            let stand_in = self.filter.stand_in(index);
            let cavity = self.filter.cavity(index).unwrap_or(stand_in.widened(UNCHECKED * stand_in.variance));
            let matched = site.regimes.mixture().matched(&cavity, link.nlos_scale);
            self.filter.exchange_stand_in(index, stand_in.towards(&matched.stand_in, DAMPING));
            link.nlos_probability = matched.nlos_probability;
        }
    }

    /// The ranges that the links heard since some time would have now, with most of their white noise averaged out.
    pub fn observations(&self, layout: &Layout, noise: &Noise, since_s: f64) -> Vec<Observation> {
        let position = self.position(layout);
        let fresh = self.links.iter().enumerate().filter(|(_, link)| link.heard_s >= since_s);
        let observation = |(index, link): (usize, &Link)| {
            let residual = link.residual(noise);
            let distance_m = self.expected_m(layout, index, &position) + residual.mean;
            Observation {
                anchor: link.anchor,
                from: link.from,
                distance_m,
                variance: residual.variance,
                nlos_factor: link.nlos_factor(),
            }
        };
        fresh.map(observation).collect()
    }

    /// Applies a share of the placement prior.
    pub fn place(&mut self, layout: &Layout, placement: &Placement, lasting_covariance: &Matrix, share: f64) {
        let (outside_m, outwards) = layout.outside(&self.position(layout));
        let variance = outwards.dot(&((self.covariance() + lasting_covariance) * outwards));
        let pull = placement.pull(&Normal { mean: outside_m, variance }, layout.cloud.radius());
        self.filter.pull(&outwards, pull.slope * share);
    }

    /// Whether so many links' errors have jumped at once that it must be the tag that has.
    pub fn tag_has_jumped(&self, noise: &Noise) -> bool {
        let jumped = self.links.iter().filter(|link| link.has_just_jumped()).count();
        2 * jumped >= self.links.len() && (2.0 * noise.jump_probability()).powi(jumped as i32) < COINCIDENCE
    }

    /// The share of the links whose errors have jumped in this coherence interval.
    pub fn share_jumped(&self) -> f64 {
        self.links.iter().filter(|link| link.has_jumped_in_interval()).count() as f64
            / self.links.len() as f64
    }

    pub fn start_interval(&mut self) {
        self.links.iter_mut().for_each(Link::start_interval);
    }

    /// Adopts a new calibration, and moves the tag with it. The links' errors change so that every range is expected as before.
    pub fn recalibrate(&mut self, layout: &Layout, calibration: Vector, sensitivity: &Matrix) {
        let (before, way) = (self.position(layout), sensitivity * (calibration - self.calibration));
        let changes = self.links.iter_mut().map(|link| {
            let old_m = predict(layout, &link.from, &before, &self.calibration).range_m;
            let change_m = old_m - predict(layout, &link.from, &(before + way), &calibration).range_m;
            link.shift_residual(change_m);
            change_m
        });
        self.filter.shift(&way, changes);
        self.calibration = calibration;
    }

    pub fn is_finite(&self) -> bool {
        (self.filter.position().sum() + horizontal(&self.covariance())).is_finite()
    }
}
