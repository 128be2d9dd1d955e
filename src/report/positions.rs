//! Where the fixes go: rows, the live map, the plot and the comparison with the truth.

use std::fmt::Display;

use color_eyre::{Report, Result};
use nanoloc_link::{Notice, Ranging, RangingEvent, Round};

use super::destination::Destination;
use super::digest::{Scene, Spot};
use super::labels::Labels;
use super::live::Watch;
use super::nmea::Sentences;
use super::position_rows::Columns;
use super::rows::Rows;
use super::terminal::{note, warn};
use super::{plot, position_rows};
use crate::formats::anchors::SiteMap;
use crate::formats::log::{self, Record};
use crate::formats::truth::Truth;
use crate::interrupt;
use crate::locate::{Accuracy, AccuracySummary};
use crate::positioning::{LocatedRound, Locator, Observer, Replay, ReplayStatus, ResidualSummary};

/// What a run gives, apart from a live map.
pub struct Outputs {
    pub rows: Option<Rows>,
    pub columns: Columns,
    pub nmea: Option<Sentences>,
    pub observers: Vec<Box<dyn Observer>>,
    pub residuals: Option<Rows>,
    pub plot: Option<Destination>,
    pub truth: Option<Truth>,
    /// Whether to end with a table of how each anchor fits.
    pub anchor_table: bool,
}

pub struct PositionReport {
    outputs: Outputs,
    /// Only if a map or a plot needs it.
    watch: Option<Watch<Scene>>,
    labels: Labels,
    residuals: ResidualSummary,
    accuracy: Accuracy,
    fixes: u64,
}

impl PositionReport {
    pub fn start(outputs: Outputs, locator: &mut Locator, site: &SiteMap, live: bool) -> Result<Self> {
        if outputs.anchor_table
            || outputs.residuals.is_some()
            || outputs.nmea.is_some()
            || !outputs.observers.is_empty()
        {
            locator.keep_residuals();
        }
        let (mut scene, labels) = (Scene::default(), Labels::of(site));
        for anchor in &site.list.anchors {
            scene.anchor(labels.get(&anchor.name), [anchor.position.x, anchor.position.y]);
        }
        let watch =
            (live || outputs.plot.is_some()).then(|| Watch::start("locate", scene, live)).transpose()?;
        Ok(Self {
            outputs,
            watch,
            labels,
            residuals: ResidualSummary::default(),
            accuracy: Accuracy::default(),
            fixes: 0,
        })
    }

    /// Locates on a live network until its stream ends, and writes the raw ranges to `log`.
    pub fn follow_network(
        &mut self,
        ranging: &mut Ranging,
        locator: &mut Locator,
        mut log: Option<&mut Rows>,
    ) -> Result<()> {
        for event in ranging {
            match event? {
                RangingEvent::Notice(notice) => self.tell(notice),
                RangingEvent::Round(round) => {
                    if let Some(log) = log.as_deref_mut() {
                        log::write_round(log, round.time.seconds(), round.asker, &round.ranges)?;
                    }
                    self.solve(round, locator)?;
                }
            }
        }
        Ok(())
    }

    fn solve(&mut self, mut round: Round, locator: &mut Locator) -> Result<()> {
        for (refused, why) in locator.push_round(&round) {
            round.ranges.retain(|&(responder, _)| responder != refused);
            self.warn(why);
        }
        if self.is_watched() {
            let (time_s, tag) = (round.time.seconds(), round.asker.to_string());
            for (responder, outcome) in round.ranges {
                let Some((anchor, _)) = locator.listed_by_address(responder) else { continue };
                self.show_range(time_s, &tag, anchor, outcome.ok().map(|mm| mm.metres()));
            }
        }
        self.collect(locator)?;
        self.flush()
    }

    /// Locates from a log until it ends, or until `check` refuses one of its records.
    pub fn follow_log(
        &mut self,
        mut replay: Replay,
        locator: &mut Locator,
        check: impl Fn(&Record) -> Result<()>,
    ) -> Result<()> {
        loop {
            if interrupt::requested() {
                replay.stop();
            }
            let status = replay.step(locator, |record, taken, locator| {
                check(record)?;
                if taken && self.is_watched() {
                    self.show(record, locator);
                }
                Ok::<_, Report>(())
            })?;
            self.collect(locator)?;
            match status {
                ReplayStatus::Read => {}
                ReplayStatus::Note(note) => self.warn(note),
                ReplayStatus::Idle => self.flush()?,
                ReplayStatus::End => return Ok(()),
            }
        }
    }

    fn tell(&mut self, notice: Notice) {
        self.outputs.observers.iter_mut().for_each(|observer| observer.notice(&notice));
        if notice.is_warning() { self.warn_user(notice) } else { self.note(notice) }
    }

    pub fn note(&self, text: impl Display) {
        match &self.watch {
            Some(watch) => watch.note(text),
            None => note(text),
        }
    }

    fn warn(&mut self, text: impl Display) {
        self.outputs.observers.iter_mut().for_each(|observer| observer.warning(&text.to_string()));
        self.warn_user(text);
    }

    fn warn_user(&self, text: impl Display) {
        match &self.watch {
            Some(watch) => watch.warn(text),
            None => warn(text),
        }
    }

    fn is_watched(&self) -> bool {
        self.watch.is_some() || !self.outputs.observers.is_empty()
    }

