//! A no_std driver for Nanotron's NA5TR1 (nanoLOC) chirp radio, over embedded-hal.
