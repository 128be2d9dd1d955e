//! The committed image, and the real `nanoloc` against it in the emulator.

mod image;
mod locating;
mod own_firmware;
mod ranging;
