//! A sink for rows, in any of the three output formats.

use std::io::{self, Write};

use nanoloc_formats::escape::{quoted, to_cell};

use super::cell::{Cell, Kind};
use super::table::Aligned;
use super::{Destination, OpenError};

/// Rows are written out once about this many bytes wait.
const BATCH_BYTES: usize = 64 * 1024;

/// How rows are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Aligned columns, for people.
    Table {
        /// Whether the header is bold.
        colour: bool,
    },
    /// CSV with a header.
    Csv,
    /// One JSON object a line.
    Json,
}

enum Encoder {
    Table(Aligned, Destination),
    Csv(Box<csv::Writer<Destination>>),
    Json { keys: Vec<String>, pending: Vec<u8>, out: Destination },
}

/// Takes rows, and writes them out whole. CSV and JSON rows cost no allocation.
///
/// ```
/// use nanoloc::report::{Cell, Destination, Format, Rows};
///
/// let mut rows = Rows::new(Destination::stdout(), Format::Csv, &["anchor", "distance_m"])?;
/// rows.write(&[Cell::Text("door"), Cell::metres(4.25)])?;
/// rows.finish()?;
/// # Ok::<(), nanoloc::report::OpenError>(())
/// ```
pub struct Rows {
    encoder: Encoder,
    columns: usize,
    scratch: String,
    pending_bytes: usize,
}

impl Rows {
    /// Starts rows with these columns. A file that is being extended must have the same ones.
    pub fn new(mut out: Destination, format: Format, columns: &[&str]) -> Result<Self, OpenError> {
        let separators = std::iter::once('{').chain(std::iter::repeat(','));
        let keys: Vec<String> =
            separators.zip(columns).map(|(before, key)| format!("{before}\"{key}\":")).collect();
        let fresh = out.first_line.is_none();
        if let Some(found) = &out.first_line {
            let (alike, expected) = match format {
                Format::Json => (keys.iter().all(|key| found.contains(key)), keys.join("...")),
                _ => (*found == columns.join(","), columns.join(",")),
            };
            if !alike {
                let name = out.name().to_owned();
                return Err(OpenError::Unlike { name, found: quoted(found), expected: quoted(&expected) });
            }
        }
        if out.ends_mid_line {
            out.write_all(b"\n")?;
        }
        let encoder = match format {
            Format::Table { colour } => Encoder::Table(Aligned::new(columns, colour), out),
            Format::Json => Encoder::Json { keys, pending: Vec::new(), out },
            Format::Csv => {
                // With room to spare, the writer never has to empty its buffer in the middle of a row.
                let mut writer = csv::WriterBuilder::new().buffer_capacity(4 * BATCH_BYTES).from_writer(out);
                if fresh {
                    writer.write_record(columns).map_err(io_error)?;
                }
                Encoder::Csv(Box::new(writer))
            }
        };
        Ok(Self { encoder, columns: columns.len(), scratch: String::new(), pending_bytes: 0 })
    }

    /// Adds a row, which has one cell for each column. It may be held back until [`Rows::flush`].
    pub fn write(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.hold(cells)?;
        if self.pending_bytes >= BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    fn hold(&mut self, cells: &[Cell]) -> io::Result<()> {
        debug_assert_eq!(cells.len(), self.columns, "a row has one cell for each column");
        let text = &mut self.scratch;
        match &mut self.encoder {
            Encoder::Table(table, _) => self.pending_bytes += table.push(cells, text),
            Encoder::Csv(writer) => {
                for cell in cells {
                    let field =
                        if cell.render(text) == Kind::Text { to_cell(text) } else { text.as_str().into() };
                    writer.write_field(field.as_bytes()).map_err(io_error)?;
                    self.pending_bytes += field.len() + 1;
                }
                writer.write_record(None::<&[u8]>).map_err(io_error)?;
            }
            Encoder::Json { keys, pending, .. } => {
                for (key, cell) in keys.iter().zip(cells) {
                    pending.extend_from_slice(key.as_bytes());
                    match cell.render(text) {
                        Kind::Empty => pending.extend_from_slice(b"null"),
                        Kind::Literal => pending.extend_from_slice(text.as_bytes()),
                        Kind::Text => push_json_string(pending, text)?,
                    }
                }
                pending.extend_from_slice(b"}\n");
                self.pending_bytes = pending.len();
            }
        }
        Ok(())
    }

    /// Writes out every row so far. Call it before waiting for more.
    pub fn flush(&mut self) -> io::Result<()> {
        self.pending_bytes = 0;
        let (bytes, out) = match &mut self.encoder {
            Encoder::Csv(writer) => return writer.flush(),
            Encoder::Table(table, out) => (table.take().into_bytes(), out),
            Encoder::Json { pending, out, .. } => (std::mem::take(pending), out),
        };
        out.write_all(&bytes)?;
        out.flush()
    }

    /// Writes out the last rows. Dropping does so too, but cannot report a full disk.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush()
    }
}

impl Drop for Rows {
    fn drop(&mut self) {
        // Some other error is on its way up, and the rows before it should not be lost.
        let _ = self.flush();
    }
}

/// JSON allows DEL, the C1 controls and direction marks as they are, but a terminal would act on them.
fn push_json_string(out: &mut Vec<u8>, text: &str) -> io::Result<()> {
    if text.bytes().all(|byte| byte < 0x7F) {
        return Ok(serde_json::to_writer(out, text)?);
    }
    for c in serde_json::to_string(text)?.chars() {
        if nanoloc_formats::escape::is_unsafe(c) {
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
