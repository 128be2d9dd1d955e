//! The look that all plots share: a titled sheet, panels with axes, and a few kinds of ink.

use std::io;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::report::digest::{Axis, label};

/// Plotters rounds to whole units, so each pixel is made of several.
const UNITS_PER_PIXEL: f64 = 10.0;
/// Plotters divides the size of a font by this.
const FONT_FACTOR: f64 = 1.24;

pub const WIDTH: f64 = 960.0;
pub const MARGIN: f64 = 28.0;
/// Where the title and the subtitle end.
pub const HEADING_HEIGHT: f64 = 84.0;

pub const INK: RGBColor = RGBColor(0x1F, 0x29, 0x37);
pub const FAINT_INK: RGBColor = RGBColor(0x6B, 0x72, 0x80);
pub const ALARM: RGBColor = RGBColor(0xDC, 0x26, 0x26);
const GRID: RGBColor = RGBColor(0xE5, 0xE7, 0xEB);
const PANEL: RGBColor = RGBColor(0xFA, 0xFB, 0xFC);

/// The colour of the nth series. Red is kept for trouble.
pub fn colour(n: usize) -> RGBColor {
    const PALETTE: [RGBColor; 8] = [
        RGBColor(0x00, 0x72, 0xB2),
        RGBColor(0xE6, 0x8A, 0x00),
        RGBColor(0x00, 0x9E, 0x73),
        RGBColor(0x8E, 0x5B, 0xC8),
        RGBColor(0x3A, 0xA6, 0xDD),
        RGBColor(0xCC, 0x67, 0x9F),
        RGBColor(0x7C, 0x8F, 0x1E),
        RGBColor(0x8C, 0x5A, 0x3C),
    ];
    PALETTE[n % PALETTE.len()]
}

/// A place on the sheet, in pixels from the top left.
pub type Point = [f64; 2];

/// How a text is set. Its point is at half its height.
#[derive(Clone, Copy)]
pub struct Type {
    size: f64,
    colour: RGBColor,
    bold: bool,
    upright: bool,
    align: HPos,
}

impl Type {
    pub const PLAIN: Self = Self { size: 13.0, colour: INK, bold: false, upright: true, align: HPos::Left };
    pub const SMALL: Self = Self { size: 11.5, colour: FAINT_INK, ..Self::PLAIN };
    pub const BOLD: Self = Self { bold: true, ..Self::PLAIN };

    pub fn centred(self) -> Self {
        Self { align: HPos::Center, ..self }
    }

    pub fn right_aligned(self) -> Self {
        Self { align: HPos::Right, ..self }
    }

    pub fn coloured(self, colour: RGBColor) -> Self {
        Self { colour, ..self }
    }
}

pub struct Sheet<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
}

