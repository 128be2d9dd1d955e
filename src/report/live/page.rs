//! What surrounds every view: a heading, notes, and the keys.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect, Size};
use ratatui::style::{Color, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use crate::report::{self, digest::label};

const HELD_NOTES: usize = 100;
const SHOWN_NOTES: usize = 3;
/// How long a note stays at the foot.
const NOTE_TIME: Duration = Duration::from_secs(15);
/// The heading says so when nothing has arrived for this long.
const STALL_TIME: Duration = Duration::from_secs(3);

/// Something that a [`Watch`](super::Watch) can show. Only this crate implements it.
pub trait View: Draw + Default + Send + 'static {}

impl<V: Draw + Default + Send + 'static> View for V {}

pub trait Draw {
    /// What the arrow keys do.
    const ARROWS: &str;

    fn headline(&self) -> String;

    /// A number that changes whenever data arrives.
    fn progress(&self) -> u64;

    /// The height of the picture that is left behind on a terminal of this size.
    fn final_height(&self, terminal: Size) -> u16;

    /// Draws the view, and brings `cursor` back within its rows.
    fn draw(&self, area: Rect, buffer: &mut Buffer, cursor: &mut usize);
}

pub struct Note {
    pub text: String,
    pub is_warning: bool,
}

impl Note {
    fn write(&self) {
        if self.is_warning { report::warn(&self.text) } else { report::note(&self.text) }
    }
}

/// A page that the command changes while another thread draws it.
pub type Shared<V> = Arc<Mutex<Page<V>>>;

/// A panic elsewhere leaves a page that can still be drawn.
pub fn lock<V>(page: &Shared<V>) -> MutexGuard<'_, Page<V>> {
    page.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Page<V> {
    pub view: V,
    pub cursor: usize,
    on_screen: bool,
    has_keys: bool,
    title: String,
    notes: VecDeque<(Instant, Note)>,
    dropped_notes: u64,
    last_progress: (u64, Instant),
}

impl<V: Draw> Page<V> {
    pub fn new(title: &str, view: V) -> Self {
        Self {
            view,
            cursor: 0,
            on_screen: false,
            has_keys: false,
            title: label(title, 60),
            notes: VecDeque::new(),
            dropped_notes: 0,
            last_progress: (0, Instant::now()),
        }
    }

    /// Takes the screen, and perhaps the keyboard.
    pub fn enter(&mut self, has_keys: bool) {
        (self.on_screen, self.has_keys) = (true, has_keys);
    }

    pub fn is_on_screen(&self) -> bool {
        self.on_screen
    }

    /// Writes a note, or keeps it for later if that would spoil the picture.
    pub fn tell(&mut self, note: Note) {
        if !self.on_screen {
            return note.write();
        }
        if self.notes.len() == HELD_NOTES {
            self.notes.pop_front();
            self.dropped_notes += 1;
        }
        self.notes.push_back((Instant::now(), note));
    }

    /// Leaves the screen, and writes the notes held meanwhile.
    pub fn release(&mut self) {
        self.on_screen = false;
        if self.dropped_notes > 0 {
            report::note(format!("({} earlier messages not kept)", self.dropped_notes));
        }
        self.notes.drain(..).for_each(|(_, note)| note.write());
    }

    pub fn draw_live(&mut self, buffer: &mut Buffer, now: Instant) {
        let area = buffer.area;
        let fresh = self.notes.iter().rev().take_while(|(time, _)| now.duration_since(*time) < NOTE_TIME);
        let notes: Vec<_> = fresh.take(SHOWN_NOTES.min(usize::from(area.height / 8))).collect();
        let [heading, body, foot, keys] = Layout::vertical([
            Constraint::Length((area.height > 3).into()),
            Constraint::Fill(1),
            Constraint::Length(notes.len() as u16),
            Constraint::Length((area.height > 7).into()),
        ])
        .areas(area);
        for ((_, note), row) in notes.into_iter().rev().zip(foot.rows()) {
            let first_line = note.text.lines().next().unwrap_or_default();
            Line::from(format!(" {}", label(first_line, usize::from(row.width).saturating_sub(1))))
                .fg(if note.is_warning { Color::Yellow } else { Color::Reset })
                .render(row, buffer);
        }
        let stall =
            self.stall(now).map(|time| format!("no data for {} s · ", time.as_secs()).fg(Color::Yellow));
        self.heading(stall).render(heading, buffer);
        self.view.draw(body, buffer, &mut self.cursor);
        if self.has_keys {
            Line::from(vec![" q".bold(), " quit   ".dim(), "↑↓ ".bold(), V::ARROWS.dim()])
                .render(keys, buffer);
        }
    }

    /// The picture that stays on the terminal.
    pub fn draw_final(&mut self, terminal: Size) -> Buffer {
        let area = Rect::new(0, 0, terminal.width, self.view.final_height(terminal).saturating_add(1));
        let mut buffer = Buffer::empty(area);
        let [heading, body] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(area);
        self.heading(None).render(heading, &mut buffer);
        self.view.draw(body, &mut buffer, &mut self.cursor);
        buffer
    }

    fn heading(&self, warning: Option<Span<'static>>) -> Line<'static> {
        let title = format!(" {}  ", self.title).bold();
        [title].into_iter().chain(warning).chain([self.view.headline().into()]).collect()
    }

    fn stall(&mut self, now: Instant) -> Option<Duration> {
        if self.last_progress.0 != self.view.progress() {
            self.last_progress = (self.view.progress(), now);
        }
        Some(now.duration_since(self.last_progress.1)).filter(|time| *time >= STALL_TIME)
    }
}
