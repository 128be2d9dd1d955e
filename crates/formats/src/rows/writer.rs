//! Rows as CSV or JSON Lines.

use std::io::{self, Write};

use super::cell::{Cell, CellKind};
use crate::escape::{is_unsafe, to_cell};

/// Rows are written out once about this many bytes wait.
pub const BATCH_BYTES: usize = 64 * 1024;

/// Takes rows, and writes them out whole.
pub trait RowSink {
    /// Adds a row, which has one cell for each column. It may be held back until [`flush`](Self::flush).
    fn write(&mut self, cells: &[Cell]) -> io::Result<()>;

    /// Writes out every row so far. Call it before waiting for more.
    fn flush(&mut self) -> io::Result<()>;
}

/// How a file spells its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// CSV with a header.
    Csv,
    /// One JSON object a line.
    Json,
}

impl Syntax {
    /// Whether rows with these columns may be added to a file that has this first line. If not, the error shows
    /// the line that it should have.
    pub fn check_first_line(self, line: &str, columns: &[&str]) -> Result<(), String> {
        let keys = json_keys(columns);
        let (is_alike, expected) = match self {
            Self::Csv => (line == columns.join(","), columns.join(",")),
            Self::Json => (keys.iter().all(|key| line.contains(key)), keys.join("...")),
        };
        if is_alike { Ok(()) } else { Err(expected) }
    }
}

/// What stands before each value of an object.
fn json_keys(columns: &[&str]) -> Vec<String> {
    let separators = std::iter::once('{').chain(std::iter::repeat(','));
    separators.zip(columns).map(|(before, key)| format!("{before}\"{key}\":")).collect()
}

enum Encoder<W: Write> {
    Csv(Box<csv::Writer<W>>),
    Json { keys: Vec<String>, pending: Vec<u8>, out: W },
}

/// A [`RowSink`] on any writer. A row costs no allocation.
pub struct RowWriter<W: Write> {
    encoder: Encoder<W>,
    scratch: String,
    pending_bytes: usize,
}

impl<W: Write> RowWriter<W> {
    /// Starts a file with these columns.
    pub fn new(out: W, syntax: Syntax, columns: &[&str]) -> io::Result<Self> {
        let mut writer = Self::append(out, syntax, columns);
        if let Encoder::Csv(csv) = &mut writer.encoder {
            csv.write_record(columns).map_err(io_error)?;
        }
        Ok(writer)
    }

    /// Carries on a file that has its header already.
    pub fn append(out: W, syntax: Syntax, columns: &[&str]) -> Self {
        let encoder = match syntax {
            // With room to spare, the writer never has to empty its buffer in the middle of a row.
            Syntax::Csv => Encoder::Csv(
                csv::WriterBuilder::new().buffer_capacity(4 * BATCH_BYTES).from_writer(out).into(),
            ),
            Syntax::Json => Encoder::Json { keys: json_keys(columns), pending: Vec::new(), out },
        };
        Self { encoder, scratch: String::new(), pending_bytes: 0 }
    }
}

impl<W: Write> RowSink for RowWriter<W> {
    fn write(&mut self, cells: &[Cell]) -> io::Result<()> {
        let text = &mut self.scratch;
        match &mut self.encoder {
            Encoder::Csv(writer) => {
                for cell in cells {
                    let field = if cell.render(text) == CellKind::Text {
                        to_cell(text)
                    } else {
                        text.as_str().into()
                    };
                    writer.write_field(field.as_bytes()).map_err(io_error)?;
                    self.pending_bytes += field.len() + 1;
                }
                writer.write_record(None::<&[u8]>).map_err(io_error)?;
            }
            Encoder::Json { keys, pending, .. } => {
                for (key, cell) in keys.iter().zip(cells) {
                    pending.extend_from_slice(key.as_bytes());
                    match cell.render(text) {
                        CellKind::Empty => pending.extend_from_slice(b"null"),
                        CellKind::Literal => pending.extend_from_slice(text.as_bytes()),
                        CellKind::Text => push_json_string(pending, text)?,
                    }
                }
                pending.extend_from_slice(b"}\n");
                self.pending_bytes = pending.len();
            }
        }
        if self.pending_bytes >= BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.pending_bytes = 0;
        match &mut self.encoder {
            Encoder::Csv(writer) => writer.flush(),
            Encoder::Json { pending, out, .. } => {
                out.write_all(&std::mem::take(pending)).and_then(|()| out.flush())
            }
        }
    }
}

/// JSON allows DEL, the C1 controls and direction marks as they are, but a terminal would act on them.
fn push_json_string(out: &mut Vec<u8>, text: &str) -> io::Result<()> {
    if text.bytes().all(|byte| byte < 0x7F) {
        return Ok(serde_json::to_writer(out, text)?);
    }
    for c in serde_json::to_string(text)?.chars() {
        if is_unsafe(c) {
            write!(out, "\\u{:04x}", u32::from(c))?;
        } else {
            write!(out, "{c}")?;
        }
    }
    Ok(())
}

/// The csv crate's own conversion hides the kind, by which a closed pipe is recognised.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    }
}
