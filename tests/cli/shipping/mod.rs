//! What ships beside the binary: help, manual pages, completions and the manual.

mod commands;
mod docs;
mod generated;
