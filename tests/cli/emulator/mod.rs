//! The committed image, and the real `nanoloc` against it in the emulator.

mod image;
