//! Requests to another node over the air, and their replies. It uses only the link.

use std::time::Duration;

use nanoloc_link::{Client, Event, Frame, Result};
use nanoloc_protocol::Address;
use nanoloc_protocol::air::Message;

/// Longer than an answer with fourteen repeats on the slowest channel.
pub const REPLY_TIMEOUT: Duration = Duration::from_millis(100);

/// Waits up to `span` for a message from `peer` that `pick` wants. The node must be listening.
pub fn await_message<T>(
    client: &mut Client,
    peer: Address,
    span: Duration,
    pick: impl Fn(&Frame, Message) -> Option<T>,
) -> Result<Option<T>> {
    client.wait_for(span, |event| match event {
        Event::Frame(frame) if frame.header.source == peer => pick(frame, frame.message()?),
        _ => None,
    })
}

/// Lets the last copies of an answer arrive.
pub fn settle(client: &mut Client) -> Result<()> {
    client.wait_for(REPLY_TIMEOUT, |_| None::<()>).map(drop)
}

/// Puts a question that may safely be repeated, up to `tries` times, until `pick` finds its answer.
pub fn ask<T>(
    client: &mut Client,
    peer: Address,
    question: &Message,
    tries: usize,
    pick: impl Fn(&Frame, Message) -> Option<T>,
) -> Result<Option<T>> {
    // An answer comes twice when its acknowledgement is lost, and the copy says nothing about now.
    while await_message(client, peer, Duration::ZERO, &pick)?.is_some() {}
    for _ in 0..tries {
        client.deliver(peer, question)?;
        if let Some(answer) = await_message(client, peer, REPLY_TIMEOUT, &pick)? {
            return Ok(Some(answer));
        }
    }
    Ok(None)
}
