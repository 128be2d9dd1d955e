//! The map itself, in Braille dots. A cell is taken to be twice as high as wide, which makes the dots square.

use std::f64::consts::TAU;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Style};
use ratatui::text::Line;
use ratatui::widgets::Widget;
use unicode_width::UnicodeWidthStr;

use super::grid::frame;
use crate::report::digest::{Axis, Extent, Scene, Tag, label};

pub const ANCHOR: &str = "▲";
pub const SILENT_ANCHOR: &str = "✕";
pub const TAG: &str = "●";
pub const SILENT_TAG: &str = "○";

const NAME_WIDTH: usize = 12;
/// Dots in a cell, across and down.
const DOTS: [u16; 2] = [2, 4];
const GRID_SPACING_DOTS: f64 = 12.0;
/// With more tags than this, only the chosen one has its circle and its whole trail.
const CROWD: usize = 6;
const TRAIL_IN_A_CROWD: usize = 8;

/// Red is kept for trouble. The terminal's own palette suits its background, be it light or dark.
pub fn colour(tag: &Tag) -> Color {
    const PALETTE: [Color; 5] = [Color::Cyan, Color::Yellow, Color::Magenta, Color::Green, Color::LightBlue];
    PALETTE[tag.number % PALETTE.len()]
}

pub fn draw(scene: &Scene, tags: &[&Tag], chosen: Option<&Tag>, area: Rect, buffer: &mut Buffer) {
    let key = format!(" {ANCHOR} anchor  {TAG} tag  ◌ 2 sigma ");
    let block = frame("Map in metres").title_bottom(Line::from(key).right_aligned());
    let inner = block.inner(area);
    block.render(area, buffer);

    let trails = tags.iter().flat_map(|tag| &tag.detail).flat_map(|detail| detail.trail.iter().copied());
    let spots = tags.iter().filter_map(|tag| Some(tag.spot?.xy));
    let extent = Extent::around(scene.anchors().iter().map(|anchor| anchor.xy).chain(spots).chain(trails));
    let Some(mut canvas) = Canvas::with_axes(extent, inner, buffer) else { return };

    let is_chosen = |tag: &Tag| chosen.is_some_and(|chosen| chosen.number == tag.number);
    if let Some(tag) = chosen.filter(|tag| !scene.is_silent(&tag.fixes)) {
        canvas.rays(scene, tag);
    }
    for tag in tags.iter().filter(|tag| !is_chosen(tag)).chain(&chosen) {
        canvas.trail(tag, tags.len() <= CROWD || is_chosen(tag));
    }

    let anchors = scene.anchors().iter().map(|anchor| match scene.is_silent(&anchor.answers) {
        true => (anchor.xy, SILENT_ANCHOR, &anchor.name, Style::new().fg(Color::Red).bold()),
        false => (anchor.xy, ANCHOR, &anchor.name, Style::new().bold()),
    });
    let tag_mark = |tag: &'_ Tag| if scene.is_silent(&tag.fixes) { SILENT_TAG } else { TAG };
    let located = (chosen.iter().chain(tags.iter().filter(|tag| !is_chosen(tag)))).filter_map(|tag| {
        Some((tag.spot?.xy, tag_mark(tag), &tag.name, Style::new().fg(colour(tag)).bold()))
    });
    let marks: Vec<_> = anchors.chain(located).collect();
    // Every mark is placed before any name, so that no name hides one.
    marks.iter().for_each(|&(xy, mark, _, style)| canvas.mark(xy, mark, style));
    marks.iter().for_each(|&(xy, _, name, style)| canvas.name(xy, name, style));
}

struct Canvas<'a> {
    buffer: &'a mut Buffer,
    area: Rect,
    axes: [Axis; 2],
    /// The cells that hold a mark or a name.
    lettered: Vec<bool>,
}

impl<'a> Canvas<'a> {
    /// Draws the grid and its numbers. `None` if they leave no room.
    fn with_axes(extent: Extent, outer: Rect, buffer: &'a mut Buffer) -> Option<Self> {
        let fit = |gutter: u16| {
            let (width, height) = (outer.width.checked_sub(gutter)?, outer.height.checked_sub(1)?);
            let area = Rect::new(outer.x + gutter, outer.y, width, height);
            let dots = [width * DOTS[0], height * DOTS[1]].map(f64::from);
            (!area.is_empty()).then(|| (area, extent.fit(dots, GRID_SPACING_DOTS)))
        };
        let widest = fit(0)?.1[1].ticks().map(|(_, text)| text.len()).max().unwrap_or(0);
        let (area, axes) = fit(widest.max(3) as u16 + 1)?;
        let canvas = Self { buffer, area, axes, lettered: vec![false; area.area() as usize] };

        let dim = Style::new().dim();
        let centre = axes.map(|axis| (axis.low + axis.high) / 2.0);
        let mut free_from = outer.x;
        for (x, text) in axes[0].ticks() {
            let Some(cell) = canvas.cell([x, centre[1]]) else { continue };
            let start = cell.x.saturating_sub(text.len() as u16 / 2);
            if start >= free_from && start + text.len() as u16 <= area.right() {
                canvas.buffer.set_string(start, area.bottom(), &text, dim);
                free_from = start + text.len() as u16 + 1;
            }
        }
        for (y, text) in axes[1].ticks() {
            let Some(row) = canvas.cell([centre[0], y]).map(|cell| cell.y) else { continue };
            let gutter = Rect::new(outer.x, row, area.x - outer.x - 1, 1);
            Line::styled(text, dim).right_aligned().render(gutter, canvas.buffer);
            for (x, _) in axes[0].ticks() {
                if let Some(cell) = canvas.cell([x, y]) {
                    canvas.buffer[cell].set_symbol("+").set_style(dim.fg(Color::DarkGray));
                }
            }
        }
        Some(canvas)
    }

