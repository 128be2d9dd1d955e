//! Finding boards that share an address. It uses a connection.
//!
//! A board answers a discovery once, at a random moment of the window. A lost acknowledgement makes it repeat that
//! answer, but soon. So two answers from one address, far apart or with different roles, come from two boards.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use na5tr1::Mode;
use nanoloc_protocol::air::{Audience, Message};
use nanoloc_protocol::{Address, RadioSettings};

use super::connection::Connection;
use crate::error::Result;
use crate::event::Peer;
use crate::time::Time;

const WINDOW_MS: u8 = u8::MAX;
/// After this many windows the census ends, unless an address has come twice with no proof of a second board.
const MIN_WINDOWS: usize = 3;
/// Two boards answer far enough apart in about half of all windows.
const MAX_WINDOWS: usize = 16;
/// How often the node's clock is read, to date the answers.
const TICK: Duration = Duration::from_millis(5);

/// An announcement, which came between two readings of the node's clock.
struct Answer {
    peer: Peer,
    after: Time,
    before: Time,
}

pub fn shared_addresses(connection: &mut Connection, radio: &RadioSettings) -> Result<Vec<Address>> {
    let repeat_span = longest_repeat_span(radio);
    let (mut shared, mut suspects) = (BTreeSet::new(), BTreeSet::new());
    for window in 1..=MAX_WINDOWS {
        let mut firsts = BTreeMap::new();
        for answer in call(connection, repeat_span)? {
            let address = answer.peer.address;
            match firsts.get(&address) {
                None => drop(firsts.insert(address, answer)),
                Some(first) if first.peer != answer.peer || answer.after > first.before + repeat_span => {
                    shared.insert(address);
                }
                Some(_) => drop(suspects.insert(address)),
            }
        }
        if window >= MIN_WINDOWS && suspects.is_subset(&shared) {
            break;
        }
    }
    Ok(shared.into_iter().collect())
}

/// Calls everyone, and listens until the last repeat of the last answer is over.
fn call(connection: &mut Connection, repeat_span: Duration) -> Result<Vec<Answer>> {
    connection.inbox_mut().take_found();
    connection.deliver(
        Address::BROADCAST,
        &Message::Discover { audience: Audience::Everyone, window_ms: WINDOW_MS },
    )?;
    let mut answers = Vec::new();
    let (mut after, mut before) = (Time::ZERO, connection.read_clock()?);
    let end = before + Duration::from_millis(WINDOW_MS.into()) + repeat_span;
    loop {
        answers.extend(connection.inbox_mut().take_found().into_iter().map(|peer| Answer {
            peer,
            after,
            before,
        }));
        if before >= end {
            return Ok(answers);
        }
        connection.listen(TICK)?;
        (after, before) = (before, connection.read_clock()?);
    }
}

/// A node makes three attempts, each with the chip's retries. Its pauses and a recalibration may come between them.
fn longest_repeat_span(radio: &RadioSettings) -> Duration {
    const PAUSES: Duration = Duration::from_millis(50);
    let frame = Duration::from_millis(if radio.channel.mode() == Mode::Narrow4us { 3 } else { 1 });
    PAUSES + frame * 3 * (u32::from(radio.retries.limit().unwrap_or(0)) + 1)
}