/// Makes a picture [`WIDTH`] wide.
pub fn render(
    title: &str,
    subtitle: &str,
    height: f64,
    draw: impl FnOnce(&Sheet) -> io::Result<()>,
) -> io::Result<String> {
    let (width_units, height_units) = units([WIDTH, height]);
    let mut svg = String::new();
    {
        let area =
            SVGBackend::with_string(&mut svg, (width_units as u32, height_units as u32)).into_drawing_area();
        let sheet = Sheet { area };
        sheet.rectangle([0.0, 0.0], [WIDTH, height], WHITE.into())?;
        sheet.text([MARGIN, 34.0], &label(title, 72), Type { size: 20.0, ..Type::BOLD })?;
        sheet.text([MARGIN, 59.0], subtitle, Type::PLAIN.coloured(FAINT_INK))?;
        draw(&sheet)?;
        sheet.area.present().map_err(io::Error::other)?;
    }
    let in_units = format!(r#"width="{width_units}" height="{height_units}""#);
    let in_pixels = format!(r#"width="{WIDTH}" height="{height:.0}" stroke-linejoin="round""#);
    Ok(svg.replacen(&in_units, &in_pixels, 1))
}

fn units([x, y]: Point) -> (i32, i32) {
    (length(x), length(y))
}

fn length(pixels: f64) -> i32 {
    (pixels.clamp(-1e5, 1e5) * UNITS_PER_PIXEL).round() as i32
}

fn pen(colour: RGBAColor, width: f64) -> ShapeStyle {
    colour.stroke_width(length(width) as u32)
}

fn path(points: impl IntoIterator<Item = Point>) -> Vec<(i32, i32)> {
    points.into_iter().map(units).collect()
}

impl Sheet<'_> {
    pub fn text(&self, at: Point, text: &str, set: Type) -> io::Result<()> {
        let weight = if set.bold { FontStyle::Bold } else { FontStyle::Normal };
        let turn = if set.upright { FontTransform::None } else { FontTransform::Rotate270 };
        let family = FontFamily::Name("Helvetica, Arial, sans-serif");
        let font = FontDesc::new(family, set.size * UNITS_PER_PIXEL * FONT_FACTOR, weight).transform(turn);
        let style = font.color(&set.colour).pos(Pos::new(set.align, VPos::Center));
        // XML has no way to write these two.
        let text = label(text, 140).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
        self.area.draw(&Text::new(text, units(at), style)).map_err(io::Error::other)
    }

    pub fn line(
        &self,
        points: impl IntoIterator<Item = Point>,
        colour: RGBAColor,
        width: f64,
    ) -> io::Result<()> {
        self.area.draw(&PathElement::new(path(points), pen(colour, width))).map_err(io::Error::other)
    }

    pub fn polygon(&self, corners: impl IntoIterator<Item = Point>, colour: RGBAColor) -> io::Result<()> {
        self.area.draw(&Polygon::new(path(corners), colour.filled())).map_err(io::Error::other)
    }

    pub fn rectangle(&self, a: Point, b: Point, colour: RGBAColor) -> io::Result<()> {
        self.polygon([a, [b[0], a[1]], b, [a[0], b[1]]], colour)
    }

    pub fn disc(&self, centre: Point, radius: f64, colour: RGBAColor) -> io::Result<()> {
        self.area.draw(&Circle::new(units(centre), length(radius), colour.filled())).map_err(io::Error::other)
    }

    pub fn ring(&self, centre: Point, radius: f64, colour: RGBAColor, width: f64) -> io::Result<()> {
        self.area
            .draw(&Circle::new(units(centre), length(radius), pen(colour, width)))
            .map_err(io::Error::other)
    }
}

/// A rectangle of the sheet with an axis each way.
pub struct Panel {
    pub top_left: Point,
    pub size: [f64; 2],
    pub axes: [Axis; 2],
}

impl Panel {
    pub fn at(&self, [x, y]: [f64; 2]) -> Point {
        let [left, top] = self.top_left;
        [left + self.axes[0].share(x) * self.size[0], top + (1.0 - self.axes[1].share(y)) * self.size[1]]
    }

    pub fn bottom_right(&self) -> Point {
        [0, 1].map(|i| self.top_left[i] + self.size[i])
    }

    /// The background, with a line at each tick of the vertical axis.
    pub fn ground(&self, sheet: &Sheet) -> io::Result<()> {
        let ([left, top], [right, bottom]) = (self.top_left, self.bottom_right());
        sheet.rectangle([left, top], [right, bottom], PANEL.into())?;
        sheet.line(
            [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]],
            GRID.into(),
            1.0,
        )?;
        self.axes[1].ticks().try_for_each(|(value, _)| {
            let y = self.at([0.0, value])[1];
            sheet.line([[left, y], [right, y]], GRID.into(), 1.0)
        })
    }

    /// Grid lines and numbers for the horizontal axis.
    pub fn x_ticks(&self, sheet: &Sheet) -> io::Result<()> {
        let (top, bottom) = (self.top_left[1], self.bottom_right()[1]);
        self.axes[0].ticks().try_for_each(|(value, text)| {
            let x = self.at([value, 0.0])[0];
            sheet.line([[x, top], [x, bottom]], GRID.into(), 1.0)?;
            sheet.text([x, bottom + 13.0], &text, Type::SMALL.centred())
        })
    }

    pub fn x_title(&self, sheet: &Sheet, title: &str) -> io::Result<()> {
        let at = [self.top_left[0] + self.size[0] / 2.0, self.bottom_right()[1] + 34.0];
        sheet.text(at, title, Type::PLAIN.centred())
    }

    /// Numbers for the vertical axis, and its title in the sheet's left margin.
    pub fn y_axis(&self, sheet: &Sheet, title: &str) -> io::Result<()> {
        let at = [MARGIN + 4.0, self.top_left[1] + self.size[1] / 2.0];
        sheet.text(at, title, Type { upright: false, ..Type::PLAIN.centred() })?;
        self.axes[1].ticks().try_for_each(|(value, text)| {
            sheet.text([self.top_left[0] - 7.0, self.at([0.0, value])[1]], &text, Type::SMALL.right_aligned())
        })
    }
}

/// Where a panel can begin, to leave room for the numbers of this vertical axis.
pub fn left_edge(axis: &Axis) -> f64 {
    let digits = axis.ticks().map(|(_, text)| text.len()).max().unwrap_or(0);
    MARGIN + 26.0 + 7.0 * digits.max(3) as f64
}