    /// The dot at a place of the site, counted from the top left.
    fn dot(&self, [x, y]: [f64; 2]) -> Option<[u16; 2]> {
        let shares = [self.axes[0].share(x), 1.0 - self.axes[1].share(y)];
        let dots = [self.area.width * DOTS[0], self.area.height * DOTS[1]];
        let inside = shares.iter().all(|share| (0.0..1.0).contains(share));
        inside.then(|| [0, 1].map(|i| (shares[i] * f64::from(dots[i])) as u16))
    }

    fn cell(&self, xy: [f64; 2]) -> Option<Position> {
        self.dot(xy).map(|[x, y]| Position::new(self.area.x + x / DOTS[0], self.area.y + y / DOTS[1]))
    }

    fn dot_m(&self) -> f64 {
        (self.axes[0].high - self.axes[0].low) / f64::from(self.area.width * DOTS[0])
    }

    /// A cell has one style, so a dot joins the dots of its own style and replaces any others.
    fn plot(&mut self, xy: [f64; 2], style: Style) {
        const BLANK: u32 = 0x2800;
        const BITS: [[u32; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];
        let (Some([x, y]), Some(position)) = (self.dot(xy), self.cell(xy)) else { return };
        let cell = &mut self.buffer[position];
        let (old_style, old) = (cell.style(), cell.symbol().chars().next().map_or(0, u32::from));
        cell.reset();
        cell.set_style(style);
        let kept = if old & !0xFF == BLANK && cell.style() == old_style { old } else { BLANK };
        let bit = BITS[usize::from(x % DOTS[0])][usize::from(y % DOTS[1])];
        cell.set_char(char::from_u32(kept | bit).unwrap_or(' '));
    }

    /// A line with a dot every `pitch` dots.
    fn line(&mut self, from: [f64; 2], to: [f64; 2], pitch: f64, style: Style) {
        let length_m = (to[0] - from[0]).abs().max((to[1] - from[1]).abs());
        let steps = (length_m / self.dot_m() / pitch).ceil().max(1.0);
        for step in 0..=steps as u16 {
            self.plot([0, 1].map(|i| from[i] + (to[i] - from[i]) * f64::from(step) / steps), style);
        }
    }

    /// A dotted line to each anchor that answers the tag.
    fn rays(&mut self, scene: &Scene, tag: &Tag) {
        let Some(spot) = tag.spot else { return };
        for (place, anchor) in scene.anchors().iter().enumerate() {
            if tag.range_to(place).flatten().is_some() && !scene.is_silent(&anchor.answers) {
                self.line(anchor.xy, spot.xy, 3.0, Style::new().fg(Color::DarkGray));
            }
        }
    }

    fn trail(&mut self, tag: &Tag, in_full: bool) {
        let (Some(spot), Some(detail)) = (tag.spot, &tag.detail) else { return };
        let bright = Style::new().fg(colour(tag));
        let old = if in_full { 0 } else { detail.trail.len().saturating_sub(TRAIL_IN_A_CROWD) };
        let points: Vec<_> = detail.trail.iter().skip(old).copied().chain([spot.xy]).collect();
        for (age, ends) in points.windows(2).rev().enumerate().rev() {
            let fresh = in_full && age < points.len() / 2;
            self.line(ends[0], ends[1], 1.0, if fresh { bright } else { bright.dim() });
        }
        if in_full {
            let radius_m = 2.0 * spot.sigma_m;
            let steps = (TAU * radius_m / self.dot_m() / 1.5).clamp(8.0, 2000.0) as u16;
            for step in 0..steps {
                let (sin, cos) = (TAU * f64::from(step) / f64::from(steps)).sin_cos();
                self.plot([spot.xy[0] + radius_m * cos, spot.xy[1] + radius_m * sin], bright);
            }
        }
    }

    fn mark(&mut self, xy: [f64; 2], mark: &str, style: Style) {
        if let Some(cell) = self.cell(xy) {
            self.letter(cell, mark, style);
        }
    }

    /// Writes a name beside its mark, on the first side where it covers no other. In a crowd it may find none.
    fn name(&mut self, xy: [f64; 2], name: &str, style: Style) {
        let Some(mark) = self.cell(xy) else { return };
        let name = label(name, NAME_WIDTH);
        let width = name.width() as i32;
        let place =
            [(2, 0), (-1 - width, 0), (-width / 2, -1), (-width / 2, 1)].into_iter().find_map(|(dx, dy)| {
                let x = u16::try_from(i32::from(mark.x) + dx).ok()?;
                let y = u16::try_from(i32::from(mark.y) + dy).ok()?;
                let inside = x >= self.area.x && x + width as u16 <= self.area.right();
                let mut with_margins = (x.saturating_sub(1)..=x + width as u16).map(|x| Position::new(x, y));
                let free =
                    with_margins.all(|cell| self.index(cell).is_none_or(|index| !self.lettered[index]));
                (inside && free && self.index(Position::new(x, y)).is_some()).then_some(Position::new(x, y))
            });
        if let Some(place) = place {
            self.letter(place, &name, style.not_bold());
        }
    }

    fn letter(&mut self, start: Position, text: &str, style: Style) {
        self.buffer.set_string(start.x, start.y, text, Style::reset().patch(style));
        if let Some(first) = self.index(start) {
            self.lettered[first..][..text.width()].fill(true);
        }
    }

    fn index(&self, cell: Position) -> Option<usize> {
        let Rect { x, y, width, .. } = self.area;
        self.area
            .contains(cell)
            .then(|| usize::from(cell.y - y) * usize::from(width) + usize::from(cell.x - x))
    }
}
