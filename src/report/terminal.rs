//! Words for the user, on standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use nanoloc_formats::escape::printable;
use nanoloc_link::Notice;
use terminal_size::terminal_size_of;

use super::wrap::wrap;

const YELLOW: &str = "\x1b[1;33m";
const RED: &str = "\x1b[1;31m";

/// Whether `stream` is a terminal whose user has not turned colour off.
pub fn colour_allowed(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Says something on standard error, with control characters spelt out.
pub fn note(message: impl Display) {
    say(None, &message);
}

/// Like [`note`], after `warning:`.
pub fn warn(message: impl Display) {
    say(Some(("warning:", YELLOW)), &message);
}

/// Says a notice of the link, as a warning if it is one.
pub fn tell(notice: Notice) {
    if notice.is_warning() { warn(notice) } else { note(notice) }
}

/// Like [`note`], after `error:`.
pub fn error(message: impl Display) {
    say(Some(("error:", RED)), &message);
}

/// On a terminal, lines break between words. In a pipe or a file they stay whole, so that `grep` finds them.
fn say(label: Option<(&str, &str)>, message: &dyn Display) {
    let width = terminal_size_of(io::stderr()).map(|(width, _)| usize::from(width.0));
    let message = label.map_or_else(|| message.to_string(), |(label, _)| format!("{label} {message}"));
    let mut text = String::new();
    for line in message.split('\n').map(printable) {
        // A command on a line of its own is there to be copied.
        let width = width.filter(|_| !line.starts_with("  nanoloc "));
        text += &width.map_or_else(|| line.to_string(), |width| wrap(&line, width).join("\n"));
        text.push('\n');
    }
    if let Some((label, colour)) = label.filter(|_| colour_allowed(&io::stderr())) {
        text = text.replacen(label, &format!("{colour}{label}\x1b[0m"), 1);
    }
    // With standard error closed there is nobody left to tell.
    let _ = io::stderr().write_all(text.as_bytes());
}
