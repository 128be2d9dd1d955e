//! Doing something at intervals on the node's clock.

use std::time::Duration;

use nanoloc_link::{Client, Event, Limit, Notice, Progress, Result, Time};

use crate::interrupt;

/// The longest wait between two looks at the clock and at Ctrl-C.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// Turns at a steady pace, up to a limit. After a late turn it does not hurry to catch up.
pub struct Schedule {
    progress: Progress,
    interval: Duration,
    due: Time,
}

impl Schedule {
    /// The first turn is now.
    pub fn start(client: &mut Client, limit: Limit, interval: Duration) -> Result<Self> {
        let now = client.read_clock()?;
        Ok(Self { progress: limit.start(now), interval, due: now })
    }

    /// Waits for the next turn, and for the board if it is lost. Says whether there is one.
    /// Notices go to `tell`, and all other events are discarded.
    pub fn wait(&mut self, client: &mut Client, mut tell: impl FnMut(Notice)) -> Result<bool> {
        let mut pause = Duration::ZERO;
        loop {
            while let Some(event) = client.poll(std::mem::take(&mut pause))? {
                if let Event::Notice(notice) = event {
                    tell(notice);
                }
            }
            let reading = client.read_clock();
            let now = client.unless_interrupted(reading)?;
            if interrupt::requested() || self.progress.is_over(client.time()) {
                return Ok(false);
            }
            match now {
                Some(now) if now >= self.due => {
                    let late = now >= self.due + self.interval;
                    self.due = if late { now } else { self.due } + self.interval;
                    self.progress.count();
                    return Ok(true);
                }
                Some(now) => pause = self.due.since(now).min(POLL_INTERVAL),
                None => pause = POLL_INTERVAL,
            }
        }
    }
}
