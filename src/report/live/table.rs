//! The live table of `range`.

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::{Color, Stylize};
use ratatui::text::Span;
use ratatui::widgets::Widget;

use super::grid::{self, Column, Grid, figure};
use super::page::Draw;
use crate::report::digest::{Pair, RangeStats, label};

const NAME_WIDTH: usize = 17;

const COLUMNS: &[Column] = &[
    Column::text("from", 4),
    Column::text("to", 0),
    Column::number("last", 7),
    Column::number("count", 3),
    Column::number("mean", 0),
    Column::number("spread", 1),
    Column::number("least", 5),
    Column::number("greatest", 5),
    Column::number("failures", 2),
    Column::text("last cause", 8),
    Column::number("per s", 9),
    Column::text("lately", 10),
];

impl Draw for RangeStats {
    const ARROWS: &str = "scroll";

    fn headline(&self) -> String {
        self.headline()
    }

    fn progress(&self) -> u64 {
        self.attempts()
    }

    fn final_height(&self, _: Size) -> u16 {
        (self.pairs().len().max(1) + grid::FRAME_HEIGHT) as u16
    }

    fn draw(&self, mut area: Rect, buffer: &mut Buffer, cursor: &mut usize) {
        let pairs = self.pairs();
        area.height = area.height.min(self.final_height(area.as_size()));
        let capacity = grid::capacity(area);
        *cursor = (*cursor).min(pairs.len().saturating_sub(capacity));
        let rows =
            pairs.iter().skip(*cursor).take(capacity).map(|pair| row(pair, self.elapsed_s())).collect();
        Grid {
            title: "Distances in metres".into(),
            columns: COLUMNS,
            rows,
            first: *cursor,
            total: pairs.len(),
        }
        .render(area, buffer);
    }
}

fn row(pair: &Pair, now_s: f64) -> Vec<Span<'static>> {
    let moments = pair.moments();
    let failures = Span::from(pair.failures.to_string());
    vec![
        label(&pair.tag, NAME_WIDTH).into(),
        label(&pair.anchor, NAME_WIDTH).bold(),
        figure(pair.recent.back().copied().flatten(), 2),
        pair.successes.count().to_string().into(),
        figure(moments.map(|moments| moments.mean_m), 2).bold(),
        figure(pair.spread_m(), 2),
        figure(moments.map(|moments| moments.least_m), 2),
        figure(moments.map(|moments| moments.greatest_m), 2),
        if pair.failures > 0 { failures.fg(Color::Red) } else { failures.dim() },
        label(&pair.last_cause, NAME_WIDTH).dim(),
        figure(pair.successes.per_second().filter(|_| !pair.successes.is_silent(now_s)), 1),
        sparkline(pair).fg(Color::Cyan),
    ]
}

/// The latest attempts, each as a bar between the least and the greatest of them, or a cross.
fn sparkline(pair: &Pair) -> String {
    const BARS: [char; 7] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇'];
    const MIN_SPAN_M: f64 = 0.05;
    let shown = || pair.recent.iter();
    let least = shown().flatten().copied().fold(f64::INFINITY, f64::min);
    let span = shown().flatten().map(|metres| metres - least).fold(MIN_SPAN_M, f64::max);
    let bar = |metres: f64| BARS[((metres - least) / span * (BARS.len() - 1) as f64).round() as usize];
    shown().map(|attempt| attempt.map_or('×', bar)).collect()
}
