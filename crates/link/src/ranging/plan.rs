//! What a ranging stream is to do.

use std::time::Duration;

use nanoloc_protocol::link::RangeJob;
use nanoloc_protocol::{Address, MAX_PEERS, Method, Micros, RadioSettings};

use super::selection::Selection;
use crate::error::{Error, Result};
use crate::limit::Limit;
use crate::time::span;

/// Who ranges to whom, how, and for how long.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The initiators, which take turns; the attached node may be among them.
    pub askers: Vec<Address>,
    /// The responders: each initiator ranges to them, leaving itself out.
    pub peers: Vec<Address>,
    /// Also let every tag in reach initiate, now and when it arrives.
    pub find_tags: bool,
    /// How to range.
    pub method: Method,
    /// From one round of an initiator to its next, up to [`Self::MAX_INTERVAL`]; zero is full speed.
    pub interval: Duration,
    /// The most exchanges to spend on one responder in a round.
    pub attempts: u8,
    /// Leave silent nodes out of most rounds, so that they delay nobody.
    pub skip_silent: bool,
    /// Let remote tags power their radios down between slow rounds.
    pub let_tags_sleep: bool,
    /// Radio settings for this run, on every node that takes part.
    pub radio: Option<RadioSettings>,
    /// When to stop. The count is of rounds, of all initiators together.
    pub limit: Limit,
    /// Give each initiator only some of the responders in a round, which allows more of them.
    pub selection: Option<Selection>,
    /// Fail if no initiator answers for this long beyond the interval.
    pub patience: Option<Duration>,
}

impl Plan {
    /// Ten rounds a second.
    pub const DEFAULT_INTERVAL: Duration = Duration::from_millis(100);
    /// The longest that a node can wait between rounds.
    pub const MAX_INTERVAL: Duration = span(RangeJob::MAX_INTERVAL);

    /// For measuring: every round has a result for every responder, and tries hard for each.
    pub fn measuring(initiators: Vec<Address>, responders: Vec<Address>) -> Self {
        Self {
            askers: initiators,
            peers: responders,
            find_tags: false,
            method: Method::default(),
            interval: Self::DEFAULT_INTERVAL,
            attempts: 4,
            skip_silent: false,
            let_tags_sleep: true,
            radio: None,
            limit: Limit::default(),
            selection: None,
            patience: None,
        }
    }

    /// For locating: every tag that is alive ranges to `anchors`, and no dead node holds up the rest.
    pub fn locating(anchors: Vec<Address>) -> Self {
        Self { find_tags: true, attempts: 2, skip_silent: true, ..Self::measuring(Vec::new(), anchors) }
    }

    /// The most responders that it may have.
    pub fn most_responders(&self) -> usize {
        if self.selection.is_some() { Selection::MAX_ANCHORS } else { MAX_PEERS }
    }

    pub(super) fn job(&self) -> RangeJob {
        RangeJob {
            method: self.method,
            interval: Micros(self.interval.min(Self::MAX_INTERVAL).as_micros() as u32),
            cycles: 0,
            attempts: self.attempts,
            skip_silent: self.skip_silent,
            let_tags_sleep: self.let_tags_sleep,
        }
    }
}

/// Says why these settings cannot range, if they cannot.
pub fn check_ranging(radio: &RadioSettings) -> Result<()> {
    match radio.channel.number() {
        0 if radio.retries.limit().is_none() => Err(Error::NoAcknowledgements),
        0 => Ok(()),
        narrow => Err(Error::NarrowChannel(narrow)),
    }
}
