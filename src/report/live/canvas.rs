//! The map itself: a grid, trails in ratatui's Braille dots, and marks with their names. A cell is taken to be
//! twice as high as wide, which makes the dots square.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Style};
use ratatui::text::Line;
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{self, Canvas, Circle, Context, Points};
use unicode_width::UnicodeWidthStr;

use super::grid::frame;
use crate::report::digest::{Anchor, Axis, Extent, Scene, Spot, Tag, label};

pub const ANCHOR: &str = "▲";
pub const SILENT_ANCHOR: &str = "✕";
pub const TAG: &str = "●";
pub const SILENT_TAG: &str = "○";

const NAME_WIDTH: usize = 12;
/// Dots in a cell, across and down.
const DOTS: [u16; 2] = [2, 4];
const GRID_SPACING_DOTS: f64 = 12.0;
const RAY_PITCH_DOTS: f64 = 3.0;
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
    let Some(mut map) = Map::with_axes(extent, inner, buffer) else { return };

    let is_chosen = |tag: &Tag| chosen.is_some_and(|chosen| chosen.number == tag.number);
    // The chosen tag is drawn last, so that it lies on top.
    let in_order = tags.iter().filter(|tag| !is_chosen(tag)).chain(&chosen);
    let trails: Vec<_> =
        in_order.filter_map(|tag| Trail::of(tag, tags.len() <= CROWD || is_chosen(tag))).collect();
    if let Some(tag) = chosen.filter(|tag| !scene.is_silent(&tag.fixes)) {
        let coords = &rays(scene, tag, RAY_PITCH_DOTS * map.dot_m());
        map.layer(Style::new(), |context| context.draw(&Points { coords, color: Color::DarkGray }));
    }
    map.layer(Style::new().dim(), |context| trails.iter().for_each(|trail| trail.draw_old(context)));
    map.layer(Style::new(), |context| trails.iter().for_each(|trail| trail.draw_recent(context)));

    let anchors = scene.anchors().iter().map(|anchor| match scene.is_missing(anchor) {
        true => (anchor.xy, SILENT_ANCHOR, &anchor.name, Style::new().fg(Color::Red).bold()),
        false => (anchor.xy, ANCHOR, &anchor.name, Style::new().bold()),
    });
    let tag_mark = |tag: &'_ Tag| if scene.is_silent(&tag.fixes) { SILENT_TAG } else { TAG };
    let located = (chosen.iter().chain(tags.iter().filter(|tag| !is_chosen(tag)))).filter_map(|tag| {
        Some((tag.spot?.xy, tag_mark(tag), &tag.name, Style::new().fg(colour(tag)).bold()))
    });
    let marks: Vec<_> = anchors.chain(located).collect();
    // Every mark is placed before any name, so that no name hides one.
    marks.iter().for_each(|&(xy, mark, _, style)| map.mark(xy, mark, style));
    marks.iter().for_each(|&(xy, _, name, style)| map.name(xy, name, style));
}

/// The dots, `pitch_m` apart, of a line to each anchor that answers the tag.
fn rays(scene: &Scene, tag: &Tag, pitch_m: f64) -> Vec<(f64, f64)> {
    let Some(Spot { xy: [x, y], .. }) = tag.spot else { return Vec::new() };
    let answering = (scene.anchors().iter().enumerate()).filter(|(place, anchor)| {
        tag.range_to(*place).flatten().is_some() && !scene.is_silent(&anchor.answers)
    });
    let ray = |(_, anchor): (usize, &Anchor)| {
        let (dx, dy) = (anchor.xy[0] - x, anchor.xy[1] - y);
        let steps = (dx.abs().max(dy.abs()) / pitch_m).ceil().max(1.0);
        (0..=steps as u16).map(move |step| f64::from(step) / steps).map(move |t| (x + dx * t, y + dy * t))
    };
    answering.flat_map(ray).collect()
}

/// Where a tag has just been.
struct Trail {
    /// Oldest first. The last is the latest fix.
    points: Vec<[f64; 2]>,
    /// The point from which the trail is bright.
    recent_from: usize,
    circle: Option<Circle>,
    color: Color,
}

impl Trail {
    fn of(tag: &Tag, in_full: bool) -> Option<Self> {
        let (spot, trail, color) = (tag.spot?, &tag.detail.as_ref()?.trail, colour(tag));
        let hidden = if in_full { 0 } else { trail.len().saturating_sub(TRAIL_IN_A_CROWD) };
        let points: Vec<_> = trail.iter().skip(hidden).copied().chain([spot.xy]).collect();
        let recent_from = if in_full { trail.len() / 2 } else { points.len() - 1 };
        let circle = Circle { x: spot.xy[0], y: spot.xy[1], radius: 2.0 * spot.sigma_m, color };
        Some(Self {
            points,
            recent_from,
            circle: (in_full && circle.radius.is_finite()).then_some(circle),
            color,
        })
    }

