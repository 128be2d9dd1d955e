//! The live map's server, the replay, the globe and the recipes. `tests/web` has the page itself, in a browser.

mod globe;
#[cfg(all(unix, feature = "web"))]
mod recipes;
mod replay;
#[cfg(feature = "web")]
mod server;
mod support;
