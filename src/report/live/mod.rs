//! Views that redraw themselves on a terminal. They draw what `digest` gathers.

mod canvas;
mod grid;
mod guard;
mod map;
mod page;
mod screen;
mod table;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex};

pub use page::View;
use page::{Note, Page, Shared, lock};
use screen::Screen;

/// Whether standard output is a terminal that can show a live view.
pub fn available() -> bool {
    io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Gathers a [`Scene`](super::digest::Scene) or [`RangeStats`](super::digest::RangeStats), and may show it
/// as it grows.
///
/// A live view is drawn on standard output by a thread of its own, so the caller is free to wait for input.
/// `q` and Ctrl-C set [`interrupt::requested`](crate::interrupt::requested). However the watch ends, the
/// terminal is put back and the last picture stays on it.
///
/// ```
/// use nanoloc::report::{digest::RangeStats, live::Watch};
///
/// let watch = Watch::start("range", RangeStats::default(), false)?;
/// watch.update(|stats| stats.record(0.0, "17", "1", Ok(4.98)));
/// let svg = nanoloc::report::plot::ranges(&watch.finish()?)?;
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Watch<V: View> {
    page: Shared<V>,
    screen: Option<Screen>,
}

impl<V: View> Watch<V> {
    /// Starts from `view`, and takes over the terminal if `live`.
    pub fn start(title: &str, view: V, live: bool) -> io::Result<Self> {
        let page = Arc::new(Mutex::new(Page::new(title, view)));
        let screen = live.then(|| Screen::open(&page)).transpose()?;
        Ok(Self { page, screen })
    }

    /// Changes what is shown.
    pub fn update<R>(&self, change: impl FnOnce(&mut V) -> R) -> R {
        change(&mut lock(&self.page).view)
    }

    /// Like [`note`](super::note). During a live view the text shows at the foot, and is written afterwards.
    pub fn note(&self, text: impl Display) {
        lock(&self.page).tell(Note { text: text.to_string(), is_warning: false });
    }

    /// Like [`warn`](super::warn), and held back like a [`note`](Self::note).
    pub fn warn(&self, text: impl Display) {
        lock(&self.page).tell(Note { text: text.to_string(), is_warning: true });
    }

    /// Gives the terminal back, and returns what was gathered.
    pub fn finish(mut self) -> io::Result<V> {
        self.screen.take().map(Screen::close).transpose()?;
        Ok(std::mem::take(&mut lock(&self.page).view))
    }
}