    fn draw_old(&self, context: &mut Context) {
        self.connect(&self.points[..=self.recent_from], context);
    }

    fn draw_recent(&self, context: &mut Context) {
        self.connect(&self.points[self.recent_from..], context);
        self.circle.iter().for_each(|circle| context.draw(circle));
    }

    fn connect(&self, points: &[[f64; 2]], context: &mut Context) {
        for (&[x1, y1], &[x2, y2]) in points.iter().zip(&points[1..]) {
            context.draw(&canvas::Line { x1, y1, x2, y2, color: self.color });
        }
    }
}

/// The part of the screen that shows the site.
struct Map<'a> {
    buffer: &'a mut Buffer,
    area: Rect,
    axes: [Axis; 2],
    /// The cells that hold a mark or a name.
    has_text: Vec<bool>,
}

impl<'a> Map<'a> {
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
        let map = Self { buffer, area, axes, has_text: vec![false; area.area() as usize] };

        let dim = Style::new().dim();
        let centre = axes.map(|axis| (axis.low + axis.high) / 2.0);
        let mut free_from = outer.x;
        for (x, text) in axes[0].ticks() {
            let Some(cell) = map.cell([x, centre[1]]) else { continue };
            let start = cell.x.saturating_sub(text.len() as u16 / 2);
            if start >= free_from && start + text.len() as u16 <= area.right() {
                map.buffer.set_string(start, area.bottom(), &text, dim);
                free_from = start + text.len() as u16 + 1;
            }
        }
        for (y, text) in axes[1].ticks() {
            let Some(row) = map.cell([centre[0], y]).map(|cell| cell.y) else { continue };
            let gutter = Rect::new(outer.x, row, area.x - outer.x - 1, 1);
            Line::styled(text, dim).right_aligned().render(gutter, map.buffer);
            for (x, _) in axes[0].ticks() {
                if let Some(cell) = map.cell([x, y]) {
                    map.buffer[cell].set_symbol("+").set_style(dim.fg(Color::DarkGray));
                }
            }
        }
        Some(map)
    }

    /// The cell that shows a place of the site.
    fn cell(&self, [x, y]: [f64; 2]) -> Option<Position> {
        let [across, down] = [self.axes[0].share(x), 1.0 - self.axes[1].share(y)];
        let Rect { x: left, y: top, width, height } = self.area;
        [across, down].iter().all(|share| (0.0..1.0).contains(share)).then(|| {
            Position::new(left + (across * f64::from(width)) as u16, top + (down * f64::from(height)) as u16)
        })
    }

    fn dot_m(&self) -> f64 {
        (self.axes[0].high - self.axes[0].low) / f64::from(self.area.width * DOTS[0])
    }

    /// Draws shapes over what is there. A canvas knows colours but no dimming, so it gets a buffer of its own, and
    /// the cells that it fills are copied in `style`.
    fn layer(&mut self, style: Style, paint: impl Fn(&mut Context)) {
        // A canvas's bounds are the centres of its outermost dots.
        let inset_m = self.dot_m() / 2.0;
        let [x_bounds, y_bounds] = self.axes.map(|axis| [axis.low + inset_m, axis.high - inset_m]);
        let mut layer = Buffer::empty(self.area);
        Canvas::default().x_bounds(x_bounds).y_bounds(y_bounds).paint(paint).render(self.area, &mut layer);
        for (position, mut cell) in self.area.positions().zip(layer.content) {
            if cell.symbol() != " " {
                cell.set_style(style);
                self.buffer[position] = cell;
            }
        }
    }

    fn mark(&mut self, xy: [f64; 2], mark: &str, style: Style) {
        if let Some(cell) = self.cell(xy) {
            self.print(cell, mark, style);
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
                    with_margins.all(|cell| self.index(cell).is_none_or(|index| !self.has_text[index]));
                (inside && free && self.index(Position::new(x, y)).is_some()).then_some(Position::new(x, y))
            });
        if let Some(place) = place {
            self.print(place, &name, style.not_bold());
        }
    }

    fn print(&mut self, start: Position, text: &str, style: Style) {
        self.buffer.set_string(start.x, start.y, text, Style::reset().patch(style));
        if let Some(first) = self.index(start) {
            self.has_text[first..][..text.width()].fill(true);
        }
    }

    fn index(&self, cell: Position) -> Option<usize> {
        let Rect { x, y, width, .. } = self.area;
        self.area
            .contains(cell)
            .then(|| usize::from(cell.y - y) * usize::from(width) + usize::from(cell.x - x))
    }
}
