//! Reading a range log as a stream.

use super::record::Record;
use crate::error::Error;
use crate::escape::quoted;
use crate::faults::{Fault, Faults};
use crate::foreign::{self, Firmware, Line};
use crate::options::Options;
use crate::table::{Field, LineKind, RANGE_LOG, Table, Unit};
use crate::text::{Lines, Next, Source};

/// The name of the initiator where lines give none.
pub const DEFAULT_TAG: &str = "tag";
/// The name of the responder where lines give none.
pub const DEFAULT_ANCHOR: &str = "peer";
/// The time between the rows of a table that has no times.
const DEFAULT_INTERVAL_S: f64 = 0.1;

/// How to read a log, and what to assume where it is silent.
#[derive(Clone, Debug, Default)]
pub struct LogOptions {
    /// What applies to any file.
    pub file: Options,
    /// The unit of distances whose header gives none.
    pub unit: Option<Unit>,
    /// The names of the columns, in place of the file's header.
    pub columns: Vec<String>,
    /// The time between lines that carry none.
    pub interval_s: Option<f64>,
    /// The tag of lines that name none.
    pub tag: Option<String>,
    /// The anchor of lines that name none.
    pub anchor: Option<String>,
}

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

/// Reads a log in constant memory; the rows of a table cost no allocation.
pub struct LogReader {
    lines: Lines,
    table: Table,
    parser: foreign::Parser,
    faults: Faults,
    options: LogOptions,
    /// The latest line from other firmware, and how many of its ranges have been handed out.
    foreign: Option<(foreign::Ranges, usize)>,
    /// Whether a row of the table waits to be handed out.
    row_ready: bool,
    time_s: f64,
    untimed_lines: u64,
    records: u64,
    /// Records that the caller had no use for.
    rejected: u64,
    /// Lines that other firmware prints besides its ranges.
    has_chatter: bool,
    overruling_reported: bool,
    ended: bool,
    is_stream: bool,
}

impl LogReader {
    /// Starts reading; the format is recognised from the content.
    pub fn new(source: Source, options: LogOptions) -> Self {
        let mut table = Table::new(&RANGE_LOG, &options.file);
        table.distance_unit = options.unit;
        table.columns.clone_from(&options.columns);
        Self {
            is_stream: source.is_stream,
            faults: Faults::new(&source.name, options.file.strict),
            lines: Lines::new(source, options.file.encoding),
            table,
            parser: foreign::Parser::default(),
            options,
            foreign: None,
            row_ready: false,
            time_s: 0.0,
            untimed_lines: 0,
            records: 0,
            rejected: 0,
            has_chatter: false,
            overruling_reported: false,
            ended: false,
        }
    }

    /// Reads a file up to its first record, so that one which is no log fails before anything is written. On a
    /// stream it stops early rather than wait.
    pub fn recognise(&mut self) -> Result<(), Error> {
        while !self.has_begun() && !self.ended {
            match self.lines.advance(&mut self.faults)? {
                Next::Idle => break,
                Next::End => self.end()?,
                Next::Line => _ = self.read_line()?,
            }
        }
        Ok(())
    }

    /// Whether a record has been found.
    pub fn has_begun(&self) -> bool {
        self.records > 0 || self.has_record()
    }

    /// Whether the source is a pipe or a device, whose lines may arrive as they are measured.
    pub fn is_stream(&self) -> bool {
        self.is_stream
    }

    /// Whether the source has yet to give a line, or to end.
    pub fn is_waiting(&self) -> bool {
        self.faults.line == 0 && !self.ended
    }

    fn has_record(&self) -> bool {
        self.row_ready || self.foreign.as_ref().is_some_and(|(line, taken)| *taken < line.ranges.len())
    }

    /// The next event, or `None` at the end.
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>, Error> {
        loop {
            if let Some(note) = self.faults.notes.pop_front() {
                return Ok(Some(Event::Note(note)));
            }
            if self.has_record() {
                return Ok(Some(Event::Range(self.take_record())));
            }
            if self.ended {
                return self.verdict().map(|()| None);
            }
            match self.lines.advance(&mut self.faults)? {
                Next::Idle => return Ok(Some(Event::Idle { mid_line: self.lines.is_mid_line() })),
                Next::End => self.end()?,
                Next::Line if self.read_line()? == LineKind::Header && self.records > 0 => {
                    return Ok(Some(Event::Seam));
                }
                Next::Line => {}
            }
        }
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
        self.foreign.as_ref().map(|(line, _)| line.firmware)
    }

    /// Ends the log here, before its source does. The remaining events are notes.
    pub fn stop(&mut self) {
        if !std::mem::replace(&mut self.ended, true) {
            self.faults.sum_up();
        }
        self.row_ready = false;
        self.foreign.iter_mut().for_each(|(line, taken)| *taken = line.ranges.len());
    }

