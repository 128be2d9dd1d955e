//! Ctrl-C as a flag, so that a command can leave its node idle before it ends.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};
use std::thread;
use std::time::Duration;

use signal_hook::{consts, flag};

const SIGNALS: &[i32] = &[
    consts::SIGINT,
    consts::SIGTERM,
    #[cfg(unix)]
    consts::SIGHUP,
];

/// What shells report for a process ended by Ctrl-C.
const INTERRUPTED_STATUS: i32 = 130;

/// `timeout` signals a process and then its group, and that pair must not cut the clean-up short.
const GRACE: Duration = Duration::from_secs(1);

static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on Ctrl-C and termination signals set the flag; another, a second later, ends the process.
pub fn catch() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let grace_is_over = Arc::new(AtomicBool::new(false));
        for &signal in SIGNALS {
            // Without a handler the signal simply ends the process, which is no reason to refuse to run.
            let _ = flag::register(signal, Arc::clone(&REQUESTED)).and_then(|_| {
                flag::register_conditional_shutdown(signal, INTERRUPTED_STATUS, Arc::clone(&grace_is_over))
            });
        }
        // A signal handler may set a flag and little else, so a thread keeps the time.
        let _ = thread::Builder::new().name("interrupt".into()).spawn(move || {
            while !requested() {
                thread::sleep(GRACE / 10);
            }
            thread::sleep(GRACE - GRACE / 10);
            grace_is_over.store(true, Ordering::Relaxed);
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
