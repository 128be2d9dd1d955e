//! Breaks a line of text between words.

use std::io;

use terminal_size::terminal_size_of;
use unicode_width::UnicodeWidthStr;

/// `text` as it fits on standard output when it starts `indent` columns in, as do its further lines.
/// If that leaves it too little room, it starts on a line of its own.
pub fn hanging(text: &str, indent: usize) -> String {
    let width = terminal_size_of(io::stdout()).map_or(usize::MAX, |(width, _)| width.0.into());
    hang(text, indent, width)
}

fn hang(text: &str, indent: usize, width: usize) -> String {
    const LEAST_ROOM: usize = 24;
    const SMALL_INDENT: usize = 4;
    let is_cramped = indent > SMALL_INDENT && indent + text.width().min(LEAST_ROOM) > width;
    let indent = if is_cramped { SMALL_INDENT } else { indent };
    let line_break = format!("\n{:indent$}", "");
    let lines = wrap(text, width.saturating_sub(indent)).join(&line_break);
    if is_cramped { line_break + &lines } else { lines }
}

/// The parts of `line`, each at most `width` columns wide if its words allow that. Text between backticks is
/// a command or a name that the user may copy, so it counts as one word.
pub fn wrap(line: &str, width: usize) -> Vec<&str> {
    let mut is_quoted = false;
    let word_ends = line.char_indices().filter_map(|(at, character)| {
        is_quoted ^= character == '`';
        (character == ' ' && !is_quoted).then_some(at)
    });
    let (mut parts, mut start, mut end) = (Vec::new(), 0, 0);
    for next_end in word_ends.chain([line.len()]) {
        if line[start..next_end].width() > width && !line[start..end].trim().is_empty() {
            parts.push(&line[start..end]);
            start = end + 1;
        }
        end = next_end;
    }
    parts.push(&line[start..]);
    parts
}

#[cfg(test)]
mod tests {
    use super::{hang, wrap};

    #[test]
    fn text_with_little_room_starts_on_its_own_line() {
        let text = "3W_A step 2 (values) status 06; round trip 94.25 us";
        assert_eq!(hang(text, 6, 40), "3W_A step 2 (values) status 06;\n      round trip 94.25 us");
        assert_eq!(hang(text, 70, 80), format!("\n    {text}"));
        assert_eq!(hang("ping 1", 70, 80), "ping 1");
    }

    #[test]
    fn a_line_breaks_at_the_last_space_that_fits() {
        assert_eq!(wrap("one two three four", 7), ["one two", "three", "four"]);
        assert_eq!(wrap("  a   b", 7), ["  a   b"]);
        assert_eq!(wrap("", 7), [""]);
        assert_eq!(wrap("門門 門門", 8), ["門門", "門門"]);
    }

    #[test]
    fn a_long_word_and_a_quoted_command_stay_whole() {
        assert_eq!(wrap("  /a/long/path is busy", 7), ["  /a/long/path", "is busy"]);
        assert_eq!(wrap("run `nanoloc scan` now", 12), ["run", "`nanoloc scan`", "now"]);
    }
}
