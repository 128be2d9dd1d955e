//! Tests of the emulator, and of the committed image on it. They need avr-gcc and avr-gdb.

mod chip;
mod command;
mod support;
