//! Ctrl-C as a flag, so that a command can leave its node idle before it ends.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

/// What shells report for a process ended by Ctrl-C.
const INTERRUPTED_STATUS: i32 = 130;

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C and termination signals set the flag; a second one ends the process.
pub fn catch() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        // Without a handler the signal simply ends the process, which is no reason to refuse to run.
        let _ = ctrlc::set_handler(|| {
            if REQUESTED.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED_STATUS);
            }
        });
    });
}

/// Sets the flag, for views that read Ctrl-C as a key.
pub fn request() {
    REQUESTED.store(true, Ordering::Relaxed);
}

/// Whether the user has asked to stop.
pub fn requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}
