//! The lines that a client sends to the server. A refusal must be one line of plain text.
#![no_main]

use libfuzzer_sys::fuzz_target;
use nanoloc::formats::escape::is_unsafe;

// The parser is private to the server, so its source is built in here.
#[allow(dead_code, reason = "the server uses the rest")]
#[path = "../../src/server/command.rs"]
mod command;

fuzz_target!(|line: &[u8]| {
    _ = command::is_from_a_browser(line);
    if let Err(refusal) = command::parse(&String::from_utf8_lossy(line)) {
        assert!(!refusal.contains(is_unsafe), "{refusal:?}");
    }
});
