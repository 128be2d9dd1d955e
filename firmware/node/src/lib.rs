//! The nanoloc node application.

#![no_std]

mod board;

pub use board::Board;
