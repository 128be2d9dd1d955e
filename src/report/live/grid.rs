//! A table that gives up its least needed columns when the terminal is narrow.

use ratatui::buffer::Buffer;
use ratatui::layout::{Alignment, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Padding, Row, Table, Widget};

const GAP: usize = 2;
/// The columns that a frame and its padding take.
const FRAME_WIDTH: usize = 4;
/// The rows that a frame and the headings take.
pub const FRAME_HEIGHT: usize = 3;

pub struct Column {
    heading: &'static str,
    alignment: Alignment,
    /// Columns with a higher rank go first.
    rank: u8,
}

impl Column {
    pub const fn text(heading: &'static str, rank: u8) -> Self {
        Self { heading, alignment: Alignment::Left, rank }
    }

    pub const fn number(heading: &'static str, rank: u8) -> Self {
        Self { heading, alignment: Alignment::Right, rank }
    }
}

pub struct Grid<'a> {
    pub title: String,
    pub columns: &'a [Column],
    /// The rows in sight.
    pub rows: Vec<Vec<Span<'static>>>,
    /// How many rows lie above them, and how many there are in all.
    pub first: usize,
    pub total: usize,
}

/// How many rows a table in `area` has room for.
pub fn capacity(area: Rect) -> usize {
    usize::from(area.height).saturating_sub(FRAME_HEIGHT).max(1)
}

/// The frame around every part of a view.
pub fn frame(title: &str) -> Block<'static> {
    let title = Line::from(format!(" {title} ")).not_dim().bold();
    Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(ratatui::style::Modifier::DIM)
        .title(title)
}

/// A number, or a dash where there is none.
pub fn figure(value: Option<f64>, decimals: usize) -> Span<'static> {
    match value {
        Some(value) if value.abs() < 1e8 => format!("{value:.decimals$}").into(),
        Some(value) if value.is_finite() => format!("{value:.2e}").into(),
        _ => "–".dim(),
    }
}

impl Grid<'_> {
    /// The place and width of each column that has something to show and fits in `room`.
    fn fitting(&self, room: usize) -> Vec<(usize, usize)> {
        let widest = |place: usize| self.rows.iter().map(|row| row[place].width()).max();
        let mut kept: Vec<_> = (self.columns.iter().enumerate())
            .filter(|(place, _)| widest(*place) != Some(0))
            .map(|(place, column)| (place, widest(place).unwrap_or(0).max(column.heading.chars().count())))
            .collect();
        while kept.len() > 1 && kept.iter().map(|(_, width)| width + GAP).sum::<usize>() > room + GAP {
            let least_needed =
                kept.iter().map(|&(place, _)| place).max_by_key(|&place| self.columns[place].rank);
            kept.retain(|&(place, _)| Some(place) != least_needed);
        }
        kept
    }
}

impl Widget for Grid<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let framed = usize::from(area.height) > FRAME_HEIGHT;
        let kept = self.fitting(usize::from(area.width).saturating_sub(if framed { FRAME_WIDTH } else { 0 }));
        let row = |cell: &dyn Fn(usize) -> Span<'static>| {
            Row::new(
                kept.iter()
                    .map(|&(place, _)| Line::from(cell(place)).alignment(self.columns[place].alignment)),
            )
        };
        let rows = self.rows.iter().map(|cells| row(&|place| cells[place].clone()));
        let mut table =
            Table::new(rows, kept.iter().map(|&(_, width)| width as u16)).column_spacing(GAP as u16);
        if area.height > 1 {
            table = table.header(row(&|place| self.columns[place].heading.dim()));
        }
        if framed {
            let mut block = frame(&self.title).padding(Padding::horizontal(1));
            if self.rows.len() < self.total {
                let part = format!(" {}–{} of {} ", self.first + 1, self.first + self.rows.len(), self.total);
                block = block.title_bottom(Line::from(part).right_aligned());
            }
            table = table.block(block);
        }
        table.render(area, buffer);
    }
}
