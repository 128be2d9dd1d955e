//! Serial ports, and a typed client for a node.