    fn read_line(&mut self) -> Result<LineKind, Error> {
        let (text, terminated) = (&self.lines.text, self.lines.terminated);
        let mut damage = None;
        if !self.table.has_header() && self.options.columns.is_empty() {
            match self.parser.parse(text, terminated) {
                Line::Ranges(line) => {
                    self.time_s =
                        line.time_s.unwrap_or_else(|| self.next_untimed(line.firmware.usual_interval_s()));
                    self.foreign = Some((line, 0));
                    return Ok(LineKind::Row);
                }
                Line::Chatter => {
                    self.has_chatter |= !text.trim().is_empty();
                    return Ok(LineKind::Nothing);
                }
                Line::Damaged(why) => damage = Some(why),
                Line::Unknown => {}
            }
        }
        let kind = self.table.feed(text, terminated, &mut self.faults)?;
        match kind {
            LineKind::Title if damage.is_some() || self.foreign.is_some() => {
                let why = format!("{} is {}", quoted(text), damage.unwrap_or("not a range line"));
                self.faults.handle(Fault::Row(why))?;
            }
            LineKind::Title => self.table.pass_title(text, &self.faults)?,
            LineKind::Row => self.accept_row(),
            LineKind::Header | LineKind::Nothing => {}
        }
        Ok(kind)
    }

    fn accept_row(&mut self) {
        if self.table.row.distance_overruled && !std::mem::replace(&mut self.overruling_reported, true) {
            self.faults.note(format!(
                "status {} is not `ok`, so distances like this one are left out; if the column means something \
                 else, {}",
                quoted(self.table.row.text(Field::Status)),
                RANGE_LOG.advice
            ));
        }
        if self.records == 0 {
            if !self.table.has(Field::Time) && self.options.interval_s.is_none() {
                self.faults.note(format!(
                    "no time column: rows are {DEFAULT_INTERVAL_S} s apart, unless --interval says otherwise or \
                     --columns names one"
                ));
            }
            if !self.table.has(Field::Tag) && self.options.tag.is_none() {
                self.faults.note(format!("no tag column: the tag is `{DEFAULT_TAG}` unless --from names it"));
            }
            let own_tag = self.table.row.text(Field::Tag);
            if !own_tag.is_empty() && self.options.tag.as_ref().is_some_and(|given| given != own_tag) {
                self.faults
                    .note("rows keep their own tags: --from only names the tag of rows that have none");
            }
        }
        self.time_s =
            self.table.row.number(Field::Time).unwrap_or_else(|| self.next_untimed(DEFAULT_INTERVAL_S));
        self.row_ready = true;
    }

    fn next_untimed(&mut self, usual_interval_s: f64) -> f64 {
        let time_s = self.untimed_lines as f64 * self.options.interval_s.unwrap_or(usual_interval_s);
        self.untimed_lines += 1;
        // To the microsecond, like the times of the same log once it is converted.
        (time_s * 1e6).round() / 1e6
    }

    fn take_record(&mut self) -> Record<'_> {
        let row = &self.table.row;
        let (tag, anchor, distance_m, anchor_position) = match &mut self.foreign {
            Some((line, taken)) if !self.row_ready => {
                let range = &line.ranges[*taken];
                *taken += 1;
                (line.tag.as_deref(), range.anchor.as_deref(), range.distance_m, range.position)
            }
            _ => {
                let tag = Some(row.text(Field::Tag)).filter(|tag| !tag.is_empty());
                (
                    tag,
                    Some(row.text(Field::Anchor)),
                    row.number(Field::Distance).ok_or(row.text(Field::Status)),
                    None,
                )
            }
        };
        self.row_ready = false;
        self.records += 1;
        Record {
            time_s: self.time_s,
            tag: tag.or(self.options.tag.as_deref()).unwrap_or(DEFAULT_TAG),
            anchor: anchor.or(self.options.anchor.as_deref()).unwrap_or(DEFAULT_ANCHOR),
            distance_m,
            anchor_position,
        }
    }

    fn end(&mut self) -> Result<(), Error> {
        if self.has_chatter
            && !self.table.has_header()
            && self.foreign.is_none()
            && self.faults.skipped() == 0
        {
            return Err(self.faults.file_error(
                "it has prompts or positions from other firmware, but no ranges; on a DWM1001, record `les` or `lec`",
            ));
        }
        if self.table.has_header() || (self.foreign.is_none() && self.faults.skipped() == 0) {
            self.table.finish(&mut self.faults)?;
        }
        if self.records == 0 && self.faults.skipped() == 0 {
            self.faults.notes.push_back(self.faults.file_error("it has a header but no rows").to_string());
        }
        self.stop();
        Ok(())
    }

    fn verdict(&self) -> Result<(), Error> {
        let all_bad = self.records == self.rejected && self.faults.skipped() > 0;
        if all_bad { Err(self.faults.file_error("it has no usable rows")) } else { Ok(()) }
    }
}
