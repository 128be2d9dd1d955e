//! Views that redraw themselves on a terminal.
