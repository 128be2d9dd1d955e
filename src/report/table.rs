//! Rows as aligned columns, printed in batches so that a stream can use them too.

use comfy_table::{CellAlignment, ColumnConstraint, Table, Width, presets};

use super::cell::{Cell, Kind};
use super::printable;

/// The space after each column.
const GAP: u16 = 2;

pub(super) struct Aligned {
    header: Option<Vec<String>>,
    bold_header: bool,
    pending: Vec<Vec<String>>,
    /// The widest cell of each column so far, which keeps later batches in line with earlier ones.
    widths: Vec<u16>,
    numeric: Vec<bool>,
}

impl Aligned {
    pub fn new(columns: &[&str], bold_header: bool) -> Self {
        Self {
            header: Some(columns.iter().map(|&name| name.to_owned()).collect()),
            bold_header,
            pending: Vec::new(),
            widths: vec![0; columns.len()],
            numeric: vec![false; columns.len()],
        }
    }

    /// Returns the number of bytes held back.
    pub fn push(&mut self, cells: &[Cell], scratch: &mut String) -> usize {
        let texts = cells.iter().zip(&mut self.numeric).map(|(cell, numeric)| {
            *numeric |= cell.render(scratch) == Kind::Literal;
            printable(scratch).into_owned()
        });
        let row: Vec<String> = texts.collect();
        let bytes = row.iter().map(|text| text.len() + usize::from(GAP)).sum();
        self.pending.push(row);
        bytes
    }

    /// The lines for the rows since the last call, after the header if they are the first.
    pub fn take(&mut self) -> String {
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
