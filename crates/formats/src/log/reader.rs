//! Reading a range log as a stream.

use std::time::{Duration, Instant};

use super::merge::{Merge, TooLarge};
use super::options::{Hints, LogOptions};
use super::record::Record;
use super::rows::Rows;
use crate::error::Error;
use crate::faults::{Fault, Faults};
use crate::foreign::Firmware;
use crate::limits::MAX_MERGED_RANGES;
use crate::table::LineKind;
use crate::text::{Lines, Next, Source};

/// After this many lines without a record the caller gets a turn, and can see that it has been told to stop.
const LINES_PER_TURN: u32 = 1024;

/// What reading a log yields.
#[derive(Debug, PartialEq)]
pub enum Event<'a> {
    /// The next measurement.
    Range(Record<'a>),
    /// The header came again, as where `cat` has joined two logs.
    Seam,
    /// Something that the user should know, such as a skipped row.
    Note(String),
    /// The source has nothing more for now: the time to flush output.
    Idle {
        /// Whether part of a line has arrived.
        mid_line: bool,
    },
}

/// What came of reading on.
enum Progress {
    Line(LineKind),
    Idle,
    End,
}

/// Reads a log in constant memory; the rows of a table cost no allocation.
pub struct LogReader {
    lines: Lines,
    rows: Rows,
    faults: Faults,
    merge: Option<Merge>,
    /// Whether the current line waits for those below it.
    is_undecided: bool,
    /// Since when a pipe has been waited for, for such lines.
    sampling_since: Option<Instant>,
    records: u64,
    /// Records that the caller had no use for.
    rejected: u64,
    /// Whether there are no more lines to read.
    exhausted: bool,
    ended: bool,
    is_stream: bool,
}

impl LogReader {
    /// Starts reading; the format is recognised from the content.
    pub fn new(source: Source, options: LogOptions) -> Self {
        Self::with_hints(source, options, Hints::default())
    }

    /// Like [`new`](Self::new), for a caller that knows more about the log.
    pub fn with_hints(source: Source, options: LogOptions, hints: Hints) -> Self {
        Self {
            is_stream: source.is_stream,
            faults: Faults::new(&source.name, options.file.strict),
            lines: Lines::new(source, options.file.encoding),
            rows: Rows::new(options, hints),
            merge: None,
            is_undecided: false,
            sampling_since: None,
            records: 0,
            rejected: 0,
            exhausted: false,
            ended: false,
        }
    }

    /// Has files for each anchor that were joined by `cat` come out in order of time. Only such a log is held in
    /// memory, but any log's records are held until its third anchor. Call it before the first event.
    pub fn merge_by_time(&mut self) {
        self.merge = Some(Merge::new());
    }

    /// Reads a file up to its first record, so that one which is no log fails before anything is written. On a
    /// stream it stops early rather than wait.
    pub fn recognise(&mut self) -> Result<(), Error> {
        let mut lines = 0;
        while self.is_waiting() && (lines < LINES_PER_TURN || !self.is_stream) {
            lines = lines.saturating_add(1);
            if let Progress::Idle = self.read_on()? {
                break;
            }
        }
        Ok(())
    }

    /// Whether a record has been found.
    pub fn has_begun(&self) -> bool {
        self.rows.has_begun()
    }

    /// Whether the source has yet to give a record, or to end.
    pub fn is_waiting(&self) -> bool {
        !self.has_begun() && !self.exhausted
    }

    /// Whether the source is a pipe or a device, whose lines may arrive as they are measured.
    pub fn is_stream(&self) -> bool {
        self.is_stream
    }

    /// One line that says how the log has been understood so far, if that took any guessing.
    pub fn understanding(&self) -> Option<String> {
        self.faults.understanding(&self.rows.guesses())
    }

    /// The next event, or `None` at the end.
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>, Error> {
        for _ in 0..LINES_PER_TURN {
            if let Some(note) = self.faults.notes.pop_front() {
                return Ok(Some(Event::Note(note)));
            }
            match &self.merge {
                Some(merge) if merge.is_holding() => self.hold_records()?,
                Some(merge) if merge.is_drained() => self.merge = None,
                Some(_) => return Ok(self.release_record()),
                None if self.rows.has_record() => {
                    self.records += 1;
                    return Ok(Some(Event::Range(self.rows.take())));
                }
                None if self.ended => return self.verdict().map(|()| None),
                None if self.exhausted => self.stop(),
                None => {}
            }
            if self.exhausted
                || self.rows.has_record()
                || self.merge.as_ref().is_some_and(|merge| !merge.is_holding())
            {
                continue;
            }
            match (self.read_on()?, &mut self.merge) {
                (Progress::Idle, merge) => {
                    if self.is_stream && merge.as_mut().is_some_and(Merge::has_waited_enough) {
                        self.end_holding();
                    }
                    break;
                }
                (Progress::Line(LineKind::Header), Some(merge)) if self.rows.has_begun() => merge.mark_seam(),
                (Progress::Line(LineKind::Header), None) if self.rows.has_begun() => {
                    return Ok(Some(Event::Seam));
                }
                _ => {}
            }
        }
        Ok(Some(Event::Idle { mid_line: self.lines.is_mid_line() }))
    }

