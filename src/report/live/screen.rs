//! The threads that paint a page and read the keys.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use ratatui::backend::{CrosstermBackend, IntoCrossterm};
use ratatui::buffer::Buffer;
use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use ratatui::crossterm::style::{Attribute, ContentStyle, PrintStyledContent, Stylize};
use ratatui::crossterm::{queue, terminal};
use ratatui::layout::{Rect, Size};
use ratatui::style::{Color, Modifier};
use ratatui::{Terminal, TerminalOptions, Viewport};
use unicode_width::UnicodeWidthStr;

use super::guard::TerminalGuard;
use super::page::{Shared, View, lock};
use crate::interrupt;
use crate::report::terminal::{colour_allowed, warn};

const FRAME_TIME: Duration = Duration::from_millis(100);
/// Every cell is written again this often, since another stage of a pipeline may write to the terminal.
const REPAINT_TIME: Duration = Duration::from_secs(3);
/// For a terminal that does not know its size, as on a serial console.
const DEFAULT_SIZE: Size = Size::new(80, 24);
const MAX_SIZE: Size = Size::new(500, 200);

enum Signal {
    Redraw,
    Close,
}

/// The thread that draws a page.
pub struct Screen {
    signals: Sender<Signal>,
    painter: Option<JoinHandle<()>>,
}

impl Screen {
    pub fn open<V: View>(page: &Shared<V>) -> io::Result<Self> {
        interrupt::catch();
        let guard = TerminalGuard::enter()?;
        lock(page).enter(guard.has_keys);
        let (signals, inbox) = mpsc::channel();
        if guard.has_keys {
            // Never joined: reading from a terminal that has hung up may not return.
            let (page, signals) = (Arc::clone(page), signals.clone());
            thread::Builder::new().name("keys".into()).spawn(move || read_keys(&page, &signals))?;
        }
        let page = Arc::clone(page);
        let painter = thread::Builder::new().name("screen".into()).spawn(move || {
            let painted = paint(&page, &inbox);
            drop(guard);
            let mut page = lock(&page);
            let printed = painted.and_then(|()| print(&in_allowed_colours(page.draw_final(size()))));
            page.release();
            // The command ends as after Ctrl-C, so that its log and its plot are not lost with the terminal.
            if let Err(cause) = printed {
                interrupt::request();
                warn(format_args!("the terminal is gone: {cause}"));
            }
        })?;
        Ok(Self { signals, painter: Some(painter) })
    }

    pub fn close(mut self) -> io::Result<()> {
        self.stop()
    }

    fn stop(&mut self) -> io::Result<()> {
        let _ = self.signals.send(Signal::Close);
        let outcome = self.painter.take().map_or(Ok(()), JoinHandle::join);
        outcome.map_err(|_| io::Error::other("the live view failed"))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}

fn size() -> Size {
    match terminal::size() {
        Ok((width @ 1.., height @ 1..)) => Size::new(width.min(MAX_SIZE.width), height.min(MAX_SIZE.height)),
        _ => DEFAULT_SIZE,
    }
}

fn paint<V: View>(page: &Shared<V>, inbox: &Receiver<Signal>) -> io::Result<()> {
    let backend = CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout()));
    // The terminal's own `Drop` panics if it cannot show a cursor that it has hidden, so `draw` is not used.
    let mut terminal =
        Terminal::with_options(backend, TerminalOptions { viewport: Viewport::Fixed(Rect::ZERO) })?;
    let mut repainted = Instant::now();
    while !interrupt::requested() {
        let (area, now) = (Rect::from((Default::default(), size())), Instant::now());
        if terminal.current_buffer_mut().area != area {
            terminal.resize(area)?;
        } else if now - repainted > REPAINT_TIME {
            // Only cells that differ from the frame before are sent, so that frame is made unlike any other.
            terminal.current_buffer_mut().set_style(area, Modifier::HIDDEN);
            terminal.swap_buffers();
            repainted = now;
        }
        let mut frame = Buffer::empty(area);
        lock(page).draw_live(&mut frame, now);
        *terminal.current_buffer_mut() = in_allowed_colours(frame);
        terminal.flush()?;
        terminal.swap_buffers();
        terminal.backend_mut().flush()?;
        if let Ok(Signal::Close) | Err(RecvTimeoutError::Disconnected) = inbox.recv_timeout(FRAME_TIME) {
            break;
        }
    }
    Ok(())
}

fn read_keys<V: View>(page: &Shared<V>, signals: &Sender<Signal>) -> io::Result<()> {
    while lock(page).is_on_screen() {
        if !event::poll(FRAME_TIME)? {
            continue;
        }
        if let Event::Key(key) = event::read()?
            && key.kind != KeyEventKind::Release
        {
            handle_key(key, &mut lock(page).cursor);
        }
        let _ = signals.send(Signal::Redraw);
    }
    Ok(())
}

fn handle_key(key: KeyEvent, cursor: &mut usize) {
    const PAGE: usize = 10;
    match key.code {
        KeyCode::Char('c') if key.modifiers.contains(KeyModifiers::CONTROL) => interrupt::request(),
        KeyCode::Char('q' | 'Q') => interrupt::request(),
        KeyCode::Up | KeyCode::Char('k') => *cursor = cursor.saturating_sub(1),
        KeyCode::Down | KeyCode::Char('j') => *cursor = cursor.saturating_add(1),
        KeyCode::PageUp => *cursor = cursor.saturating_sub(PAGE),
        KeyCode::PageDown => *cursor = cursor.saturating_add(PAGE),
        KeyCode::Home => *cursor = 0,
        KeyCode::End => *cursor = usize::MAX,
        _ => {}
    }
}

fn in_allowed_colours(mut buffer: Buffer) -> Buffer {
    if !colour_allowed(&io::stdout()) {
        buffer.content.iter_mut().for_each(|cell| cell.fg = Color::Reset);
    }
    buffer
}

/// Writes a picture as ordinary lines, which scroll like any other output.
fn print(buffer: &Buffer) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    for row in buffer.content.chunks(buffer.area.width.into()) {
        let used = row.iter().rposition(|cell| cell.symbol() != " ").map_or(0, |last| last + 1);
        let mut covered = 0;
        for run in row[..used].chunk_by(|a, b| a.style() == b.style()) {
            let mut text = String::new();
            for cell in run {
                // A wide character covers the cell after it.
                if covered == 0 {
                    text.push_str(cell.symbol());
                    covered = cell.symbol().width().max(1);
                }
                covered -= 1;
            }
            let mut style = ContentStyle::new();
            style.foreground_color = (run[0].fg != Color::Reset).then(|| run[0].fg.into_crossterm());
            for (modifier, attribute) in [(Modifier::BOLD, Attribute::Bold), (Modifier::DIM, Attribute::Dim)]
            {
                if run[0].modifier.contains(modifier) {
                    style = style.attribute(attribute);
                }
            }
            queue!(out, PrintStyledContent(style.apply(text)))?;
        }
        writeln!(out)?;
    }
    out.flush()
}
