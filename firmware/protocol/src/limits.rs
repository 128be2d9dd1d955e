//! The size of the largest network that a node can schedule. It uses no other module.

/// The most nodes that one initiator ranges to in a round.
pub const MAX_PEERS: usize = 16;
/// The most initiators that take turns.
pub const MAX_INITIATORS: usize = 32;
