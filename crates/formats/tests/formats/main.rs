//! The readers, on files as people bring them.

mod anchors;
mod bad_rows;
mod foreign;
mod layouts;
mod placement;
mod properties;
mod site;
mod spellings;
mod support;
mod truth;
mod values;
