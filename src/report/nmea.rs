//! One tag's fixes as NMEA sentences.

use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::time::SystemTime;

use jiff::Timestamp;

use super::destination::Destination;
use crate::formats::anchors::SiteMap;
use crate::formats::escape::quoted;
use crate::formats::geo::Geo;
use crate::formats::names::key;
use crate::formats::nmea::{self, Epoch};
use crate::positioning::LocatedRound;

/// Times from 2001 to 2096 are Unix time. Others count from some start.
const UNIX_SECONDS: Range<f64> = 1e9..4e9;

pub struct Sentences {
    out: BufWriter<Destination>,
    geo: Geo,
    /// The tag that was asked for, or else the first to have a fix.
    tag: Option<String>,
    /// Whether the user knows that other tags are left out.
    is_choice_known: bool,
    /// For fixes that have no height.
    usual_z: f64,
    /// The Unix time of the run's time 0.
    start_s: Option<f64>,
}

impl Sentences {
    /// Without a known `height_m`, a tag in 2D is taken to be level with the anchors.
    pub fn new(
        out: Destination,
        geo: Geo,
        site: &SiteMap,
        tag: Option<String>,
        height_m: Option<f64>,
    ) -> Self {
        let heights = Vec::from_iter(site.list.anchors.iter().filter_map(|anchor| anchor.position.z));
        let level = heights.iter().sum::<f64>() / heights.len().max(1) as f64;
        Self {
            out: BufWriter::new(out),
            geo,
            is_choice_known: tag.is_some(),
            tag,
            usual_z: height_m.unwrap_or(level),
            start_s: None,
        }
    }

    /// A run without dates is given them as if its first fix were now.
    fn time(&mut self, time_s: f64) -> io::Result<Timestamp> {
        let now_s = || SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
        let start_s = *self
            .start_s
            .get_or_insert_with(|| if UNIX_SECONDS.contains(&time_s) { 0.0 } else { now_s() - time_s });
        Timestamp::from_millisecond(((start_s + time_s) * 1e3).round() as i64)
            .map_err(|_| io::Error::other(format!("the time {time_s} s lies beyond the calendar")))
    }

    /// Writes a round, if it is the tag's. Returns a warning, if there is one.
    pub fn write(&mut self, round: &LocatedRound) -> io::Result<Option<String>> {
        let tag = self.tag.get_or_insert_with(|| round.tag.to_owned());
        if key(tag) != key(round.tag) {
            return Ok((!std::mem::replace(&mut self.is_choice_known, true)).then(|| {
                format!(
                    "NMEA describes one tag, so all but {} are left out; choose another with --from",
                    quoted(tag)
                )
            }));
        }
        let (estimate, fix) = (&round.estimate, &round.estimate.fix);
        let squares = Vec::from_iter(round.residuals().map(|(_, range)| range.residual_m.powi(2)));
        let mut epoch = Epoch::default();
        epoch.time = self.time(fix.time_s)?;
        epoch.position = [fix.x, fix.y, fix.z.unwrap_or(self.usual_z)];
        epoch.velocity = estimate.velocity.map(|velocity| [velocity.x, velocity.y]);
        epoch.covariance = [estimate.covariance.var_x, estimate.covariance.var_y, estimate.covariance.cov_xy];
        (epoch.hdop, epoch.anchors) = (estimate.hdop, fix.anchors);
        epoch.residual_m =
            (!squares.is_empty()).then(|| (squares.iter().sum::<f64>() / squares.len() as f64).sqrt());
        nmea::write(&mut self.out, &self.geo, &epoch).map(|()| None)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// Returns a warning, if there is one.
    pub fn finish(mut self) -> io::Result<Option<String>> {
        self.out.flush()?;
        let missing = self.tag.filter(|_| self.start_s.is_none());
        Ok(missing.map(|tag| format!("no sentences: tag {} had no fix", quoted(&tag))))
    }
}
