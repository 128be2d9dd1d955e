//! What a frame says, in a line.

use std::fmt::{self, Display, Formatter};

use na5tr1::ranging::{ExchangeStep, Mark, Method, Status, StepFrame};
use na5tr1::{Flags, FrameKind};
use nanoloc_formats::capture::Frame;
use nanoloc_protocol::air::{self, Audience, Light, Message};
use nanoloc_protocol::{RadioSettings, Wire};

use crate::demo::light::{Keys, Leds};
use nanoloc_formats::escape::printable;

/// What a frame is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FrameType {
    /// Plain data for one node.
    Data,
    /// Plain data for everyone; as a filter, every frame for everyone.
    Broadcast,
    /// A time beacon.
    Beacon,
    /// A step of a ranging exchange.
    Ranging,
    /// Finding the nodes in reach.
    Discovery,
    /// Asking a node to range, and its report.
    Round,
    /// Leasing a node, to change its radio settings for a while.
    Tuning,
    /// A ping or its answer.
    Ping,
    /// LEDs, keys and the light sensor.
    Light,
    /// A throughput test.
    Throughput,
    /// A line of chat, or its receipt.
    Chat,
    /// A piece of a byte stream, or its receipt.
    Stream,
    /// Anything else.
    Unknown,
}

impl FrameType {
    /// The type of a frame. It needs no more of the payload than the first byte.
    pub fn of(frame: &Frame) -> Self {
        match (frame.header.kind, frame.header.flags) {
            (FrameKind::Beacon, _) => Self::Beacon,
            (FrameKind::Broadcast, Flags::DATA) => Self::Broadcast,
            (_, Flags::DATA) => Self::Data,
            (_, Flags::RANGING) => Self::Ranging,
            (_, air::TEST) => Self::Throughput,
            (_, air::MESSAGE) => frame.payload.first().map_or(Self::Unknown, |&tag| Self::of_message(tag)),
            _ => Self::Unknown,
        }
    }

    fn of_message(tag: u8) -> Self {
        // Zeros are valid in every field, so this finds the message without a second list of tags.
        let mut blank = [0; na5tr1::MAX_PAYLOAD];
        blank[0] = tag;
        match Message::parse(&blank) {
            Some(Message::Discover { .. } | Message::Announce { .. }) => Self::Discovery,
            Some(
                Message::RoundRequest { .. } | Message::RoundReport { .. } | Message::OutdatedOffset { .. },
            ) => Self::Round,
            Some(Message::Retune { .. } | Message::SetTiming { .. } | Message::Hold | Message::Release) => {
                Self::Tuning
            }
            Some(Message::Ping { .. } | Message::Pong { .. }) => Self::Ping,
            Some(Message::Leds { .. } | Message::Panel { .. }) => Self::Light,
            Some(Message::CountRequest { .. } | Message::Count { .. }) => Self::Throughput,
            Some(Message::Chat { .. } | Message::ChatSeen { .. }) => Self::Chat,
            Some(Message::Stream { .. } | Message::StreamAck { .. }) => Self::Stream,
            _ => Self::Unknown,
        }
    }

    /// The word for it in the `type` column.
    pub fn name(self) -> &'static str {
        match self {
            Self::Data => "data",
            Self::Broadcast => "broadcast",
            Self::Beacon => "beacon",
            Self::Ranging => "ranging",
            Self::Discovery => "discovery",
            Self::Round => "round",
            Self::Tuning => "tuning",
            Self::Ping => "ping",
            Self::Light => "light",
            Self::Throughput => "throughput",
            Self::Chat => "chat",
            Self::Stream => "stream",
            Self::Unknown => "unknown",
        }
    }
}

/// Shows the meaning of a frame, with no control characters.
pub struct Summary<'a>(pub &'a Frame);

impl Display for Summary<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Frame { header, payload, .. } = self.0;
        let missing = usize::from(header.length).saturating_sub(payload.len());
        let undecoded = |f: &mut Formatter, what| match missing {
            0 => write!(f, "unreadable {what}"),
            _ => f.write_str(what),
        };
        match header.flags {
            _ if header.kind == FrameKind::Beacon => f.write_str("time beacon"),
            Flags::DATA => plain_data(f, payload, header.length),
            Flags::RANGING => match StepFrame::parse(payload) {
                Some((step, user_data)) => ranging(f, &step, user_data, missing),
                None => undecoded(f, "ranging frame"),
            },
            air::MESSAGE => match Message::parse(payload) {
                Some(parsed) => message(f, &parsed, missing),
                None => undecoded(f, "message"),
            },
            air::TEST => match air::check_test_payload(payload) {
                Some(_) if missing > 0 && payload.len() < size_of::<u32>() => f.write_str("test frame"),
                Some(number) => write!(f, "test frame {number}"),
                None => f.write_str("test frame with a wrong byte"),
            },
            other => write!(f, "header flags {}", other.bits()),
        }?;
        if missing > 0 { write!(f, " (cut to {})", Bytes(payload.len())) } else { Ok(()) }
    }
}

struct Bytes(usize);

impl Display for Bytes {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} byte{}", self.0, if self.0 == 1 { "" } else { "s" })
    }
}

