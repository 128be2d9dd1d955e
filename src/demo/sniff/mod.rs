//! Listening to every frame on the air.

mod summary;
#[cfg(test)]
mod tests;
mod traffic;

use std::time::Duration;

use nanoloc_formats::capture::{Frame, Tuning};
use nanoloc_link::{Client, Event, Losses, Notice, Result};
use nanoloc_protocol::Address;
use nanoloc_protocol::link::Command;

#[doc(hidden)]
pub use crate::compat::demo::sniff::*;
pub use summary::{FrameType, Summary};
pub use traffic::Traffic;

/// What a [`Sniffer`] reports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Heard {
    /// A frame.
    Frame(Frame),
    /// News of the link.
    Notice(Notice),
}

/// A node that passes on every frame, and sends nothing, not even acknowledgements.
pub struct Sniffer<'a> {
    client: &'a mut Client,
    /// The losses that earlier frames have reported.
    reported: u64,
    deaf: Duration,
    listened: Duration,
}

impl<'a> Sniffer<'a> {
    /// Starts on the client's present radio settings, keeping at most `snap` bytes of each payload.
    pub fn start(client: &'a mut Client, snap: u8) -> Result<Self> {
        client.request(Command::Sniff { snap })?;
        Ok(Self { client, reported: 0, deaf: Duration::ZERO, listened: Duration::ZERO })
    }

    /// The node's client.
    pub fn client(&self) -> &Client {
        self.client
    }

    /// The next frame or notice, if one comes within `timeout`.
    pub fn poll(&mut self, timeout: Duration) -> Result<Option<Heard>> {
        Ok(match self.client.poll(timeout)? {
            Some(Event::Frame(frame)) => {
                let (radio, Losses { dropped, missed }) = (self.client.radio(), self.client.losses());
                let lost = dropped + missed;
                Some(Heard::Frame(Frame {
                    time: Duration::from_micros(frame.time.micros()),
                    tuning: Tuning { channel: radio.channel, frequency: radio.frequency, fec: radio.fec },
                    header: frame.header,
                    payload: frame.payload,
                    dropped_before: lost - std::mem::replace(&mut self.reported, lost),
                }))
            }
            Some(Event::Notice(notice)) => Some(Heard::Notice(notice)),
            Some(Event::Deaf { at_most, of }) => {
                (self.deaf, self.listened) = (self.deaf + at_most, self.listened + of);
                None
            }
            _ => None,
        })
    }

    /// Stops listening, and gives an upper bound on the share of the time for which frames kept the receiver
    /// stopped. The firmware of version 0.1.0 does not say.
    pub fn stop(&mut self) -> Result<Option<f64>> {
        let outcome = self.client.request(Command::Stop);
        self.client.unless_interrupted(outcome)?;
        while self.client.has_event() {
            self.poll(Duration::ZERO)?;
        }
        Ok((!self.listened.is_zero()).then(|| self.deaf.div_duration_f64(self.listened).min(1.0)))
    }
}

/// Which frames to keep: those that match every list that is not empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Filter {
    /// The source or the destination is one of these.
    pub addresses: Vec<Address>,
    /// The source is one of these.
    pub sources: Vec<Address>,
    /// The destination is one of these.
    pub destinations: Vec<Address>,
    /// The type is one of these.
    pub types: Vec<FrameType>,
}

impl Filter {
    /// Whether to keep a frame.
    pub fn matches(&self, frame: &Frame) -> bool {
        fn allows<T: PartialEq>(list: &[T], values: &[T]) -> bool {
            list.is_empty() || values.iter().any(|value| list.contains(value))
        }
        let (source, destination) = (frame.header.source, frame.header.destination);
        let own = FrameType::of(frame);
        let also = if frame.header.kind == na5tr1::FrameKind::Broadcast { FrameType::Broadcast } else { own };
        allows(&self.addresses, &[source, destination])
            && allows(&self.sources, &[source])
            && allows(&self.destinations, &[destination])
            && allows(&self.types, &[own, also])
    }
}
