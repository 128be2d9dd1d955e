//! The page as one document, with its style and its script inside.

use std::sync::LazyLock;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sha2::{Digest, Sha256};

/// Each module comes after those that it imports.
const MODULES: [&str; 10] = [
    include_str!("page/dom.js"),
    include_str!("page/state.js"),
    include_str!("page/view.js"),
    include_str!("page/floor.js"),
    include_str!("page/coverage.js"),
    include_str!("page/markers.js"),
    include_str!("page/panel.js"),
    include_str!("page/live.js"),
    include_str!("page/replay.js"),
    include_str!("page/main.js"),
];

/// A page that is opened from a file can import nothing, so the modules are joined and their imports left out.
static SCRIPT: LazyLock<String> = LazyLock::new(|| {
    join_lines(MODULES.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import ")))
});
static STYLE: LazyLock<String> = LazyLock::new(|| join_lines(include_str!("page/style.css").lines()));

/// A browser hashes text with plain line feeds, whatever a checkout has made of them.
fn join_lines<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// The content security policy: the page's own script and style, and nothing from any other place.
pub fn policy() -> String {
    let [script, style] =
        [&SCRIPT, &STYLE].map(|text| BASE64_STANDARD.encode(Sha256::digest(text.as_bytes())));
    format!(
        "default-src 'none'; script-src 'sha256-{script}'; style-src 'sha256-{style}'; img-src 'self' data:; \
         connect-src 'self'; base-uri 'none'; form-action 'none'"
    )
}

/// With a `run`, which is JSON that has been through [`embeddable`], the page is a replay. Otherwise it is live.
pub fn html(run: Option<&str>) -> String {
    let run = run.map(|run| format!(r#"<script type="application/json" id="run">{run}</script>"#));
    include_str!("page/index.html")
        .replacen("<!--policy-->", &policy(), 1)
        .replacen("<!--style-->", &format!("<style>{}</style>", *STYLE), 1)
        .replacen("<!--script-->", &format!(r#"<script type="module">{}</script>"#, *SCRIPT), 1)
        .replacen("<!--run-->", &run.unwrap_or_default(), 1)
}

/// The same JSON, in which no name can close the element that holds it.
pub fn embeddable(json: &str) -> String {
    json.replace('<', "\\u003c")
}
