//! Where frames go, from the air or from a capture: through a filter to a capture, rows and a listing.

mod listing;

use std::io::{self, Read};
use std::time::Duration;

use color_eyre::eyre::eyre;
use color_eyre::{Report, Result};
use nanoloc_formats::capture::{self, Frame};
use nanoloc_link::{Limit, Notice, Progress, Time};

use super::destination::{Destination, check_stdout_is_read};
use super::rows::Rows;
use crate::demo::sniff::{Filter, Heard, Sniffer, Traffic};
use crate::interrupt;
pub use listing::{COLUMNS, Listing, write_row};

const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Each frame that is kept goes to all of these.
pub struct Sinks {
    pub capture: Option<capture::Writer<Destination>>,
    pub rows: Option<Rows>,
    pub listing: Option<Listing<Destination>>,
    /// Whether the capture or the listing is on standard output, whose reader may leave while the air is quiet.
    pub use_stdout: bool,
}

/// What the user may want to know while listening.
pub enum Trouble {
    /// Frames have begun to be dropped.
    FirstDrop,
    Link(Notice),
}

pub struct FrameReport {
    filter: Filter,
    sinks: Sinks,
    kept: u64,
    /// Frames lost since the last that was kept.
    lost: u64,
    patience: Option<Duration>,
}

impl FrameReport {
    pub fn new(filter: Filter, sinks: Sinks) -> Self {
        Self { filter, sinks, kept: 0, lost: 0, patience: None }
    }

    /// Has listening fail if no frame is kept for this long, beyond the time in which the traffic repeats.
    pub(crate) fn with_patience(self, patience: Option<Duration>) -> Self {
        Self { patience, ..self }
    }

    /// Listens to the limit or to Ctrl-C, and returns how many frames were kept.
    pub fn follow_air(
        mut self,
        sniffer: &mut Sniffer,
        mut traffic: Option<Traffic>,
        mut progress: Progress,
        mut tell: impl FnMut(Trouble),
    ) -> Result<u64> {
        let (mut time, mut has_dropped) = (Time::ZERO, false);
        let mut last_kept = (self.kept, sniffer.client().time());
        let patience =
            self.patience.map(|time| time + traffic.as_ref().map_or(Duration::ZERO, Traffic::period));
        while !interrupt::requested() && !progress.is_over(time) {
            if !sniffer.client().has_event() {
                self.flush()?;
                if self.sinks.use_stdout {
                    check_stdout_is_read()?;
                }
                time = sniffer.client().time();
                traffic.iter_mut().try_for_each(Traffic::poll)?;
            }
            if self.kept != last_kept.0 {
                last_kept = (self.kept, time);
            } else if patience.is_some_and(|patience| time.since(last_kept.1) > patience) {
                self.flush()?;
                return Err(self.nothing_comes(time.since(last_kept.1)));
            }
            match sniffer.poll(POLL_INTERVAL)? {
                Some(Heard::Frame(frame)) => {
                    time = Time::ZERO + frame.time;
                    if frame.dropped_before > 0 && !std::mem::replace(&mut has_dropped, true) {
                        tell(Trouble::FirstDrop);
                    }
                    self.take(frame, &mut progress)?;
                }
                Some(Heard::Notice(notice)) => tell(Trouble::Link(notice)),
                None => {}
            }
        }
        self.flush()?;
        Ok(self.kept)
    }

    fn nothing_comes(&self, silence: Duration) -> Report {
        let (what, advice) = if self.filter == Filter::default() {
            ("been heard", "give the site a node that sends, in reach and on the sniffer's radio settings")
        } else {
            ("matched the filters", "leave the filters out to see what the site sends")
        };
        eyre!("no frame has {what} for {} s; {advice}, or give --duration to wait longer", silence.as_secs())
    }

    /// Reads a capture, with payloads cut to `snap` bytes, and returns how many frames it says were dropped. The
    /// limit's duration starts at its first frame. Output is not held back for an input that `may_wait`.
    pub fn follow_capture(
        mut self,
        reader: &mut capture::Reader<impl Read>,
        limit: Limit,
        snap: u8,
        may_wait: bool,
    ) -> Result<u64> {
        let (mut progress, mut dropped) = (None, 0u64);
        while !interrupt::requested()
            && let Some(mut frame) = reader.next_frame()?
        {
            let time = Time::ZERO + frame.time;
            let progress = progress.get_or_insert(limit.start(time));
            frame.payload.truncate(snap.into());
            dropped = dropped.saturating_add(frame.dropped_before);
            self.take(frame, progress)?;
            if progress.is_over(time) {
                break;
            }
            if may_wait {
                self.flush()?;
            }
        }
        self.flush()?;
        Ok(dropped)
    }

    fn take(&mut self, mut frame: Frame, progress: &mut Progress) -> io::Result<()> {
        self.lost = self.lost.saturating_add(frame.dropped_before);
        if progress.is_over(Time::ZERO + frame.time) || !self.filter.matches(&frame) {
            return Ok(());
        }
        frame.dropped_before = std::mem::take(&mut self.lost);
        self.kept += 1;
        progress.count();
        let Sinks { capture, rows, listing, .. } = &mut self.sinks;
        capture.iter_mut().try_for_each(|capture| capture.write(&frame))?;
        rows.iter_mut().try_for_each(|rows| write_row(rows, &frame))?;
        listing.iter_mut().try_for_each(|listing| listing.write(&frame))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sinks.rows.iter_mut().try_for_each(Rows::flush)?;
        self.sinks.listing.iter_mut().try_for_each(Listing::flush)
    }
}
