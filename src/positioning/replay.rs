//! Feeds a log to a locator, and decides when a round that arrives through a pipe is over.

use std::time::{Duration, Instant};

use nanoloc_link::Limit;

use super::locator::Locator;
use super::refusal::{Anomaly, Refusal};
use crate::formats::Error;
use crate::formats::escape::quoted;
use crate::formats::log::{Event, LogReader, Record};

/// The silence that ends a round which looks whole.
const SHORT_PAUSE: Duration = Duration::from_millis(15);
/// The silence that ends any round.
const LONG_PAUSE: Duration = Duration::from_millis(500);

/// What one step of a replay did. After each, the locator may have fixes.
#[derive(Debug, PartialEq)]
pub enum ReplayStatus {
    /// It moved on.
    Read,
    /// It has something to tell the user.
    Note(String),
    /// It would wait for input: the time to flush output.
    Idle,
    /// The log is over.
    End,
}

/// A log on its way into a [`Locator`].
pub struct Replay {
    log: LogReader,
    limit: Limit,
    start_s: Option<f64>,
    silent_since: Option<Instant>,
}

impl Replay {
    /// Replays the log up to a limit, whose duration is in the log's own time.
    pub fn new(mut log: LogReader, limit: Limit) -> Self {
        log.merge_by_time();
        Self { log, limit, start_s: None, silent_since: None }
    }

    /// Reads no further; the remaining steps are notes.
    pub fn stop(&mut self) {
        self.log.stop();
    }

    /// Reads on. `seen` gets each record that the locator was offered, and whether it was taken.
    pub fn step<E: From<Error>>(
        &mut self,
        locator: &mut Locator,
        seen: impl FnOnce(&Record, bool, &mut Locator) -> Result<(), E>,
    ) -> Result<ReplayStatus, E> {
        let record = match self.log.next_event()? {
            None => return Ok(ReplayStatus::End),
            Some(Event::Note(note)) => return Ok(ReplayStatus::Note(note)),
            Some(Event::Idle { mid_line }) => return Ok(self.wait(locator, mid_line)),
            Some(Event::Seam) => {
                locator.start_part();
                return Ok(ReplayStatus::Read);
            }
            Some(Event::Range(record)) => record,
        };
        self.silent_since = None;
        let elapsed_s = record.time_s - *self.start_s.get_or_insert(record.time_s);
        let counted_out =
            self.limit.count.is_some_and(|max| locator.rounds() >= max) && locator.begins_round(&record);
        if counted_out || self.limit.duration.is_some_and(|max| elapsed_s >= max.as_secs_f64()) {
            self.log.stop();
            return Ok(ReplayStatus::Read);
        }
        let answer = locator.push(&record);
        seen(&record, answer.is_ok(), locator)?;
        self.report(answer)?;
        if let Some(why) = locator.take_lateness() {
            self.log.warn(&why.to_string(), "the row counts for the later time")?;
        }
        Ok(ReplayStatus::Read)
    }

    fn report(&mut self, answer: Result<Option<Anomaly>, Refusal>) -> Result<(), Error> {
        match answer {
            Ok(None) => Ok(()),
            Ok(Some(Anomaly::Restart(why))) => self.log.warn(&why.to_string(), "its track starts again"),
            Ok(Some(Anomaly::RepeatedAnchor(name))) => {
                self.log
                    .remark(&format!("anchor {} is repeated in one round; both ranges count", quoted(&name)));
                Ok(())
            }
            Err(Refusal::UnknownAnchor { first: false, .. }) => {
                self.log.reject_again();
                Ok(())
            }
            Err(limit @ (Refusal::TooManyAnchors | Refusal::TooManyTags)) => {
                Err(self.log.error(&limit.to_string()))
            }
            Err(refusal) => self.log.reject(&refusal.to_string()),
        }
    }

    /// No row marks the end of a round, so silence at the end of a line has to.
    fn wait(&mut self, locator: &mut Locator, mid_line: bool) -> ReplayStatus {
        let silence = self.silent_since.get_or_insert_with(Instant::now).elapsed();
        if locator.is_waiting() && !mid_line {
            // Other firmware prints a round in one line, so it cannot be left half done.
            let whole = self.log.firmware().is_some() || locator.rounds_look_whole();
            if silence >= if whole { SHORT_PAUSE } else { LONG_PAUSE } {
                locator.end_rounds();
                if self.limit.count.is_some_and(|max| locator.rounds() >= max) {
                    self.log.stop();
                }
            }
        }
        ReplayStatus::Idle
    }
}
