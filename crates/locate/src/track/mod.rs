//! Follows one tag. Each round goes through its filter. Now and then a review solves the ranges as a snapshot,
//! learns from that, and checks the filter against it. It uses `filter`, `snapshot`, `model` and `geometry`.

mod learning;
mod link;
mod mirror;
mod odds;
mod offset;
mod path;
mod schedule;
mod uncertainty;

use learning::Learning;
use mirror::MirrorRival;
use offset::OffsetRival;
use path::Path;
use schedule::Schedule;
use uncertainty::Review;

use crate::filter::MOST_LINKS;
use crate::geometry::{Layout, Matrix, Observation, Vector, horizontal, intersections};
use crate::model::SiteModel;
use crate::model::calibration::{Calibration, predict};
use crate::recent::RecentRanges;
use crate::snapshot::{Guess, Problem, Snapshot};
use crate::solution::{Solution, covering};

/// A range that is not of the present round is less sure, as if the tag had this speed in m/s.
const USUAL_SPEED: f64 = 1.0;
/// A link that has left the recent ranges keeps its state for this much longer.
const LINK_GRACE_S: f64 = 2.0;
/// A snapshot contradicts the filter if their squared Mahalanobis distance is more than this.
const CONTRADICTION: f64 = 16.0;
/// The placement prior counts this many times for each coherence interval that a tag travels.
const PLACEMENT_WEIGHT: f64 = 0.5;

/// A tag's ranges at one time, and what they are solved with.
pub struct Epoch<'a> {
    pub layout: &'a Layout,
    pub site: &'a mut SiteModel,
    pub time_s: f64,
    /// Since the tag's last ranges.
    pub elapsed_s: f64,
    /// One for each anchor, with the nearest first if there are many. They are already among the `recent` ones.
    pub ranges: &'a [Observation],
    pub recent: &'a RecentRanges,
    /// An anchor to do without.
    pub left_out: Option<usize>,
}

impl Epoch<'_> {
    fn corrected(&self, seen: &Observation) -> Option<Observation> {
        (Some(seen.anchor) != self.left_out).then(|| self.site.anchors.corrected(seen))
    }
}

/// What is known of a tag while its place is.
#[derive(Clone, Debug)]
struct Followed {
    path: Path,
    schedule: Schedule,
    lasting_covariance: Matrix,
    /// The way to the last snapshot, if that contradicts the filter.
    disputed_way: Option<Vector>,
}

