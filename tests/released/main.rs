//! The two promises to users of the first release, commit df57026: a program written against it keeps
//! working, and what it stored still opens.
//!
//! When one of these tests fails, mend the product. They allow for additions, such as a new flag or a
//! column after the released ones. The crate in `api/` checks the Rust interface as it compiles.

// Released programs know the old names only.
#![allow(deprecated)]

mod files;
mod flags;
mod image;
mod outputs;
mod program;
mod server;
mod stored;

#[allow(dead_code, reason = "shared with the other end-to-end tests, which use the rest")]
#[path = "../cli/rig/mod.rs"]
mod rig;
#[path = "../cli/support.rs"]
mod support;
