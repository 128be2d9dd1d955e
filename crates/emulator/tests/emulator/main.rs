//! Tests of the emulator, and of the committed image on it. They need avr-gcc and avr-gdb.

mod bench;
mod chip;
mod command;
mod image;
mod quirks;
mod support;
mod tags;
mod timing;
