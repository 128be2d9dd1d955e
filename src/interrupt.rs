//! Ctrl-C as a flag, so that a command can leave its node idle before it ends.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// What shells report for a process ended by Ctrl-C.
const INTERRUPTED_STATUS: i32 = 130;

/// `timeout` signals a process and then its group, and that pair must not cut the clean-up short.
const GRACE: Duration = Duration::from_secs(1);

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C and termination signals set the flag; another, a second later, ends the process.
pub fn catch() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let mut first_signal = None;
        // Without a handler the signal simply ends the process, which is no reason to refuse to run.
        let _ = ctrlc::set_handler(move || {
            request();
            if first_signal.get_or_insert_with(Instant::now).elapsed() >= GRACE {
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
