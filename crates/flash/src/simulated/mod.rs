//! A virtual STK500 with an ATmega128 behind it: bytes in, bytes out, and the time that they take.
//!
//! The model reads no clock. The caller says when bytes arrive, and collects each answer once its time
//! has come. Time is charged for serial bytes, for every ISP clock period, and for the chip's writes.
//! It shares the names of bytes with the host's side, and none of its logic.
//!
//! ```
//! use std::time::Duration;
//! use nanoloc_flash::simulated::{Model, VirtualChip, VirtualStk500};
//!
//! let mut stk500 = VirtualStk500::new(Model::V1, VirtualChip::default());
//! stk500.receive(Duration::ZERO, &[0x30, 0x20]);
//! let due = stk500.next_answer_at().expect("a sync is answered");
//! assert_eq!(due.as_micros(), 347); // four bytes at 115200 baud
//! assert_eq!(stk500.take_answers(due), [0x14, 0x10]);
//! ```

mod bootloader;
mod chip;
mod header;
mod port;
mod programmer;
mod quirk;
mod v1;
mod v2;

pub use chip::VirtualChip;
pub use port::VirtualPort;
pub use programmer::{Model, VirtualStk500};
pub use quirk::Quirk;
