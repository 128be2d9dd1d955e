//! A sink for rows, in any of the three output formats.

use std::io::{self, Write};
use std::path::Path;

use nanoloc_formats::escape::quoted;
use nanoloc_formats::rows::{Cell, RowSink, RowWriter, Syntax};

use super::destination::{Destination, OpenError, check_stdout_is_read};
use super::table::Aligned;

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

impl Format {
    /// JSON for a file whose name says so, and otherwise CSV.
    pub(crate) fn of_file(path: &Path) -> Self {
        if matches!(&*crate::paths::extension(path), "json" | "jsonl" | "ndjson") {
            Self::Json
        } else {
            Self::Csv
        }
    }

    fn syntax(self) -> Syntax {
        if self == Self::Json { Syntax::Json } else { Syntax::Csv }
    }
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
    sink: Box<dyn RowSink + Send>,
    columns: usize,
    /// How many of the last columns the file has no place for.
    left_out: usize,
    is_stdout: bool,
    /// Whether no row has come since the last flush.
    is_idle: bool,
}

impl Rows {
    /// Starts rows with these columns. A file that is being extended must have the same ones.
    pub fn new(mut out: Destination, format: Format, columns: &[&str]) -> Result<Self, OpenError> {
        let syntax = format.syntax();
        if let Some(found) = out.first_line() {
            syntax.check_first_line(found, columns).map_err(|expected| OpenError::Unlike {
                name: out.name().to_owned(),
                found: quoted(found),
                expected: quoted(&expected),
            })?;
        }
        if out.ends_mid_line() {
            out.write_all(b"\n")?;
        }
        let is_stdout = out.is_stdout();
        let sink: Box<dyn RowSink + Send> = match format {
            Format::Table { colour } => Box::new(Aligned::new(out, columns, colour)),
            _ if out.first_line().is_some() => Box::new(RowWriter::append(out, syntax, columns)),
            _ => Box::new(RowWriter::new(out, syntax, columns)?),
        };
        Ok(Self { sink, columns: columns.len(), left_out: 0, is_stdout, is_idle: false })
    }

    /// Like [`new`](Self::new), where the last `added` columns came after the first release. A file from that
    /// release is extended without them.
    pub(crate) fn with_added(
        out: Destination,
        format: Format,
        columns: &[&str],
        added: usize,
    ) -> Result<Self, OpenError> {
        let released = &columns[..columns.len() - added];
        let fits = |columns| {
            out.first_line().is_some_and(|line| format.syntax().check_first_line(line, columns).is_ok())
        };
        if fits(columns) || !fits(released) {
            return Self::new(out, format, columns);
        }
        let mut rows = Self::new(out, format, released)?;
        rows.left_out = added;
        Ok(rows)
    }

    /// Adds a row, which has one cell for each column. It may be held back until [`Rows::flush`].
    pub fn write(&mut self, cells: &[Cell]) -> io::Result<()> {
        debug_assert_eq!(cells.len(), self.columns + self.left_out, "a row has one cell for each column");
        self.is_idle = false;
        self.sink.write(&cells[..cells.len() - self.left_out])
    }

    /// Writes out every row so far. Call it before waiting for more: it also notices a reader that has left.
    pub fn flush(&mut self) -> io::Result<()> {
        if std::mem::replace(&mut self.is_idle, true) && self.is_stdout {
            check_stdout_is_read()?;
        }
        self.sink.flush()
    }

    /// Writes out the last rows. Dropping does so too, but cannot report a full disk.
    pub fn finish(mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

impl RowSink for Rows {
    fn write(&mut self, cells: &[Cell]) -> io::Result<()> {
        Self::write(self, cells)
    }

    fn flush(&mut self) -> io::Result<()> {
        Self::flush(self)
    }
}

impl Drop for Rows {
    fn drop(&mut self) {
        // Some other error is on its way up, and the rows before it should not be lost.
        let _ = self.sink.flush();
    }
}
