//! Words for the user, on standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use nanoloc_formats::escape::printable;
use nanoloc_link::Notice;

/// Whether `stream` is a terminal whose user has not turned colour off.
pub fn colour_allowed(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Says something on standard error, with control characters spelt out.
pub fn note(message: impl Display) {
    say("", &message);
}

/// Like [`note`], after `warning:`.
pub fn warn(message: impl Display) {
    say(if colour_allowed(&io::stderr()) { "\x1b[1;33mwarning:\x1b[0m " } else { "warning: " }, &message);
}

/// Says a notice of the link, as a warning if it is one.
pub fn tell(notice: Notice) {
    if notice.is_warning() { warn(notice) } else { note(notice) }
}

/// Like [`note`], after `error:`.
pub fn error(message: impl Display) {
    say(if colour_allowed(&io::stderr()) { "\x1b[1;31merror:\x1b[0m " } else { "error: " }, &message);
}

fn say(label: &str, message: &dyn Display) {
    let mut text = label.to_owned();
    for line in message.to_string().split('\n') {
        text.push_str(&printable(line));
        text.push('\n');
    }
    // With standard error closed there is nobody left to tell.
    let _ = io::stderr().write_all(text.as_bytes());
}
