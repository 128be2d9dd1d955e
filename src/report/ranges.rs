//! Where ranges go: rows, the live table and the plot.

use std::time::{Duration, Instant};

use color_eyre::Result;
use nanoloc_link::{Limit, Ranging, RangingEvent, Round, Time};
use nanoloc_protocol::Cause;

use super::destination::Destination;
use super::digest::RangeStats;
use super::live::Watch;
use super::plot;
use super::rows::Rows;
use super::terminal::warn;
use crate::formats::log::{self, LogReader, Record};
use crate::interrupt;
use crate::positioning::read_records;
use crate::vendor::{VendorDemo, VendorEvent};

/// How soon Ctrl-C is noticed while the vendor's demo prints nothing.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

pub struct RangeReport {
    rows: Option<Rows>,
    plot: Option<Destination>,
    watch: Watch<RangeStats>,
    /// Statistics cost time, so they are kept only for a live table or a plot.
    keeps_stats: bool,
    explained: Vec<Cause>,
}

impl RangeReport {
    pub fn start(rows: Option<Rows>, plot: Option<Destination>, live: bool) -> Result<Self> {
        let watch = Watch::start("range", RangeStats::default(), live)?;
        Ok(Self { keeps_stats: live || plot.is_some(), rows, plot, watch, explained: Vec::new() })
    }

    pub fn follow_network(&mut self, ranging: &mut Ranging) -> Result<()> {
        for event in ranging {
            match event? {
                RangingEvent::Round(round) => self.take_round(&round)?,
                RangingEvent::Notice(notice) if notice.is_warning() => self.watch.warn(notice),
                RangingEvent::Notice(notice) => self.watch.note(notice),
            }
        }
        Ok(())
    }

    /// The demo's lines name no tag, and some no anchor. Returns how many of them were damaged.
    pub fn follow_vendor_demo(
        &mut self,
        demo: &mut VendorDemo,
        limit: Limit,
        tag: &str,
        unnamed_anchor: &str,
    ) -> Result<u64> {
        let (started, mut progress, mut damaged) = (Instant::now(), limit.start(Time::ZERO), 0);
        while !progress.is_over(Time::ZERO + started.elapsed()) && !interrupt::requested() {
            match demo.poll(POLL_INTERVAL)? {
                Some(VendorEvent::Range(time, range)) => {
                    let anchor = range.anchor.as_deref().unwrap_or(unnamed_anchor);
                    let (time_s, distance_m) = (time.seconds(), range.distance_m);
                    self.take(&Record { time_s, tag, anchor, distance_m, anchor_position: None })?;
                    self.flush()?;
                    progress.count();
                }
                Some(VendorEvent::Remark(text)) => self.watch.note(format_args!("the board says: {text}")),
                Some(VendorEvent::Notice(notice)) => self.watch.note(notice),
                Some(VendorEvent::Damaged) => damaged += 1,
                None => {}
            }
        }
        Ok(damaged)
    }

    /// The limit counts rounds, and its duration is in the log's own time.
    pub fn follow_log(&mut self, log: &mut LogReader, limit: Limit) -> Result<()> {
        let mut progress = limit.start(Time::ZERO);
        let (mut start_s, mut round) = (None, (f64::NAN, String::new()));
        read_records(log, warn, |record| {
            let Some(record) = record else { return self.flush().map(|()| true) };
            if (record.time_s, record.tag) != (round.0, &round.1) {
                let elapsed =
                    Duration::try_from_secs_f64(record.time_s - *start_s.get_or_insert(record.time_s));
                if progress.is_over(Time::ZERO + elapsed.unwrap_or_default()) {
                    return Ok(false);
                }
                progress.count();
                round.0 = record.time_s;
                record.tag.clone_into(&mut round.1);
            }
            self.take(&record).map(|()| true)
        })
    }

    pub fn finish(self) -> Result<()> {
        let stats = self.watch.finish()?;
        if let Some(file) = self.plot {
            file.fill(&plot::ranges(&stats)?)?;
        }
        Ok(self.rows.map_or(Ok(()), Rows::finish)?)
    }

    fn take(&mut self, record: &Record) -> Result<()> {
        if self.keeps_stats {
            self.watch
                .update(|stats| stats.record(record.time_s, record.tag, record.anchor, record.distance_m));
        }
        Ok(self.rows.as_mut().map_or(Ok(()), |rows| log::write(rows, record))?)
    }

    fn take_round(&mut self, round: &Round) -> Result<()> {
        if self.keeps_stats {
            self.watch.update(|stats| stats.record_round(round));
        }
        if let Some(rows) = &mut self.rows {
            log::write_round(rows, round.time.seconds(), round.asker, &round.ranges)?;
        }
        // Each cause that the user can do something about is explained once.
        for &(responder, outcome) in &round.ranges {
            if let Err(cause @ (Cause::StockPeer | Cause::Unsupported | Cause::RadioFault)) = outcome
                && !self.explained.contains(&cause)
            {
                self.explained.push(cause);
                self.watch.warn(format_args!("{} to {responder}: {}", round.asker, cause.meaning()));
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(self.rows.as_mut().map_or(Ok(()), Rows::flush)?)
    }
}
