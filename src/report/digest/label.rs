//! Short texts for places where room is scarce.

use nanoloc_formats::escape::printable;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// `text` made harmless, and cut to `columns` with an ellipsis.
pub fn label(text: &str, columns: usize) -> String {
    // Combining marks take no columns, so the characters need a limit of their own.
    let safe = printable(&text.chars().take(4 * columns + 4).collect::<String>()).into_owned();
    if safe.width() <= columns {
        return safe;
    }
    let mut used = 1;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used <= columns
    };
    safe.chars().take_while(fits).chain((columns > 0).then_some('…')).collect()
}

/// A duration as a person would say it.
pub fn span_of_time(seconds: f64) -> String {
    let whole = seconds as u64;
    match whole {
        0..60 => format!("{seconds:.1} s"),
        60..3600 => format!("{} min {:02} s", whole / 60, whole % 60),
        _ => format!("{} h {:02} min", whole / 3600, whole / 60 % 60),
    }
}
