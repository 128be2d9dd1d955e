//! The location server.
