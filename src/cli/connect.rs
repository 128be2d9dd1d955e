//! The flags that choose a node and its radio settings.
