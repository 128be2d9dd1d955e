//! The nanoloc node application: polled state machines for any board.
