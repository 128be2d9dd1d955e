//! Turns the output of `tmux capture-pane -e -p` into an SVG picture of a terminal window.
//!
//! Braille dots and frames are drawn as shapes, so that the picture does not depend on the reader's fonts.

use std::collections::BTreeMap;
use std::io::{self, Write};

const CELL: [f64; 2] = [9.0, 18.0];
const PADDING: f64 = 14.0;
const TITLE_HEIGHT: f64 = 34.0;
const FOREGROUND: &str = "#e6edf3";
const PALETTE: [&str; 16] = [
    "#484f58", "#ff7b72", "#3fb950", "#d29922", "#58a6ff", "#bc8cff", "#39c5cf", "#b1bac4", //
    "#6e7681", "#ffa198", "#56d364", "#e3b341", "#79c0ff", "#d2a8ff", "#56d4dd", "#ffffff",
];

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Pen {
    colour: Option<usize>,
    bold: bool,
    dim: bool,
}

impl Pen {
    /// Obeys the parameters of one "select graphic rendition" sequence.
    fn select(&mut self, parameters: &str) {
        let mut codes = parameters.split(';').map(|code| code.parse().unwrap_or(0));
        while let Some(code) = codes.next() {
            match code {
                0 => *self = Self::default(),
                1 => self.bold = true,
                2 => self.dim = true,
                22 => (self.bold, self.dim) = (false, false),
                30..=37 => self.colour = Some(code - 30),
                38 => self.colour = codes.nth(1),
                39 => self.colour = None,
                90..=97 => self.colour = Some(code - 82),
                _ => {}
            }
        }
    }
}

/// All that is drawn with one pen.
#[derive(Default)]
struct Layer {
    dots: String,
    frames: String,
    letters: String,
}

impl Layer {
    fn draw(&mut self, character: char, [left, top]: [f64; 2]) {
        let [x, y] = [left + CELL[0] / 2.0, top + CELL[1] / 2.0];
        let (right, bottom) = (left + CELL[0], top + CELL[1]);
        let corner = |from_x: f64, to_y: f64| format!("M{from_x} {y}Q{x} {y} {x} {to_y}");
        match character {
            ' ' => {}
            '─' => self.frames += &format!("M{left} {y}H{right}"),
            '│' => self.frames += &format!("M{x} {top}V{bottom}"),
            '╭' => self.frames += &corner(right, bottom),
            '╮' => self.frames += &corner(left, bottom),
            '╰' => self.frames += &corner(right, top),
            '╯' => self.frames += &corner(left, top),
            '\u{2800}'..='\u{28FF}' => {
                let places = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
                for (bit, (column, row)) in places.into_iter().enumerate() {
                    if u32::from(character) >> bit & 1 == 1 {
                        let [x, y] = [left, top].map(|edge| edge + CELL[0] / 4.0);
                        let [across, down] = [column, row].map(|n| f64::from(n) * CELL[0] / 2.0);
                        self.dots += &format!("M{} {}h0", x + across, y + down);
                    }
                }
            }
            _ => {
                self.letters +=
                    &format!(r#"<text x="{x}" y="{}">{}</text>"#, y + 5.0, escaped(&character.to_string()))
            }
        }
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

fn main() -> io::Result<()> {
    let title = escaped(&std::env::args().nth(1).unwrap_or_default());
    let screen = io::read_to_string(io::stdin())?;
    let (mut pen, mut layers) = (Pen::default(), BTreeMap::<Pen, Layer>::new());
    let [mut width, mut top] = [0.0, TITLE_HEIGHT + PADDING / 2.0];
    for line in screen.lines() {
        let (mut characters, mut left) = (line.chars(), PADDING);
        while let Some(character) = characters.next() {
            if character == '\x1b' {
                pen.select(&characters.by_ref().skip(1).take_while(|&c| c != 'm').collect::<String>());
            } else {
                layers.entry(pen).or_default().draw(character, [left, top]);
                left += CELL[0];
            }
        }
        width = f64::max(width, left + PADDING);
        top += CELL[1];
    }

    let (mut out, height) = (io::stdout().lock(), top + PADDING / 2.0);
    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"
 font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="15" text-anchor="middle">
<rect width="{width}" height="{height}" rx="8" fill="#0d1117"/>
<path d="M0 {TITLE_HEIGHT}H{width}" stroke="#30363d"/>
<text x="{}" y="22" text-anchor="start" fill="#8b949e">$ {title}</text>"##,
        PADDING + CELL[0],
    )?;
    for (pen, Layer { dots, frames, letters }) in layers {
        let colour = pen.colour.and_then(|number| PALETTE.get(number).copied()).unwrap_or(FOREGROUND);
        let (opacity, weight) = (if pen.dim { 0.55 } else { 1.0 }, if pen.bold { "bold" } else { "normal" });
        writeln!(
            out,
            r#"<g fill="{colour}" opacity="{opacity}" font-weight="{weight}">
<path d="{dots}" stroke="{colour}" stroke-width="2.6" stroke-linecap="round"/>
<path d="{frames}" stroke="{colour}" fill="none"/>
{letters}</g>"#
        )?;
    }
    writeln!(out, "</svg>")
}
