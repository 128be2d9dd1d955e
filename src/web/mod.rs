//! The map in a browser: served live, or written to one file as a replay.
//! It observes `positioning`, uses `report`'s columns, and prints nothing.
//!
//! A [`feed::Feed`] turns a run into the messages of `page/types.d.ts`, and hands them to a [`Recording`] or to the live
//! server. Both show them on the same page.

mod feed;
#[cfg(feature = "web")]
pub mod live;
mod page;
mod picture;
mod recording;
mod site;

pub use picture::Picture;
pub use recording::Recording;
pub use site::SiteView;
