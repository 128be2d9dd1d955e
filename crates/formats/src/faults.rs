//! What becomes of bad rows: they are counted and reported, or they end the reading.
//! It uses no reader.

use std::collections::VecDeque;

use crate::error::Error;
use crate::escape::quoted;

/// Further bad rows are only counted, so that a wrong file does not flood the terminal.
const REPORTED_ROWS: u64 = 20;

/// What is wrong with a line.
#[derive(Debug)]
pub(crate) enum Fault {
    /// The row is lost, but the next may be fine.
    Row(String),
    /// Reading on could give wrong results.
    File(String),
}

impl Fault {
    pub fn reworded(self, reword: impl FnOnce(String) -> String) -> Self {
        match self {
            Self::Row(why) => Self::Row(reword(why)),
            Self::File(why) => Self::File(reword(why)),
        }
    }
}

/// Something that may hold for every row, and is no fault of any.
#[derive(Clone, Copy)]
pub(crate) enum Topic {
    NoAnswer,
    OverruledDistance,
    LargeDistance,
    IdleUnit,
    LargeTimeSteps,
    AmbiguousDate,
    OtherKeyword,
}

/// Messages that are given once for a file.
#[derive(Default)]
pub(crate) struct Remarks {
    /// A bit for each [`Topic`].
    made: u8,
    pending: Vec<String>,
}

impl Remarks {
    #[inline]
    pub fn once(&mut self, topic: Topic, words: impl FnOnce() -> String) {
        if self.made & 1 << topic as u8 == 0 {
            self.made |= 1 << topic as u8;
            self.pending.push(words());
        }
    }

    pub fn no_answer(&mut self, written: &str) {
        self.once(Topic::NoAnswer, || {
            format!("a distance of exactly {} is taken to mean no answer, here and below", quoted(written))
        });
    }
}

/// The faults of one file.
pub(crate) struct Faults {
    origin: String,
    strict: bool,
    /// The line being read.
    pub line: u64,
    /// Messages that the user has not had yet.
    pub notes: VecDeque<String>,
    pub remarks: Remarks,
    skipped: u64,
    reported: u64,
}

impl Faults {
    pub fn new(origin: &str, strict: bool) -> Self {
        Self {
            origin: origin.to_owned(),
            strict,
            line: 0,
            notes: VecDeque::new(),
            remarks: Remarks::default(),
            skipped: 0,
            reported: 0,
        }
    }

    pub fn origin(&self) -> &str {
        &self.origin
    }

    pub fn error(&self, why: impl Into<String>) -> Error {
        Error::new(&self.origin, Some(self.line), why)
    }

    pub fn file_error(&self, why: impl Into<String>) -> Error {
        Error::new(&self.origin, None, why)
    }

    pub fn note(&mut self, what: impl Into<String>) {
        self.notes.push_back(self.error(what).to_string());
    }

    /// Makes notes of the remarks on the line being read.
    #[inline]
    pub fn pass_on_remarks(&mut self) {
        if !self.remarks.pending.is_empty() {
            std::mem::take(&mut self.remarks.pending).into_iter().for_each(|remark| self.note(remark));
        }
    }

    /// The guesses about the file, if there are any, in one line.
    pub fn understanding(&self, guesses: &[String]) -> Option<String> {
        (!guesses.is_empty())
            .then(|| self.file_error(format!("read with {}", guesses.join(", "))).to_string())
    }

    /// Something odd that costs no row, unless we are strict.
    pub fn warn(&mut self, why: &str, outcome: &str) -> Result<(), Error> {
        if self.strict {
            return Err(self.error(why));
        }
        if self.reported < REPORTED_ROWS {
            self.note(format!("{why}; {outcome}"));
        } else if self.reported == REPORTED_ROWS {
            self.note("further faults are counted but not shown");
        }
        self.reported += 1;
        Ok(())
    }

    pub fn handle(&mut self, fault: Fault) -> Result<(), Error> {
        match fault {
            Fault::File(why) => Err(self.error(why)),
            Fault::Row(why) => {
                self.skipped += 1;
                self.warn(&why, "row skipped")
            }
        }
    }

    /// Counts a row whose fault has been reported before.
    pub fn skip_quietly(&mut self) {
        self.skipped += 1;
    }

    pub fn skipped(&self) -> u64 {
        self.skipped
    }

    /// Adds the count of bad rows to the notes.
    pub fn sum_up(&mut self) {
        if self.skipped > 0 {
            let rows = if self.skipped == 1 { "row" } else { "rows" };
            let summary = format!("skipped {} bad {rows} (--strict stops at the first)", self.skipped);
            self.notes.push_back(self.file_error(summary).to_string());
        }
    }
}
