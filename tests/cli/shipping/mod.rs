//! What ships beside the binary: help, manual pages, completions and the manual.

mod commands;
#[cfg(unix)]
mod console;
mod docs;
mod generated;