impl Followed {
    fn at(epoch: &Epoch, observations: &[Observation], snapshot: &Snapshot) -> Self {
        Self {
            path: Path::new(epoch.layout, epoch.site, epoch.time_s, observations, snapshot),
            schedule: Schedule::new(snapshot.position),
            lasting_covariance: snapshot.position_covariance(),
            disputed_way: None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Track {
    followed: Option<Followed>,
    learning: Learning,
    mirror: MirrorRival,
    offset: OffsetRival,
}

impl Track {
    /// Forgets where the tag is, but not its calibration.
    pub fn restart(&mut self) {
        *self = Self { learning: std::mem::take(&mut self.learning), ..Self::default() };
    }

    pub fn forget_anchor(&mut self, anchor: usize) {
        self.followed.iter_mut().for_each(|followed| followed.path.drop_links(|link| link.anchor == anchor));
    }

    /// A range's excess over what the calibration expects at a position, and the probability that its link is NLOS.
    pub fn residual(&self, layout: &Layout, seen: &Observation, position: &Vector) -> (f64, Option<f64>) {
        let path = self.followed.as_ref().map(|followed| &followed.path);
        let expected_m =
            predict(layout, &seen.from, position, &path.map(Path::calibration).unwrap_or_default()).range_m;
        (seen.distance_m - expected_m, path.and_then(|path| path.nlos_probability(seen.anchor)))
    }

    pub fn update(&mut self, epoch: &mut Epoch) -> Option<Solution> {
        if !self.advance(epoch) {
            self.restart();
            self.start(epoch);
        }
        let Followed { path, lasting_covariance, disputed_way, .. } = self.followed.as_ref()?;
        Some(Solution {
            position: path.position(epoch.layout),
            velocity: Some(path.velocity()),
            covariance: path.joint_covariance(),
            lasting_covariance: lasting_covariance
                + self.mirror.covariance()
                + covering(&disputed_way.unwrap_or_default()),
            is_ambiguous: self.mirror.is_possible(),
            ..Solution::default()
        })
    }

    /// Returns whether the tag is still followed.
    fn advance(&mut self, epoch: &mut Epoch) -> bool {
        let Some(Followed { path, schedule, .. }) = &mut self.followed else { return false };
        let (layout, needed) = (epoch.layout, epoch.layout.dimensions.anchors_needed());
        let (heard, window_s) = (epoch.recent.at(epoch.time_s).count(), epoch.recent.window_s());
        let ranges: Vec<_> =
            epoch.ranges.iter().filter_map(|seen| epoch.corrected(seen)).take(MOST_LINKS).collect();
        path.predict(epoch.elapsed_s, &epoch.site.noise);
        path.drop_links(|link| link.heard_s < epoch.time_s - window_s - LINK_GRACE_S);
        let is_lost =
            epoch.elapsed_s > window_s && horizontal(&path.covariance()) > layout.cloud.radius().powi(2);
        if !is_lost {
            path.update(layout, epoch.site, epoch.time_s, &ranges);
        }
        if heard >= needed && (is_lost || path.tag_has_jumped(&epoch.site.noise)) || !path.is_finite() {
            if is_lost {
                self.learning.end_interval(epoch.site)
            } else {
                self.learning.discredit(epoch.site)
            }
            return false;
        }
        let (share, drift) = (
            ranges.len() as f64 / heard.clamp(1, MOST_LINKS) as f64,
            epoch.site.noise.decorrelation().per_second,
        );
        if !schedule.advance(share, epoch.elapsed_s, drift, &path.position(layout)) {
            return true;
        }
        let observations = path.observations(layout, &epoch.site.noise, epoch.time_s - window_s);
        let stands = observations.len() < needed || self.review(epoch, &observations);
        if !stands {
            self.learning.discredit(epoch.site);
        }
        stands
    }

    fn start(&mut self, epoch: &mut Epoch) -> Option<()> {
        let (layout, white) = (epoch.layout, epoch.site.noise.measured_variance());
        let aged = |(age_s, seen): (f64, &Observation)| {
            Some(Observation { variance: white + (USUAL_SPEED * age_s).powi(2), ..epoch.corrected(seen)? })
        };
        let observations: Vec<_> = epoch.recent.at(epoch.time_s).filter_map(aged).take(MOST_LINKS).collect();
        if observations.len() < layout.dimensions.anchors_needed() {
            return None;
        }
        let (cavity, middle) = (self.learning.cavity(layout, epoch.site), layout.middle(&observations));
        let problem = Problem::new(layout, epoch.site, &observations, &cavity);
        let guesses = intersections(layout, &observations, cavity.mean.x)
            .map(|position| Guess { position, variance: 1.0 });
        let guesses =
            guesses.into_iter().chain([Guess { position: middle.centre, variance: middle.radius().powi(2) }]);
        let first = Snapshot::best(
            guesses.map(|guess| problem.attempt(guess, cavity.mean.x)).filter(Snapshot::is_finite),
        )?;
        let guess = Guess { position: first.position, variance: first.position_covariance().trace() };
        let snapshot = self.learning.solve(layout, epoch.site, &observations, guess).unwrap_or(first);
        self.followed = Some(Followed::at(epoch, &observations, &snapshot));
        let cavity = self.learning.cavity(layout, epoch.site);
        self.seek_rivals(epoch, &observations, &cavity, &snapshot);
        Some(())
    }

    /// Returns whether the filter stands.
    fn review(&mut self, epoch: &mut Epoch, observations: &[Observation]) -> bool {
        let Some(Followed { path, schedule, lasting_covariance, disputed_way }) = &mut self.followed else {
            return false;
        };
        let (layout, position, covariance) = (epoch.layout, path.position(epoch.layout), path.covariance());
        let guess = Guess { position, variance: (covariance + *lasting_covariance).trace() };
        let snapshot = match self.learning.solve(layout, epoch.site, observations, guess) {
            Some(snapshot) if snapshot.separation(&position, &covariance) <= CONTRADICTION => snapshot,
            other => {
                *disputed_way = other.map(|snapshot| snapshot.position - position);
                return !schedule.contradict();
            }
        };
        *disputed_way = None;

        let (cavity, calibration) =
            (self.learning.cavity(layout, epoch.site), self.learning.posterior(layout, epoch.site));
        path.recalibrate(layout, calibration.mean, &snapshot.sensitivity());
        let position = path.position(layout);
        let errors = epoch.site.regimes.mixture();
        *lasting_covariance =
            Review { observations, snapshot: &snapshot, errors, cavity: &cavity, calibration: &calibration }
                .lasting_covariance(layout, &position);
        path.place(
            layout,
            &epoch.site.placement,
            lasting_covariance,
            PLACEMENT_WEIGHT * schedule.confirm(position),
        );
        let is_over = schedule.end_interval(position, path.share_jumped());
        if is_over {
            path.start_interval();
        }
        self.seek_rivals(epoch, observations, &cavity, &snapshot);
        if is_over {
            self.learning.end_interval(epoch.site);
            self.mirror.end_interval();
            self.offset.end_interval();
        }
        true
    }

    fn seek_rivals(
        &mut self,
        epoch: &mut Epoch,
        observations: &[Observation],
        cavity: &Calibration,
        leader: &Snapshot,
    ) {
        let site = &*epoch.site;
        let problem = Problem::new(epoch.layout, site, observations, cavity);
        if let Some((snapshot, found)) = site
            .is_learning
            .then(|| self.offset.seek(&problem, site.regimes.prior_mixture(), leader))
            .flatten()
        {
            self.learning.assume_uncalibrated(epoch.site, found);
            (self.mirror, self.followed) =
                (MirrorRival::default(), Some(Followed::at(epoch, observations, &snapshot)));
        } else if let Some(snapshot) = self.mirror.seek(&problem, leader) {
            self.followed = Some(Followed::at(epoch, observations, &snapshot));
        } else if !self.mirror.is_possible() {
            self.learning.learn_placement(epoch.site, leader.log_odds_in_room);
        }
    }
}
