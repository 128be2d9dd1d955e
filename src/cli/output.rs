//! The flags that choose a format and a destination.
