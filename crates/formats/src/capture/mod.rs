//! Captures of the air, as pcapng.
//!
//! Packets have the link type `USER0`. Each is a header of ours, which `docs/internals/wire-formats.md` lays
//! out, and then the frame's payload.
//!
//! ```
//! use nanoloc_formats::capture::{Frame, Reader, Writer};
//!
//! let mut frame = Frame { payload: b"hi".to_vec(), ..Frame::default() };
//! frame.header.length = 2;
//!
//! let mut file = Vec::new();
//! Writer::new(&mut file)?.write(&frame)?;
//! assert_eq!(Reader::new(&file[..], "memory")?.next_frame()?, Some(frame));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod frame;
mod packet;
mod pcap;
mod pcapng;
mod reader;
#[cfg(test)]
mod tests;
mod writer;

pub use frame::{Frame, Tuning};
pub use reader::Reader;
pub use writer::Writer;
