//! Everything that the server sends, as plain lines and as JSON Lines.

use std::cell::OnceCell;

use nanoloc_formats::site::Point;
use nanoloc_protocol::Address;
use serde_json::json;

use super::command::HELP;

/// Something to tell the clients.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Event<'a> {
    /// A tag was located.
    Position(Position),
    /// A tag tried to range. Only clients that asked for raw ranges are told.
    Range {
        /// The time of its round.
        time_s: f64,
        /// The initiator.
        tag: Address,
        /// The responder.
        anchor: Address,
        /// The distance, or one word for the cause of the failure.
        distance_m: Result<f64, &'a str>,
    },
}

/// Where a tag was found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Position {
    /// The time of its round.
    pub time_s: f64,
    /// The tag.
    pub tag: Address,
    /// With a height only if that was solved for.
    pub place: Point,
    /// The expected horizontal error.
    pub sigma_m: f64,
    /// How many anchors the fix rests on.
    pub anchors: usize,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Style {
    pub raw: bool,
    pub json: bool,
}

/// Events whose text is made once for each style that some client wants.
pub struct Batch<'a> {
    events: Vec<&'a Event<'a>>,
    texts: [[OnceCell<String>; 2]; 2],
}

impl<'a> Batch<'a> {
    pub fn new(events: Vec<&'a Event<'a>>) -> Self {
        Self { events, texts: Default::default() }
    }

    pub fn text(&self, style: Style) -> &str {
        self.texts[usize::from(style.raw)][usize::from(style.json)].get_or_init(|| {
            let wanted = self.events.iter().filter(|event| style.raw || matches!(event, Event::Position(_)));
            wanted.map(|event| if style.json { event.json() } else { event.plain() } + "\n").collect()
        })
    }
}

/// Three decimals, and never `-0.000`; `absent` if there is no finite number.
fn number(value: impl Into<Option<f64>>, absent: &str) -> String {
    let rounded = value.into().map(|value| (value * 1e3).round() / 1e3 + 0.0);
    rounded.filter(|value| value.is_finite()).map_or_else(|| absent.to_owned(), |value| format!("{value:.3}"))
}

fn json_coordinates(place: Option<Point>) -> String {
    let [x, y, z] =
        [place.map(|p| p.x), place.map(|p| p.y), place.and_then(|p| p.z)].map(|v| number(v, "null"));
    format!(r#""x":{x},"y":{y},"z":{z}"#)
}

impl Event<'_> {
    fn plain(&self) -> String {
        match *self {
            Self::Position(Position { time_s, tag, place, .. }) => {
                format!("{tag},{}", [time_s, place.x, place.y].map(|value| number(value, "")).join(","))
            }
            Self::Range { time_s, tag, anchor, distance_m } => {
                let (distance, status) = (number(distance_m.ok(), ""), distance_m.err().unwrap_or("ok"));
                format!("range,{tag},{},{anchor},{distance},{status}", number(time_s, ""))
            }
        }
    }

    /// With the keys of `locate --json` and `range --json`.
    fn json(&self) -> String {
        let (Self::Position(Position { time_s, tag, .. }) | Self::Range { time_s, tag, .. }) = *self;
        let rest = match *self {
            Self::Position(Position { place, sigma_m, anchors, .. }) => {
                format!(
                    r#"{},"sigma_m":{},"anchors":{anchors}"#,
                    json_coordinates(Some(place)),
                    number(sigma_m, "null")
                )
            }
            Self::Range { anchor, distance_m, .. } => {
                let (distance, status) =
                    (number(distance_m.ok(), "null"), json!(distance_m.err().unwrap_or("ok")));
                format!(r#""anchor":"{anchor}","distance_m":{distance},"status":{status}"#)
            }
        };
        format!(r#"{{"time_s":{},"tag":"{tag}",{rest}}}"#, number(time_s, "null"))
    }
}

/// A node in the answer to `list`.
pub struct Listed {
    pub role: &'static str,
    pub address: Address,
    pub place: Option<Point>,
    pub state: &'static str,
}

impl Listed {
    fn plain(&self) -> String {
        let coordinates =
            self.place.into_iter().flat_map(|place| [Some(place.x), Some(place.y), place.z]).flatten();
        let at: String = coordinates.map(|value| format!(" {}", number(value, "?"))).collect();
        format!("{} {} {}{}{at}", self.role, self.address, self.state, if at.is_empty() { "" } else { " at" })
    }

    fn json(&self) -> String {
        let Self { role, address, place, state } = *self;
        format!(r#"{{"role":"{role}","address":"{address}","state":"{state}",{}}}"#, json_coordinates(place))
    }
}

pub enum Answer {
    Done(String),
    Error(String),
    Help,
    List { nodes: Vec<Listed>, paused: bool },
}

impl Answer {
    /// Plain: any lines of detail, each after `#`, then one that starts `ok:` or `error:`. JSON: one object.
    pub fn text(&self, style: Style) -> String {
        let (message, details, more_keys) = match self {
            Self::Done(message) | Self::Error(message) => (message.clone(), Vec::new(), String::new()),
            Self::Help => {
                let details = HELP.map(|(form, purpose)| format!("{form:28}{purpose}")).to_vec();
                let commands = HELP.map(|(form, purpose)| json!({ "usage": form, "purpose": purpose }));
                (
                    "positions are sent as tag,time,x,y".into(),
                    details,
                    format!(r#","commands":{}"#, json!(commands)),
                )
            }
            Self::List { nodes, paused } => {
                let message = format!("ranging {}", if *paused { "is stopped" } else { "runs" });
                let objects: Vec<_> = nodes.iter().map(Listed::json).collect();
                (
                    message,
                    nodes.iter().map(Listed::plain).collect(),
                    format!(r#","nodes":[{}]"#, objects.join(",")),
                )
            }
        };
        let ok = !matches!(self, Self::Error(_));
        if style.json {
            return format!("{{\"ok\":{ok},\"message\":{}{more_keys}}}\n", json!(message));
        }
        let details: String = details.iter().map(|line| format!("# {line}\n")).collect();
        format!("{details}{}: {message}\n", if ok { "ok" } else { "error" })
    }
}
