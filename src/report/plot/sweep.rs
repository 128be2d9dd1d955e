//! Goodput and packet errors across the steps of a radio setting.

use std::io;

use plotters::style::{Color, RGBColor};

use super::sheet::{self, ALARM, HEADING_HEIGHT, MARGIN, Panel, Sheet, Type, WIDTH, colour};
use crate::report::digest::{Axis, label};

const GOODPUT_HEIGHT: f64 = 260.0;
const ERRORS_HEIGHT: f64 = 150.0;
const GAP: f64 = 44.0;
/// About how wide a small digit is.
const DIGIT_WIDTH: f64 = 7.0;

/// The results of a throughput test at each step of one setting.
#[derive(Debug, Clone, PartialEq)]
pub struct Sweep {
    /// The heading of the picture.
    pub title: String,
    /// The setting, with its unit.
    pub x_label: String,
    /// The steps, from left to right.
    pub points: Vec<SweepPoint>,
}

/// The result at one step of a [`Sweep`].
#[derive(Debug, Clone, PartialEq)]
pub struct SweepPoint {
    /// The value of the setting.
    pub label: String,
    /// Payload delivered, in kilobits a second.
    pub goodput_kbps: f64,
    /// The share of packets lost, from 0 to 1.
    pub packet_error_rate: f64,
}

/// Draws the goodput at each step, above the packet error rate.
pub fn sweep(sweep: &Sweep) -> io::Result<String> {
    let values = |of: fn(&SweepPoint) -> f64| -> Vec<f64> {
        sweep
            .points
            .iter()
            .map(of)
            .map(|value| if value.is_finite() { value.max(0.0) } else { 0.0 })
            .collect()
    };
    let (goodput, errors) =
        (values(|point| point.goodput_kbps), values(|point| 100.0 * point.packet_error_rate));
    let panel = |top: f64, height: f64, values: &[f64]| {
        let left = MARGIN + 58.0;
        let steps = Axis::new(0.0, values.len().max(1) as f64, 1.0);
        let headroom = values.iter().copied().fold(1.0, f64::max) * (1.0 + 22.0 / height);
        let axes = [steps, Axis::new(0.0, headroom, height / 26.0)];
        Panel { top_left: [left, top], size: [WIDTH - MARGIN - left, height], axes }
    };
    let upper = panel(HEADING_HEIGHT, GOODPUT_HEIGHT, &goodput);
    let lower = panel(upper.bottom_right()[1] + GAP, ERRORS_HEIGHT, &errors);
    let best = sweep.points.iter().zip(&goodput).rev().max_by(|a, b| a.1.total_cmp(b.1));
    let subtitle = best.map_or("no results".into(), |(point, kbps)| {
        format!("most goodput: {kbps:.1} kbit/s, at {}", label(&point.label, 40))
    });
    sheet::render(&sweep.title, &subtitle, lower.bottom_right()[1] + 58.0, |sheet| {
        bars(sheet, &upper, sweep, &goodput, colour(0))?;
        upper.y_axis(sheet, "goodput (kbit/s)")?;
        bars(sheet, &lower, sweep, &errors, ALARM)?;
        lower.y_axis(sheet, "packet errors (%)")?;
        lower.x_title(sheet, &sweep.x_label)
    })
}

fn bars(sheet: &Sheet, panel: &Panel, sweep: &Sweep, values: &[f64], colour: RGBColor) -> io::Result<()> {
    panel.ground(sheet)?;
    let pitch = panel.size[0] / values.len().max(1) as f64;
    let half_width = (pitch * 0.36).min(44.0);
    let names: Vec<_> = sweep.points.iter().map(|point| label(&point.label, 26)).collect();
    let widest = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    let named_every = ((widest + 1) as f64 * DIGIT_WIDTH / pitch).ceil() as usize;
    for (step, (&value, name)) in values.iter().zip(&names).enumerate() {
        let ([x, top], bottom) = (panel.at([step as f64 + 0.5, value]), panel.bottom_right()[1]);
        sheet.rectangle([x - half_width, top], [x + half_width, bottom], colour.mix(0.85))?;
        if pitch >= 5.0 * DIGIT_WIDTH {
            sheet.text([x, top - 9.0], &format!("{value:.1}"), Type::SMALL.coloured(colour).centred())?;
        }
        if step.is_multiple_of(named_every) {
            sheet.text([x, bottom + 13.0], name, Type::SMALL.centred())?;
        }
    }
    Ok(())
}
