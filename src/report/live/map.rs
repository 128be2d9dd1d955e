//! The live view of `locate`: a map, with tables of the tags and the anchors beside or below it.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect, Size};
use ratatui::style::{Color, Stylize};
use ratatui::text::Span;
use ratatui::widgets::Widget;

use super::canvas::{self, ANCHOR, SILENT_ANCHOR, SILENT_TAG, TAG, colour};
use super::grid::{self, Column, FRAME_HEIGHT, Grid, figure};
use super::page::Draw;
use crate::report::digest::{Scene, Tag, label};

const NAME_WIDTH: usize = 10;
/// The least map worth showing.
const MIN_MAP: Size = Size::new(30, 9);

const TAG_COLUMNS: &[Column] = &[
    Column::text("  tag", 0),
    Column::number("x", 1),
    Column::number("y", 1),
    Column::number("z", 4),
    Column::number("sigma", 3),
    Column::number("per s", 2),
];

const ANCHOR_COLUMNS: &[Column] = &[
    Column::text("  anchor", 0),
    Column::number("range", 1),
    Column::number("per s", 2),
    Column::number("failures", 3),
];

impl Draw for Scene {
    const ARROWS: &str = "choose a tag";

    fn headline(&self) -> String {
        self.headline()
    }

    fn progress(&self) -> u64 {
        self.events()
    }

    fn final_height(&self, terminal: Size) -> u16 {
        // The heading, the table of anchors, a summary and the next prompt should fit too.
        let table = u16::try_from(self.anchors().len() + 1).unwrap_or(u16::MAX);
        terminal.height.saturating_sub(4).saturating_sub(table).max(terminal.height / 2).max(1)
    }

    fn draw(&self, area: Rect, buffer: &mut Buffer, cursor: &mut usize) {
        let tags = self.tags();
        *cursor = (*cursor).min(tags.len().saturating_sub(1));
        let chosen = tags.get(*cursor).copied();
        let [map, tag_area, anchor_area] = arrange(area, tags.len(), self.anchors().len());
        canvas::draw(self, &tags, chosen, map, buffer);
        tag_grid(self, &tags, *cursor, grid::capacity(tag_area)).render(tag_area, buffer);
        anchor_grid(self, chosen, grid::capacity(anchor_area)).render(anchor_area, buffer);
    }
}

/// The places of the map, the tags and the anchors. A part that finds no room gets an empty one.
fn arrange(area: Rect, tags: usize, anchors: usize) -> [Rect; 3] {
    use Constraint::{Fill, Length};
    let height = |rows: usize| (rows.clamp(1, 1000) + FRAME_HEIGHT) as u16;
    let least_table = height(1);
    let panel_width = (area.width * 2 / 5).clamp(39, 48);
    if area.width < MIN_MAP.width || area.height < MIN_MAP.height {
        [Rect::ZERO, area, Rect::ZERO]
    } else if area.width >= panel_width + MIN_MAP.width + 10 {
        let [map, panel] = Layout::horizontal([Fill(1), Length(panel_width)]).areas(area);
        let anchors_share = height(anchors).min(panel.height / 2);
        let [tags, anchors] =
            Layout::vertical([Length(height(tags).min(panel.height - anchors_share)), Fill(1)]).areas(panel);
        [map, tags, anchors]
    } else {
        let spare = (area.height - MIN_MAP.height).min(area.height / 2);
        let tags = if spare >= least_table { height(tags).min(spare) } else { 0 };
        let anchors = if spare - tags >= height(anchors) { height(anchors) } else { 0 };
        Layout::vertical([Fill(1), Length(tags), Length(anchors)]).areas(area)
    }
}

fn tag_grid(scene: &Scene, tags: &[&Tag], cursor: usize, capacity: usize) -> Grid<'static> {
    let first = (cursor + 1).saturating_sub(capacity);
    let row = |(place, tag): (usize, &&Tag)| {
        let silent = scene.is_silent(&tag.fixes);
        let mark = if silent { SILENT_TAG } else { TAG };
        let pointer = if place == cursor && tags.len() > 1 { " ◂" } else { "" };
        vec![
            format!("{mark} {}{pointer}", label(&tag.name, NAME_WIDTH)).fg(colour(tag)),
            figure(tag.spot.map(|spot| spot.xy[0]), 2),
            figure(tag.spot.map(|spot| spot.xy[1]), 2),
            tag.spot.and_then(|spot| spot.z).map_or_else(Span::default, |z| figure(Some(z), 2)),
            figure(tag.spot.map(|spot| spot.sigma_m), 2),
            match tag.spot {
                None => "no fix".fg(Color::Yellow),
                Some(_) if silent => "silent".fg(Color::Red),
                Some(_) => figure(tag.fixes.per_second(), 1),
            },
        ]
    };
    let rows = tags.iter().enumerate().skip(first).take(capacity).map(row).collect();
    Grid { title: "Tags".into(), columns: TAG_COLUMNS, rows, first, total: tags.len() }
}

fn anchor_grid(scene: &Scene, chosen: Option<&Tag>, capacity: usize) -> Grid<'static> {
    let mut anchors: Vec<_> = scene.anchors().iter().enumerate().collect();
    if anchors.len() > capacity {
        // Those out of sight should be the ones with the least to tell.
        anchors.sort_by_key(|(place, anchor)| {
            let missing = scene.is_missing(anchor);
            let unused = scene.is_silent(&anchor.answers) && !missing;
            (unused, chosen.and_then(|tag| tag.range_to(*place)).is_none(), !missing)
        });
    }
    let rows = anchors.iter().take(capacity).map(|&(place, anchor)| {
        let name = label(&anchor.name, NAME_WIDTH);
        let (silent, missing) = (scene.is_silent(&anchor.answers), scene.is_missing(anchor));
        let rate = anchor.answers.per_second().filter(|_| !silent);
        let range = chosen.and_then(|tag| tag.range_to(place)).flatten().filter(|_| !silent);
        let failures = Span::from(anchor.failures.to_string());
        vec![
            if missing {
                format!("{SILENT_ANCHOR} {name}").fg(Color::Red)
            } else {
                format!("{ANCHOR} {name}").into()
            },
            figure(range, 2),
            if missing { "silent".fg(Color::Red) } else { figure(rate, 1) },
            if anchor.failures > 0 { failures } else { failures.dim() },
        ]
    });
    let title =
        chosen.map_or("Anchors".into(), |tag| format!("Anchors, from {}", label(&tag.name, NAME_WIDTH)));
    Grid { title, columns: ANCHOR_COLUMNS, rows: rows.collect(), first: 0, total: anchors.len() }
}
