//! The calls that Wireshark makes to a capture program.

/// Serves Wireshark, if it is the caller.
pub fn run_if_asked() -> Option<color_eyre::Result<()>> {
    None
}
