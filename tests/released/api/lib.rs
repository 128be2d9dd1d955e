//! A program written against the first release, which uses every public item of its eight crates.
//!
//! `items/` lists the items with their signatures, and `build.rs` turns each line into a use of it. To
//! compile is to pass. An error here means that a released program would break: mend the crate, never
//! the list.

// Nothing here is called, and the old names are deprecated. The style is that of generated code.
#![allow(unused, deprecated, clippy::all)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

/// Implements each trait with its required items alone, so a new one fails.
#[derive(Clone, Copy)]
struct Minimal;

/// Implements each trait with its provided methods too.
#[derive(Clone, Copy)]
struct Complete;

include!(concat!(env!("OUT_DIR"), "/uses.rs"));
