//! From bytes to lines, whatever the encoding and the line ends, and the times that text can hold.
//! It uses no reader of a format.

mod lines;
mod source;
pub(crate) mod stamp;
pub(crate) mod time;

pub(crate) use lines::{Lines, Next, read_whole};
pub use source::Source;

/// Takes off spaces, and the padding that exports and old editors leave around a line or a cell.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    let bytes = text.as_bytes();
    let is_bare =
        bytes.first().is_none_or(u8::is_ascii_graphic) && bytes.last().is_none_or(u8::is_ascii_graphic);
    if is_bare { text } else { trim_padding(text) }
}

#[inline(never)]
fn trim_padding(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{200b}' | '\u{feff}'))
}
