//! Rows as aligned columns, printed in batches so that a stream can use them too.

use std::io::{self, Write};

use comfy_table::{CellAlignment, ColumnConstraint, Table, Width, presets};
use nanoloc_formats::escape::printable;
use nanoloc_formats::rows::{BATCH_BYTES, Cell, CellKind, RowSink};

use super::destination::Destination;

/// The space after each column.
const GAP: u16 = 2;

pub(super) struct Aligned {
    out: Destination,
    header: Option<Vec<String>>,
    bold_header: bool,
    pending: Vec<Vec<String>>,
    pending_bytes: usize,
    /// The widest cell of each column so far, which keeps later batches in line with earlier ones.
    widths: Vec<u16>,
    numeric: Vec<bool>,
}

impl Aligned {
    pub fn new(out: Destination, columns: &[&str], bold_header: bool) -> Self {
        Self {
            out,
            header: Some(columns.iter().map(|&name| name.to_owned()).collect()),
            bold_header,
            pending: Vec::new(),
            pending_bytes: 0,
            widths: vec![0; columns.len()],
            numeric: vec![false; columns.len()],
        }
    }

    /// The lines for the rows since the last call, after the header if they are the first.
    fn take(&mut self) -> String {
        if self.pending.is_empty() {
            return String::new();
        }
        let header = self.header.take();
        let bold = header.is_some() && self.bold_header;
        let mut table = Table::new();
        table.load_style(presets::NOTHING).add_rows(header).add_rows(self.pending.drain(..));
        let needed = table.column_max_content_widths();
        for (index, column) in table.column_iter_mut().enumerate() {
            self.widths[index] = self.widths[index].max(needed[index]);
            let width = Width::Fixed(self.widths[index].saturating_add(GAP));
            column.set_padding((0, GAP)).set_constraint(ColumnConstraint::LowerBoundary(width));
            if self.numeric[index] {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        let text = table.trim_fmt() + "\n";
        if bold { format!("\x1b[1m{}", text.replacen('\n', "\x1b[0m\n", 1)) } else { text }
    }
}

impl RowSink for Aligned {
    fn write(&mut self, cells: &[Cell]) -> io::Result<()> {
        let mut text = String::new();
        let row = cells.iter().zip(&mut self.numeric).map(|(cell, numeric)| {
            *numeric |= cell.render(&mut text) == CellKind::Literal;
            printable(&text).into_owned()
        });
        let row: Vec<String> = row.collect();
        self.pending_bytes += row.iter().map(|text| text.len() + usize::from(GAP)).sum::<usize>();
        self.pending.push(row);
        if self.pending_bytes >= BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.pending_bytes = 0;
        let lines = self.take();
        self.out.write_all(lines.as_bytes())?;
        self.out.flush()
    }
}