    fn hold_records(&mut self) -> Result<(), Error> {
        // Such a line is a whole round, and carries more than is held.
        let is_round = self.rows.firmware() == Some(Firmware::Dwm1001);
        while let Some(merge) =
            self.merge.as_mut().filter(|merge| merge.is_holding() && self.rows.has_record() && !is_round)
        {
            let has_own_time = self.rows.has_own_time();
            merge.hold(&self.rows.take(), self.faults.line, has_own_time).map_err(|TooLarge| {
                self.faults.error(format!(
                    "the files for each anchor hold more than the limit of {MAX_MERGED_RANGES} ranges that can be \
                     merged; sort the rows by time first"
                ))
            })?;
        }
        if self.exhausted || is_round {
            self.end_holding();
        }
        Ok(())
    }

    fn end_holding(&mut self) {
        if self.merge.as_mut().is_some_and(Merge::release) {
            let what =
                "its anchors come one after another, each from the start, so the rows are merged by time";
            self.faults.notes.push_back(self.faults.file_error(what).to_string());
        }
    }

    fn release_record(&mut self) -> Option<Event<'_>> {
        let merge = self.merge.as_mut()?;
        if merge.take_seam() {
            return Some(Event::Seam);
        }
        let (record, line) = merge.take();
        self.faults.line = line;
        self.records += 1;
        Some(Event::Range(record))
    }

    /// Reads one line, with the lines below it if it takes those to understand it.
    #[inline]
    fn read_on(&mut self) -> Result<Progress, Error> {
        if self.is_undecided {
            return self.decide();
        }
        match self.lines.advance(&mut self.faults)? {
            Next::Idle => Ok(Progress::Idle),
            Next::End => {
                self.exhausted = true;
                self.rows.finish(&mut self.faults).map(|()| Progress::End)
            }
            Next::Line => {
                let kind = self.rows.feed(&self.lines.text, self.lines.terminated, None, &mut self.faults)?;
                self.is_undecided = kind == LineKind::Undecided;
                Ok(Progress::Line(kind))
            }
        }
    }

    fn decide(&mut self) -> Result<Progress, Error> {
        if !self.lines.look_ahead(&mut self.faults)? && !self.has_sample_from_stream() {
            return Ok(Progress::Idle);
        }
        self.is_undecided = false;
        let below: Vec<_> = self.lines.ahead().collect();
        self.rows
            .feed(&self.lines.text, self.lines.terminated, Some(&below), &mut self.faults)
            .map(Progress::Line)
    }

    /// A live source may take minutes to fill a sample. The fewer lines there are, the longer more are waited for.
    fn has_sample_from_stream(&mut self) -> bool {
        let lines = self.lines.ahead().count();
        // A header says nothing until it has a row.
        if !self.is_stream || lines == 0 && !self.rows.has_header() {
            return false;
        }
        let wait_ms = match lines {
            0..3 => 3000,
            3..24 => 500,
            _ => 50,
        };
        self.sampling_since.get_or_insert_with(Instant::now).elapsed() >= Duration::from_millis(wait_ms)
    }

    /// Counts and reports the latest record as a bad row; when strict, that is an error.
    pub fn reject(&mut self, why: &str) -> Result<(), Error> {
        self.rejected += 1;
        self.faults.handle(Fault::Row(why.to_owned()))
    }

    /// Counts the latest record as a bad row whose like has been reported.
    pub fn reject_again(&mut self) {
        self.rejected += 1;
        self.faults.skip_quietly();
    }

    /// Reports something odd about the latest record, and what comes of it; when strict, that is an error.
    pub fn warn(&mut self, why: &str, outcome: &str) -> Result<(), Error> {
        self.faults.warn(why, outcome)
    }

    /// Tells the user something about the latest record that is no fault.
    pub fn remark(&mut self, what: &str) {
        self.faults.note(what);
    }

    /// An error at the latest record.
    pub fn error(&self, why: &str) -> Error {
        self.faults.error(why)
    }

    /// The other firmware that printed this log, once it is recognised.
    pub fn firmware(&self) -> Option<Firmware> {
        self.rows.firmware()
    }

    /// Ends the log here, before its source does. The remaining events are notes.
    pub fn stop(&mut self) {
        if !std::mem::replace(&mut self.ended, true) {
            self.faults.sum_up();
        }
        (self.exhausted, self.merge) = (true, None);
        self.rows.discard();
    }

    fn verdict(&self) -> Result<(), Error> {
        let all_bad = self.records == self.rejected && self.faults.skipped() > 0;
        if all_bad { Err(self.faults.file_error("it has no usable rows")) } else { Ok(()) }
    }
}
