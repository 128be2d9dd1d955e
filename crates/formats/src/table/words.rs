//! What people and programs write in place of a value.

/// What radios report when nothing answered: zero, minus one, or a register of all ones.
const NO_ANSWER: [f64; 7] = [0.0, -1.0, -999.0, -9999.0, 65_535.0, 2_147_483_647.0, 4_294_967_295.0];

fn is_among(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether a cell means the same as an empty one.
pub(super) fn is_missing(cell: &str) -> bool {
    cell.chars().all(|c| matches!(c, '-' | '–' | '—' | '?'))
        || is_among(
            cell,
            &["n/a", "#n/a", "na", "n.a.", "<na>", "nan", "none", "null", "nil", "unknown", "tbd"],
        )
}

/// Whether a cell is a spreadsheet's error value in any language, such as `#REF!` and `#NV`, or the `####` of a
/// column that is too narrow.
pub(super) fn is_error_value(cell: &str) -> bool {
    let Some(code) = cell.strip_prefix('#') else { return false };
    let is_shouted = code.ends_with(['!', '?']) && !code.contains(|c: char| c.is_lowercase() || c == ' ');
    is_shouted
        || is_among(code, &["N/A", "NV", "N/D", "N/B", "Н/Д"])
        || code.len() > 1 && code.chars().all(|c| c == '#')
}

/// Whether a distance, as it is written, stands for no answer.
#[inline]
pub(super) fn is_no_answer(written: f64) -> bool {
    !(f64::MIN_POSITIVE..NO_ANSWER[4]).contains(&written) && NO_ANSWER.contains(&written)
}

/// Whether a cell of a column such as `valid` says no.
pub(super) fn is_denial(cell: &str) -> bool {
    is_among(cell, &["0", "0.0", "false", "no", "n"])
}

/// The statuses that let the distance beside them stand.
#[derive(Clone, Default)]
pub(super) struct Successes {
    /// If there are none, the usual ones count.
    pub stated: Vec<String>,
}

impl Successes {
    #[inline]
    pub fn include(&self, status: &str) -> bool {
        // The numbers are those of the vendor's two drivers.
        const USUAL: [&str; 14] = [
            "ok",
            "0",
            "0.0",
            "0x00",
            "15",
            "0x0f",
            "true",
            "valid",
            "good",
            "success",
            "successful",
            "yes",
            "pass",
            "passed",
        ];
        match &self.stated[..] {
            _ if matches!(status, "ok" | "") => true,
            [] => is_among(status, &USUAL),
            stated => stated.iter().any(|word| word.eq_ignore_ascii_case(status)),
        }
    }
}
