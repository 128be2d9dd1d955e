//! Turns the lines of a log, whether a table's or another firmware's, into rows of ranges with a time.

use super::options::{DEFAULT_ANCHOR, DEFAULT_TAG, Hints, LogOptions};
use super::record::Record;
use crate::error::Error;
use crate::escape::quoted;
use crate::faults::{Fault, Faults};
use crate::foreign::{self, Firmware, Line, Range, Ranges};
use crate::table::{Field, LineKind, NO_ANSWER, RANGE_LOG, Reading, Settings, Table};

/// The time between the rows of a table that has no times.
const DEFAULT_INTERVAL_S: f64 = 0.1;

pub(super) struct Rows {
    table: Table,
    parser: foreign::Parser,
    options: LogOptions,
    firmware: Option<Firmware>,
    /// How many ranges of the latest row are still to be handed out.
    pending: usize,
    time_s: f64,
    has_own_time: bool,
    untimed_lines: u64,
    has_begun: bool,
    tag_is_a_choice: bool,
    /// Whether there were lines that other firmware prints besides its ranges.
    has_chatter: bool,
}

impl Rows {
    pub fn new(options: LogOptions, hints: Hints) -> Self {
        let mut settings = Settings::new(&RANGE_LOG, &options.file);
        (settings.unit, settings.columns, settings.anchors) =
            (options.unit, options.columns.clone(), hints.anchors);
        settings.set_successes(hints.successes);
        Self {
            table: Table::new(settings),
            parser: foreign::Parser::default(),
            options,
            firmware: None,
            pending: 0,
            time_s: 0.0,
            has_own_time: false,
            untimed_lines: 0,
            has_begun: false,
            tag_is_a_choice: hints.tag_is_a_choice,
            has_chatter: false,
        }
    }

    pub fn firmware(&self) -> Option<Firmware> {
        self.firmware
    }

    pub fn has_header(&self) -> bool {
        self.table.has_header()
    }

    /// Whether there has been a row with a range.
    pub fn has_begun(&self) -> bool {
        self.has_begun
    }

    pub fn has_record(&self) -> bool {
        self.pending > 0
    }

    /// Whether the latest row had a time, or was only given one.
    pub fn has_own_time(&self) -> bool {
        self.has_own_time
    }

    /// What had to be guessed, as phrases that follow "read with".
    pub fn guesses(&self) -> Vec<String> {
        let Some(firmware) = self.firmware else { return self.table.guesses() };
        let layout = match firmware {
            Firmware::Stock => "the layout of the vendor's ranging demo",
            Firmware::Swarm => "the layout of a swarm bee",
            Firmware::Dwm1001 => "the layout of a DWM1001",
        };
        let stamps = self.has_own_time.then_some("times from the stamps before the lines");
        [layout].into_iter().chain(stamps).map(str::to_owned).collect()
    }

