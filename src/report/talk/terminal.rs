//! A chat on a terminal: lines scroll past above the one being typed.

use std::io::{self, Write};
use std::time::Duration;

use nanoloc_formats::escape::{is_unsafe, printable};
use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use ratatui::crossterm::style::{Color, Print, ResetColor, SetForegroundColor};
use ratatui::crossterm::terminal::{self, Clear, ClearType};
use ratatui::crossterm::{cursor, queue};
use tui_input::{Input, InputRequest};
use unicode_width::UnicodeWidthChar;

use crate::interrupt;
use crate::report::terminal::colour_allowed;

const HISTORY_LINES: usize = 100;
/// For a terminal that does not say.
const DEFAULT_COLUMNS: u16 = 80;

/// What a line in the transcript is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    /// Typed here.
    Own,
    /// From another node.
    Received,
    /// Something went wrong.
    Trouble,
}

/// What the user has done.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Typed {
    /// Entered a line.
    Line(String),
    /// Pressed Ctrl-D on an empty line.
    End,
}

#[derive(Default)]
struct Editor {
    prompt: String,
    input: Input,
    history: Vec<String>,
    /// How many lines back in the history the input is.
    recalled: usize,
}

impl Editor {
    fn press(&mut self, key: KeyEvent) -> Option<Typed> {
        use InputRequest::*;
        use KeyCode::*;
        let control = key.modifiers == KeyModifiers::CONTROL;
        let alt = key.modifiers == KeyModifiers::ALT;
        let request = match key.code {
            Enter => return self.enter(),
            Char('j') if control => return self.enter(),
            Char('d') if control && self.input.value().is_empty() => return Some(Typed::End),
            Char('c') if control => {
                interrupt::request();
                return None;
            }
            Up | Down => {
                self.recall(if key.code == Up { 1 } else { -1 });
                return None;
            }
            Left if control || alt => GoToPrevWord,
            Right if control || alt => GoToNextWord,
            Left => GoToPrevChar,
            Right => GoToNextChar,
            Home => GoToStart,
            End => GoToEnd,
            Backspace => DeletePrevChar,
            Delete => DeleteNextChar,
            Char(letter) if control => match letter {
                'a' => GoToStart,
                'e' => GoToEnd,
                'b' => GoToPrevChar,
                'f' => GoToNextChar,
                'h' => DeletePrevChar,
                'd' => DeleteNextChar,
                'w' => DeletePrevWord,
                'u' => DeleteLine,
                'k' => DeleteTillEnd,
                _ => return None,
            },
            Char(character) if !alt && !is_unsafe(character) => InsertChar(character),
            Tab => InsertChar(' '),
            _ => return None,
        };
        self.input.handle(request);
        None
    }

    fn enter(&mut self) -> Option<Typed> {
        let line = Some(self.input.value().to_owned()).filter(|line| !line.is_empty())?;
        self.input.reset();
        self.recalled = 0;
        self.history.insert(0, line.clone());
        self.history.truncate(HISTORY_LINES);
        Some(Typed::Line(line))
    }

    fn recall(&mut self, lines_back: isize) {
        let recalled = self.recalled.saturating_add_signed(lines_back).min(self.history.len());
        if recalled != self.recalled {
            self.recalled = recalled;
            self.input =
                Input::new(recalled.checked_sub(1).map(|at| self.history[at].clone()).unwrap_or_default());
        }
    }

    /// Draws the part of the line that is around the cursor.
    fn draw(&self, out: &mut impl Write) -> io::Result<()> {
        let columns = terminal::size().ok().map(|size| size.0).filter(|&n| n > 0).unwrap_or(DEFAULT_COLUMNS);
        let room = usize::from(columns).saturating_sub(self.prompt.len() + 1);
        let scroll = self.input.visual_scroll(room);
        let mut column = 0;
        let visible = self.input.value().chars().filter(|character| {
            let start = column;
            column += character.width().unwrap_or(0);
            start >= scroll && column <= scroll + room
        });
        let cursor = self.prompt.len() + self.input.visual_cursor().saturating_sub(scroll);
        queue!(
            out,
            Print(&self.prompt),
            Print(visible.collect::<String>()),
            cursor::MoveToColumn(cursor as u16)
        )
    }
}

/// The terminal on standard input and output. Dropping it restores the terminal.
pub struct Terminal {
    editor: Option<Editor>,
    colour: bool,
}

impl Terminal {
    /// Without a prompt it only shows lines, and leaves the keyboard alone.
    pub fn open(prompt: Option<String>) -> io::Result<Self> {
        let editor = prompt.map(|prompt| Editor { prompt, ..Editor::default() });
        if editor.is_some() {
            terminal::enable_raw_mode()?;
        }
        let terminal = Self { editor, colour: colour_allowed(&io::stdout()) };
        terminal.redraw(None)?;
        Ok(terminal)
    }

    /// Acts on the keys pressed so far, up to the end of a line. It never waits.
    pub fn poll(&mut self) -> io::Result<Option<Typed>> {
        let Some(editor) = &mut self.editor else { return Ok(None) };
        let (mut typed, mut changed) = (None, false);
        while typed.is_none() && event::poll(Duration::ZERO)? {
            changed = true;
            if let Event::Key(key @ KeyEvent { kind: KeyEventKind::Press, .. }) = event::read()? {
                typed = editor.press(key);
            }
        }
        if changed {
            self.redraw(None)?;
        }
        Ok(typed)
    }

    /// Adds a line to the transcript.
    pub fn show(&self, tone: Tone, line: &str) -> io::Result<()> {
        self.redraw(Some((tone, line)))
    }

    fn redraw(&self, new_line: Option<(Tone, &str)>) -> io::Result<()> {
        let mut out = io::stdout().lock();
        if self.editor.is_some() {
            queue!(out, Print('\r'), Clear(ClearType::CurrentLine))?;
        }
        if let Some((tone, line)) = new_line {
            let colour = if tone == Tone::Trouble { Color::Red } else { Color::Cyan };
            if self.colour && tone != Tone::Own {
                queue!(out, SetForegroundColor(colour), Print(printable(line)), ResetColor)?;
            } else {
                queue!(out, Print(printable(line)))?;
            }
            queue!(out, Print("\r\n"))?;
        }
        self.editor.iter().try_for_each(|editor| editor.draw(&mut out))?;
        out.flush()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if self.editor.take().is_some() {
            // A terminal that refuses this has gone away.
            let _ = ratatui::crossterm::execute!(io::stdout(), Print('\r'), Clear(ClearType::CurrentLine));
            let _ = terminal::disable_raw_mode();
        }
    }
}
