//! The location server: positions as lines of text over TCP, steered by short commands.
//! It uses the link and `positioning`, and prints nothing.
//!
//! [`Server::run`] serves a live network. Any other source can [publish](Server::publish) what happens, and
//! follow the [`Plan`] that clients edit:
//!
//! ```
//! use nanoloc::server::{Event, Plan, Server};
//!
//! let server = Server::start(std::net::TcpListener::bind("127.0.0.1:0")?, Plan::default())?;
//! if let Some(plan) = server.changed_plan() {
//!     // Have the tags range to `plan.anchors`.
//! }
//! server.publish(&[Event::Range { time_s: 0.5, tag: 17.into(), anchor: 1.into(), distance_m: Ok(4.98) }]);
//! # Ok::<(), std::io::Error>(())
//! ```

mod client;
mod command;
mod lines;
mod listener;
mod network;
mod service;
mod session;
mod sync;
#[cfg(test)]
mod tests;

pub use lines::{Event, Position};
pub use listener::{MAX_CLIENTS, Server};
pub use network::Plan;
pub use service::Remark;
