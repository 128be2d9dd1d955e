//! Site files, range logs, anchor lists and captures, as people really save them.
