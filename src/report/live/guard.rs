//! Taking the terminal to its alternate screen and raw mode, and restoring it however the run ends.

use std::io;
#[cfg(unix)]
use std::os::fd::AsRawFd;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use ratatui::crossterm::{cursor, execute, terminal};

static IS_ENTERED: AtomicBool = AtomicBool::new(false);

/// The terminal on its alternate screen, until this is dropped.
pub struct TerminalGuard {
    /// Whether it is also in raw mode, so that keys can be read.
    pub has_keys: bool,
}

impl TerminalGuard {
    pub fn enter() -> io::Result<Self> {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            // The message of a panic would vanish with the alternate screen.
            let report = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                restore();
                report(panic);
            }));
        });
        IS_ENTERED.store(true, Ordering::Relaxed);
        let guard = Self { has_keys: is_in_foreground() && terminal::enable_raw_mode().is_ok() };
        #[cfg(unix)]
        if guard.has_keys {
            keep_ctrl_c()?;
        }
        execute!(io::stdout(), terminal::EnterAlternateScreen, cursor::Hide)?;
        Ok(guard)
    }
}

impl Drop for TerminalGuard {
    fn drop(&mut self) {
        restore();
    }
}

fn restore() {
    if IS_ENTERED.swap(false, Ordering::Relaxed) {
        let _ = execute!(io::stdout(), terminal::LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}

/// Raw mode makes Ctrl-C a mere byte, which any reader may take. As a signal it reaches a whole pipeline.
#[cfg(unix)]
fn keep_ctrl_c() -> nix::Result<()> {
    use nix::sys::termios::{
        self, LocalFlags, SetArg,
        SpecialCharacterIndices::{VQUIT, VSUSP},
    };

    let terminal = io::stdout().as_raw_fd();
    let mut mode = termios::tcgetattr(terminal)?;
    // Flushing on a signal could cut an escape sequence in two.
    mode.local_flags |= LocalFlags::ISIG | LocalFlags::NOFLSH;
    // The other signal keys would leave the terminal as it is now.
    for key in [VQUIT, VSUSP] {
        mode.control_chars[key as usize] = termios::_POSIX_VDISABLE;
    }
    termios::tcsetattr(terminal, SetArg::TCSANOW, &mode)
}

/// The system stops a background job that touches the keyboard, such as one that a script runs with `timeout`.
#[cfg(unix)]
fn is_in_foreground() -> bool {
    nix::unistd::tcgetpgrp(io::stdout().as_raw_fd()) == Ok(nix::unistd::getpgrp())
}

#[cfg(not(unix))]
fn is_in_foreground() -> bool {
    true
}
