//! The commands that a client may send.

use nanoloc_formats::escape::printable;
use nanoloc_formats::limits::MAX_METRES;
use nanoloc_formats::site::Point;
use nanoloc_protocol::Address;

/// The longest command, with its line ending.
pub const MAX_LINE_BYTES: usize = 256;

/// Each form of a command, and what it does.
pub const HELP: [(&str, &str); 11] = [
    ("help", "show this list"),
    ("stop, start", "pause or resume the lines of this connection"),
    ("stop all, start all", "pause or resume the ranging itself, for every client"),
    ("list", "show the anchors and the tags"),
    ("add tag ADDRESS", "have a tag range"),
    ("remove tag ADDRESS", "leave a tag out"),
    ("add anchor ADDRESS X Y [Z]", "add an anchor or move it, in metres"),
    ("remove anchor ADDRESS", "leave an anchor out"),
    ("raw [on|off]", "also send each range, as range,tag,time,anchor,distance,status"),
    ("json [on|off]", "send JSON Lines"),
    ("quit", "close this connection"),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Command {
    Help,
    List,
    Quit,
    Stream(bool),
    Raw(bool),
    Json(bool),
    Edit(Edit),
}

/// A command that concerns every client.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Edit {
    Ranging(bool),
    AddTag(Address),
    RemoveTag(Address),
    AddAnchor(Address, Point),
    RemoveAnchor(Address),
}

/// Whether a line belongs to HTTP or TLS. A web page can have a browser send either to any port, with
/// commands of the page's choosing further on.
pub fn is_from_a_browser(line: &[u8]) -> bool {
    const TLS_HANDSHAKE: [u8; 2] = [0x16, 0x03];
    let text = String::from_utf8_lossy(line).to_ascii_lowercase();
    let words: Vec<_> = text.split_ascii_whitespace().collect();
    line.starts_with(&TLS_HANDSHAKE)
        || text.starts_with("host:")
        || matches!(words[..], [_, _, .., version] if version.starts_with("http/"))
        || matches!(words[..], ["get" | "post", target, ..] if target.starts_with('/'))
}

/// Reads one line, in any letter case. An empty one is no command.
pub fn parse(line: &str) -> Result<Option<Command>, String> {
    let line = line.trim_start_matches('\u{feff}').to_lowercase();
    let words: Vec<_> = line.split_whitespace().collect();
    Ok(Some(match words[..] {
        [] => return Ok(None),
        ["help" | "?", ..] => Command::Help,
        ["list"] | ["list", "tags" | "anchors"] => Command::List,
        ["quit" | "exit"] => Command::Quit,
        [verb @ ("start" | "stop")] => Command::Stream(verb == "start"),
        [verb @ ("start" | "stop"), "all"] => Command::Edit(Edit::Ranging(verb == "start")),
        ["raw", "ranges", ref state @ ..] | ["raw" | "ranges", ref state @ ..] => {
            Command::Raw(switch(state)?)
        }
        ["json", ref state @ ..] => Command::Json(switch(state)?),
        ["add", "tag", tag] => Command::Edit(Edit::AddTag(address(tag)?)),
        ["remove", "tag", tag] => Command::Edit(Edit::RemoveTag(address(tag)?)),
        ["remove", "anchor", anchor] => Command::Edit(Edit::RemoveAnchor(address(anchor)?)),
        ["add", "anchor", anchor, x, y, ref z @ ..] if z.len() <= 1 => {
            let place = Point { x: metres(x)?, y: metres(y)?, z: z.first().map(|z| metres(z)).transpose()? };
            Command::Edit(Edit::AddAnchor(address(anchor)?, place))
        }
        [verb, ..] => return Err(advice(verb)),
    }))
}

fn switch(words: &[&str]) -> Result<bool, String> {
    match words {
        [] | ["on"] => Ok(true),
        ["off"] => Ok(false),
        _ => Err(format!("'{}' is neither on nor off", printable(&words.join(" ")))),
    }
}

fn address(word: &str) -> Result<Address, String> {
    match nanoloc_formats::names::address(word).map_or_else(|| word.parse::<Address>(), Ok) {
        Ok(address) if address.is_broadcast() => Err("the broadcast address names no node".into()),
        outcome => outcome.map_err(|error| format!("'{}': {error}", printable(word))),
    }
}

fn metres(word: &str) -> Result<f64, String> {
    let number = word.parse().ok().filter(|metres: &f64| metres.abs() <= MAX_METRES);
    number.ok_or_else(|| format!("'{}' is not a coordinate in metres, such as -2.5", printable(word)))
}

fn advice(verb: &str) -> String {
    let forms = HELP.iter().flat_map(|(forms, _)| forms.split(", "));
    let alike: Vec<_> = forms.filter(|form| form.split(' ').next() == Some(verb)).collect();
    if alike.is_empty() {
        format!("unknown command '{}'; try help", printable(verb))
    } else {
        format!("usage: {}", alike.join(", or "))
    }
}
