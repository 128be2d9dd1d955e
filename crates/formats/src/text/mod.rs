//! From bytes to lines, whatever the encoding and the line ends.

mod lines;
mod source;

pub(crate) use lines::{Lines, Next, read_whole};
pub use source::Source;

/// Takes off spaces, and the padding that exports and old editors leave around a line or a cell.
pub(crate) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        _ => text.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{200b}' | '\u{feff}')
        }),
    }
}