    /// `below` is given the second time, for a line that was [`LineKind::Undecided`].
    pub fn feed(
        &mut self,
        text: &str,
        terminated: bool,
        below: Option<&[&str]>,
        faults: &mut Faults,
    ) -> Result<LineKind, Error> {
        let mut damage = None;
        if !self.table.has_header() && self.options.columns.is_empty() && below.is_none() {
            match self.parser.parse(text, terminated) {
                Line::Ranges(line) => {
                    self.accept_foreign(line, faults);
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
        // Among another firmware's ranges, or above them, a line that only might be a header is one of its messages.
        let is_foreign = |line: &&str| matches!(foreign::Parser::default().parse(line, true), Line::Ranges(found) if found.ranges[0].anchor.is_some());
        let may_be_foreign = !self.table.has_header() && self.options.columns.is_empty();
        let is_message = may_be_foreign
            && (self.firmware.is_some()
                || damage.is_some()
                || below.is_some_and(|below| below.iter().any(is_foreign)));
        let kind = self.table.feed(text, terminated, if is_message { Some(&[]) } else { below }, faults)?;
        match kind {
            LineKind::Title if damage.is_some() || self.firmware.is_some() => {
                let why = format!("{} is {}", quoted(text), damage.unwrap_or("not a range line"));
                faults.handle(Fault::Row(why))?;
            }
            LineKind::Title => self.table.pass_title(text, faults)?,
            LineKind::Row => self.accept(DEFAULT_INTERVAL_S, faults),
            LineKind::Header | LineKind::Nothing | LineKind::Undecided => {}
        }
        faults.pass_on_remarks();
        Ok(kind)
    }

    fn accept_foreign(&mut self, Ranges { firmware, time_s, tag, ranges }: Ranges, faults: &mut Faults) {
        let reading = |Range { anchor, position, distance_m }| {
            if distance_m == Ok(0.0) {
                faults.remarks.no_answer("0");
            }
            let outcome =
                distance_m.and_then(|metres| if metres == 0.0 { Err(NO_ANSWER) } else { Ok(metres) });
            let cause = outcome.err().unwrap_or_default().to_owned();
            Reading { anchor: anchor.unwrap_or_default(), distance_m: outcome.ok(), cause, position }
        };
        self.table.row.set(time_s, tag, ranges.into_iter().map(reading).collect());
        self.firmware = Some(firmware);
        self.accept(firmware.usual_interval_s(), faults);
        faults.pass_on_remarks();
    }

    #[inline]
    fn accept(&mut self, usual_interval_s: f64, faults: &mut Faults) {
        let own_time_s = self.table.row.time_s();
        self.has_own_time = own_time_s.is_some();
        self.time_s = own_time_s.unwrap_or_else(|| {
            let time_s = self.untimed_lines as f64 * self.options.interval_s.unwrap_or(usual_interval_s);
            self.untimed_lines += 1;
            // To the microsecond, like the times of the same log once it is converted.
            (time_s * 1e6).round() / 1e6
        });
        self.pending = self.table.row.readings.len();
        if !self.has_begun && self.pending > 0 {
            self.has_begun = true;
            self.remark_on_defaults(usual_interval_s, faults);
        }
    }

    fn remark_on_defaults(&self, interval_s: f64, faults: &mut Faults) {
        let (row, is_table) = (&self.table.row, self.table.has_header());
        if !self.has_own_time && self.options.interval_s.is_none() {
            faults.note(match is_table {
                true => format!(
                    "no time column: rows are {interval_s} s apart, unless --interval says otherwise or --columns \
                     names one"
                ),
                false => format!("the lines have no times: they are {interval_s} s apart, unless --interval says otherwise"),
            });
        }
        match (row.text(Field::Tag), &self.options.tag) {
            ("", None) if is_table => {
                faults.note(format!("no tag column: the tag is `{DEFAULT_TAG}` unless --from names it"))
            }
            (own, Some(given)) if is_table && !own.is_empty() && own != given && !self.tag_is_a_choice => {
                faults.note("rows keep their own tags: --from only names the tag of rows that have none");
            }
            _ => {}
        }
        if is_table && row.readings[0].anchor.is_empty() && self.options.anchor.is_none() {
            faults.note(format!(
                "no anchor column: every range is to one node, `{DEFAULT_ANCHOR}`; in `range` and `calibrate`, --to \
                 names it"
            ));
        }
    }

    /// The next record, if [`has_record`](Self::has_record).
    #[inline]
    pub fn take(&mut self) -> Record<'_> {
        let row = &self.table.row;
        let reading = &row.readings[row.readings.len() - self.pending];
        self.pending -= 1;
        let own = |name| Some(name).filter(|name: &&str| !name.is_empty());
        Record {
            time_s: self.time_s,
            tag: own(row.text(Field::Tag)).or(self.options.tag.as_deref()).unwrap_or(DEFAULT_TAG),
            anchor: own(&reading.anchor).or(self.options.anchor.as_deref()).unwrap_or(DEFAULT_ANCHOR),
            distance_m: reading.distance_m.ok_or(&reading.cause),
            anchor_position: reading.position,
        }
    }

    pub fn discard(&mut self) {
        self.pending = 0;
    }

    /// Call at the end of the input.
    pub fn finish(&mut self, faults: &mut Faults) -> Result<(), Error> {
        let found_nothing = !self.table.has_header() && self.firmware.is_none() && faults.skipped() == 0;
        if self.has_chatter && found_nothing {
            return Err(faults.file_error(
                "it has prompts or positions from other firmware, but no ranges; on a DWM1001, record `les` or `lec`",
            ));
        }
        if self.table.has_header() || found_nothing {
            self.table.finish(faults)?;
        }
        if !self.has_begun && faults.skipped() == 0 {
            faults.notes.push_back(faults.file_error("it has a header but no rows").to_string());
        }
        Ok(())
    }
}
