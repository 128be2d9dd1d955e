//! Commands for the user to copy.

use std::path::Path;

use crate::paths;

/// One word for the user's shell.
pub fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "/._-,:+@".contains(c) || (cfg!(windows) && c == '\\');
    match word {
        _ if word.chars().all(is_plain) => word.into(),
        _ if cfg!(windows) => format!("\"{word}\""),
        _ => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

/// A path as it has to be typed.
pub fn shell_word(path: &Path) -> String {
    quoted(&paths::shown(path))
}