    /// Shows a record that the locator has taken.
    fn show(&mut self, record: &Record, locator: &mut Locator) {
        let Some((anchor, position)) = locator.listed(record.anchor) else { return };
        if record.anchor_position.is_some() {
            self.outputs.observers.iter_mut().for_each(|observer| observer.anchor(anchor, Some(position)));
            if let Some(watch) = &self.watch {
                watch.update(|scene| scene.anchor(self.labels.get(anchor), [position.x, position.y]));
            }
        }
        self.show_range(record.time_s, record.tag, anchor, record.distance_m.ok());
    }

    fn show_range(&mut self, time_s: f64, tag: &str, anchor: &str, distance_m: Option<f64>) {
        self.outputs
            .observers
            .iter_mut()
            .for_each(|observer| observer.attempt(time_s, anchor, distance_m.is_some()));
        if let Some(watch) = &self.watch {
            watch.update(|scene| {
                scene.range(time_s, self.labels.get(tag), self.labels.get(anchor), distance_m)
            });
        }
    }

    /// Takes the locator's new fixes and warnings.
    fn collect(&mut self, locator: &mut Locator) -> Result<()> {
        if locator.has_news() {
            locator.take_warnings().into_iter().for_each(|warning| self.warn(warning));
            locator.take_rounds().try_for_each(|round| self.write(&round))?;
        }
        Ok(())
    }

    fn write(&mut self, round: &LocatedRound) -> Result<()> {
        let (tag, fix) = (round.tag, &round.estimate.fix);
        self.fixes += 1;
        if let Some(rows) = &mut self.outputs.rows {
            self.outputs.columns.write(rows, round)?;
        }
        if let Some(remark) = self.outputs.nmea.as_mut().map(|nmea| nmea.write(round)).transpose()?.flatten()
        {
            self.warn(remark);
        }
        if let Some(rows) = &mut self.outputs.residuals {
            position_rows::write_residuals(rows, round)?;
        }
        self.residuals.add(round);
        let real = self.outputs.truth.as_ref().and_then(|truth| truth.at(tag, fix.time_s));
        if let Some(real) = real {
            self.accuracy.add(fix, real.x, real.y, real.z);
        }
        self.outputs.observers.iter_mut().for_each(|observer| observer.round(round, real));
        if let Some(watch) = &self.watch {
            let tag = self.labels.get(tag);
            watch.update(|scene| {
                scene.fix(
                    tag,
                    Spot { time_s: fix.time_s, xy: [fix.x, fix.y], z: fix.z, sigma_m: fix.sigma_m },
                );
                real.inspect(|real| scene.truth(tag, [real.x, real.y]));
            });
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        self.outputs.observers.iter_mut().for_each(|observer| observer.idle());
        self.outputs.nmea.as_mut().map_or(Ok(()), Sentences::flush)?;
        Ok([&mut self.outputs.rows, &mut self.outputs.residuals]
            .into_iter()
            .flatten()
            .try_for_each(Rows::flush)?)
    }

    fn close(&mut self) -> Result<()> {
        let scene = self.watch.take().map(Watch::finish).transpose()?;
        if let Some((file, scene)) = self.outputs.plot.take().zip(scene) {
            file.fill(&plot::map(&scene)?)?;
        }
        self.outputs.observers.drain(..).try_for_each(|observer| observer.finish())?;
        if let Some(remark) = self.outputs.nmea.take().map(Sentences::finish).transpose()?.flatten() {
            warn(remark);
        }
        Ok([self.outputs.residuals.take(), self.outputs.rows.take()]
            .into_iter()
            .flatten()
            .try_for_each(Rows::finish)?)
    }

    /// Keeps what there is so far, and hands back the fault that ended the run.
    pub fn abandon(mut self, fault: Report) -> Report {
        let _ = self.close();
        fault
    }

    pub fn finish(mut self, mut locator: Locator) -> Result<()> {
        locator.finish();
        self.collect(&mut locator).and(self.close())?;
        position_rows::anchor_table(&self.residuals)
            .filter(|_| self.outputs.anchor_table)
            .into_iter()
            .for_each(note);
        match (self.fixes, self.outputs.truth.map(|_| self.accuracy.summary())) {
            (0, _) if locator.rounds() == 0 => warn("no positions: there were no ranges to the anchors"),
            (0, _) => warn(
                "no positions: no tag answered with ranges to enough anchors (2D needs three, and 3D four)",
            ),
            (_, Some(None)) => {
                warn("no fix could be compared with the truth: its tags or its times are not the log's")
            }
            (fixes, Some(Some(summary))) => note(describe(&summary, fixes)),
            (_, None) => {}
        }
        Ok(())
    }
}

fn describe(summary: &AccuracySummary, fixes: u64) -> String {
    let AccuracySummary { count, mean_m, rms_m, median_m, p95_m, max_m, .. } = summary;
    let vertical = summary
        .vertical_mean_m
        .map(|mean_m| format!("\nvertical error: mean {mean_m:.3} m"))
        .unwrap_or_default();
    format!(
        "compared {count} of {fixes} fixes with the truth\n\
         horizontal error: mean {mean_m:.3} m, median {median_m:.3} m, rms {rms_m:.3} m, p95 {p95_m:.3} m, \
         max {max_m:.3} m{vertical}\n\
         within twice sigma_m: {:.1}%",
        100.0 * summary.within_two_sigma
    )
}