fn plain_data(f: &mut Formatter, payload: &[u8], length: u8) -> fmt::Result {
    let reads_as_text = |text: &&str| text.chars().all(|c| !c.is_control() || c.is_ascii_whitespace());
    match str::from_utf8(payload).ok().filter(|text| !text.is_empty()).filter(reads_as_text) {
        Some(text) => write!(f, "text \"{}\"", printable(text)),
        None => write!(f, "{} of data", Bytes(length.into())),
    }
}

/// Shows only the timing values that the frame's status vouches for: the rest are leftovers.
fn ranging(f: &mut Formatter, frame: &StepFrame, mut user_data: &[u8], missing: usize) -> fmt::Result {
    let purpose = match frame.step {
        ExchangeStep::Request => "request",
        ExchangeStep::Reply => "reply",
        ExchangeStep::Values => "values",
        ExchangeStep::Report => "report",
    };
    let (method, status) = (frame.method.name(), frame.status);
    write!(f, "{method} step {} ({purpose}) status {:02X}", frame.step as u8, status.0)?;
    if status.has(Status::REQUEST_SENT) || status.has(Status::REPLY_SENT) {
        write!(f, "; round trip {:.2} us", f64::from(frame.ack.round_trip) / 4.0)?;
    }
    if let Some(mark) = Mark::parse(user_data).filter(|_| frame.method != Method::ThreeWayA) {
        write!(f, "; round {}", mark.round)?;
        user_data = &user_data[Mark::LENGTH..];
    }
    if !user_data.is_empty() {
        write!(f, "; {} of user data", Bytes(user_data.len() + missing))?;
    }
    Ok(())
}

fn message(f: &mut Formatter, message: &Message, missing: usize) -> fmt::Result {
    let size = |data: &[u8]| Bytes(data.len() + missing);
    let word = |said: bool, word| if said { word } else { "" };
    match *message {
        Message::Discover { audience, window_ms } => {
            let who = if audience == Audience::IdleTags { "idle tags" } else { "everyone" };
            write!(f, "discover {who} within {window_ms} ms")
        }
        Message::Announce { role } => write!(f, "announce {role}"),
        Message::RoundRequest { round, method, peers, may_sleep, .. } => {
            write!(f, "round {round} request: {} to", method.name())?;
            peers.iter().try_for_each(|peer| write!(f, " {peer}"))?;
            f.write_str(word(may_sleep, "; may sleep"))
        }
        Message::RoundReport { round, outcomes } => {
            write!(f, "round {round} report")?;
            outcomes.iter().enumerate().try_for_each(|(index, outcome)| {
                f.write_str(if index == 0 { ": " } else { "; " })?;
                match outcome {
                    Ok(distance) => write!(f, "{:.3} m", distance.metres()),
                    Err(cause) => f.write_str(cause.name()),
                }
            })
        }
        Message::OutdatedOffset { offset } => write!(f, "outdated offset of {:.3} m", offset.metres()),
        Message::Retune { radio } => retune(f, &radio),
        Message::SetTiming { timing } => write!(f, "set {} timing", timing.name()),
        Message::Hold => f.write_str("hold the leased settings"),
        Message::Release => f.write_str("release the leased settings"),
        Message::Ping { sequence, data } => write!(f, "ping {sequence} with {}", size(data)),
        Message::Pong { sequence, data } => write!(f, "pong {sequence} with {}", size(data)),
        Message::Leds { clear: 0, flip: 0, .. } => f.write_str("read the panel"),
        Message::Leds { clear, flip, .. } => {
            write!(
                f,
                "LEDs on: {}; off: {}; toggle: {}",
                Leds(clear & flip),
                Leds(clear & !flip),
                Leds(flip & !clear)
            )
        }
        Message::Panel { leds, keys, light, .. } => {
            write!(f, "panel LEDs: {}; keys: {}", Leds(leds), Keys(keys))?;
            if let Light::Measured { lux } = light { write!(f, "; {lux} lux") } else { Ok(()) }
        }
        Message::CountRequest { test } => write!(f, "count request for test {test}"),
        Message::Count { test, count } => write!(
            f,
            "count for test {test}: {} delivered; {} duplicates; {} corrupt",
            count.delivered, count.duplicates, count.corrupt
        ),
        Message::Chat { sequence, text } => {
            write!(f, "chat {sequence} \"{}\"", printable(&String::from_utf8_lossy(text)))
        }
        Message::ChatSeen { sequence } => write!(f, "chat {sequence} seen"),
        Message::Stream { session, offset, last, data } => {
            write!(f, "stream {session:04X}: {} at {offset}{}", size(data), word(last, "; last"))
        }
        Message::StreamAck { session, offset, window, finished } => {
            write!(
                f,
                "stream {session:04X} taken to {offset}; window {window}{}",
                word(finished, "; finished")
            )
        }
        _ => f.write_str("message"),
    }
}

fn retune(f: &mut Formatter, radio: &RadioSettings) -> fmt::Result {
    write!(f, "retune to channel {}; frequency {}", radio.channel.number(), radio.frequency.number())?;
    match radio.power.dbm() {
        Some(dbm) => write!(f, "; {dbm} dBm"),
        None => write!(f, "; power code {}", radio.power.code()),
    }?;
    match radio.retries.limit() {
        Some(limit) => write!(f, "; {limit} retries"),
        None => f.write_str("; no acknowledgements"),
    }?;
    f.write_str(if radio.fec { "; FEC" } else { "" })
}
