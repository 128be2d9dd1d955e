//! Suggestions for misspelt words.

/// How alike a misspelt word and a real one must be for the real one to be suggested.
const LIKENESS: f64 = 0.75;

/// The word of `known` that `typed` was probably meant to be.
pub fn nearest<'a>(typed: &str, known: &[&'a str]) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    let scored = known.iter().map(|&word| (strsim::jaro_winkler(&typed, word), word));
    scored.filter(|&(score, _)| score >= LIKENESS).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, word)| word)
}
