//! A plain pass over a log, for the commands that need its ranges and no positions.

use std::collections::HashMap;

use super::clock::JITTER_S;
use super::refusal::Refusal;
use crate::formats::Error;
use crate::formats::limits::MAX_TAGS;
use crate::formats::log::{Event, LogReader, Record};
use crate::interrupt;

/// Hands each record to `take` until the log ends, Ctrl-C is pressed or `take` returns false.
/// `None` means that the log would wait for input, so output should be flushed.
pub fn read_records<E: From<Error>>(
    log: &mut LogReader,
    mut warn: impl FnMut(String),
    mut take: impl FnMut(Option<Record>) -> Result<bool, E>,
) -> Result<(), E> {
    let mut latest_s = HashMap::<String, f64>::new();
    while let Some(event) = log.next_event()? {
        let wanted = match event {
            Event::Range(record) => {
                let backwards = step_back(&mut latest_s, &record);
                let wanted = take(Some(record))?;
                backwards.map(|why| log.warn(&why.to_string(), "the row is kept")).transpose()?;
                wanted
            }
            Event::Idle { .. } => take(None)?,
            Event::Seam => true,
            Event::Note(note) => {
                warn(note);
                true
            }
        };
        if !wanted || interrupt::requested() {
            log.stop();
        }
    }
    Ok(())
}

/// Follows each tag's time, and says when a record lies before the one above it.
fn step_back(latest_s: &mut HashMap<String, f64>, &Record { tag, time_s, .. }: &Record) -> Option<Refusal> {
    let Some(entry) = latest_s.get_mut(tag) else {
        if latest_s.len() < MAX_TAGS {
            latest_s.insert(tag.to_owned(), time_s);
        }
        return None;
    };
    let latest_s = std::mem::replace(entry, time_s);
    (time_s < latest_s - JITTER_S).then(|| Refusal::Backwards { tag: tag.to_owned(), latest_s, time_s })
}
