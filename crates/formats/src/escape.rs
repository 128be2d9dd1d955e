//! Keeps text from users and from the air as text, in a terminal and in a spreadsheet.
//! It uses no other module.

use std::borrow::Cow;
use std::fmt::Write;

/// The longest piece of input that a message quotes, in characters.
const QUOTED_CHARS: usize = 60;

/// Whether a terminal would act on this character, or reorder the text around it, instead of showing it.
pub fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

fn push_escaped(out: &mut String, c: char) {
    let code = u32::from(c);
    let _ = if code < 0x100 { write!(out, "\\x{code:02x}") } else { write!(out, "\\u{code:04x}") };
}

/// The text with each control character spelt out, as `\x1b` or `\u202e`. It is then one line of valid XML text,
/// once `<` and `&` are escaped.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.contains(is_unsafe) { spell_out(text, |_, c| is_unsafe(c)).into() } else { text.into() }
}

fn spell_out(text: &str, needed: impl Fn(usize, char) -> bool) -> String {
    let mut out = String::with_capacity(text.len() + 8);
    for (at, c) in text.char_indices() {
        if needed(at, c) { push_escaped(&mut out, c) } else { out.push(c) }
    }
    out
}

/// A piece of input as a message shows it: printable, short, and between backticks.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARS) {
        Some((end, _)) => format!("`{}...`", printable(&text[..end])),
        None => format!("`{}`", printable(text)),
    }
}

/// The character that an escape at the start of `text` stands for, and the escape's length.
fn escape_at(text: &str) -> Option<(char, usize)> {
    let length = match text.as_bytes() {
        [b'\\', b'x', ..] => 4,
        [b'\\', b'u', ..] => 6,
        _ => return None,
    };
    let digits = text.get(2..length).filter(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()))?;
    let c = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
    (is_unsafe(c) || c == '\\').then_some((c, length))
}

/// Whether a spreadsheet would run this cell, were its leading apostrophes taken off.
fn is_formula(text: &str) -> bool {
    text.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@'])
}

/// The text as a CSV cell holds it: printable, and after an apostrophe if it looks like a formula.
///
/// ```
/// use nanoloc_formats::escape::{from_cell, to_cell};
/// assert_eq!(to_cell("=1+1\x1b"), r"'=1+1\x1b");
/// assert_eq!(from_cell(r"'=1+1\x1b"), "=1+1\x1b");
/// ```
pub fn to_cell(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return text.into();
    }
    let needed = |at: usize, c: char| is_unsafe(c) || (c == '\\' && escape_at(&text[at..]).is_some());
    let cell: Cow<str> = if text.char_indices().any(|(at, c)| needed(at, c)) {
        spell_out(text, needed).into()
    } else {
        text.into()
    };
    if is_formula(&cell) { format!("'{cell}").into() } else { cell }
}

/// Undoes [`to_cell`].
pub fn from_cell(cell: &str) -> Cow<'_, str> {
    let mut rest = cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell);
    if !rest.bytes().any(|b| b == b'\\') {
        return rest.into();
    }
    let mut text = String::with_capacity(rest.len());
    while let Some(next) = rest.chars().next() {
        let (c, length) = escape_at(rest).unwrap_or((next, next.len_utf8()));
        text.push(c);
        rest = &rest[length..];
    }
    text.into()
}
