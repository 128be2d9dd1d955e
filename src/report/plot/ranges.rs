//! Distances over time, each pair with its histogram beside it.

use std::io;

use plotters::style::{Color, RGBColor};

use super::sheet::{self, ALARM, HEADING_HEIGHT, INK, MARGIN, Panel, Sheet, Type, WIDTH, colour};
use crate::report::digest::{Axis, History, Pair, RangeStats, label};

const HISTOGRAM_WIDTH: f64 = 170.0;
const CAPTION_HEIGHT: f64 = 26.0;
/// Below a panel: the numbers of its axis, and a gap.
const FOOT_HEIGHT: f64 = 32.0;
const MIN_SPAN_M: f64 = 0.1;
const NAME_WIDTH: usize = 17;

/// Draws a time series and a histogram for each of the first 16 pairs of nodes.
///
/// In a long run each point is the mean of several ranges, and a band spans their least and greatest.
pub fn ranges(stats: &RangeStats) -> io::Result<String> {
    let pairs = stats.pairs();
    let plotted: Vec<_> = pairs.iter().filter_map(|pair| Some((*pair, pair.history.as_ref()?))).collect();
    let mut subtitle = stats.headline();
    if plotted.len() < pairs.len() {
        subtitle += &format!(" · showing {} of {} pairs", plotted.len(), pairs.len());
    }
    let panel_height = (340.0 / plotted.len().max(1) as f64).max(120.0).round();
    let row_height = CAPTION_HEIGHT + panel_height + FOOT_HEIGHT;
    let (seconds_per_unit, time_title) = match stats.elapsed_s() {
        ..600.0 => (1.0, "time (s)"),
        ..36_000.0 => (60.0, "time (min)"),
        _ => (3600.0, "time (h)"),
    };
    let time = Axis::new(0.0, (stats.elapsed_s() / seconds_per_unit).max(0.01), 10.0);
    let distance = |pair: &Pair| {
        let (least, greatest) =
            pair.moments().map_or((0.0, 1.0), |moments| (moments.least_m, moments.greatest_m));
        Axis::around(least, greatest, MIN_SPAN_M, panel_height / 26.0)
    };
    let left = plotted.iter().map(|(pair, _)| sheet::left_edge(&distance(pair))).fold(MARGIN, f64::max);
    let histogram_left = WIDTH - MARGIN - HISTOGRAM_WIDTH;

    sheet::render(
        "Distances",
        &subtitle,
        HEADING_HEIGHT + row_height * plotted.len() as f64 + 26.0,
        |sheet| {
            for (row, &(pair, history)) in plotted.iter().enumerate() {
                let top = HEADING_HEIGHT + row_height * row as f64 + CAPTION_HEIGHT;
                let size = [histogram_left - 20.0 - left, panel_height];
                let series = Panel { top_left: [left, top], size, axes: [time, distance(pair)] };
                caption(sheet, &series, pair, colour(row))?;
                time_series(sheet, &series, history, seconds_per_unit, colour(row))?;
                let beside = Panel {
                    top_left: [histogram_left, top],
                    size: [HISTOGRAM_WIDTH, panel_height],
                    ..series
                };
                let beside = histogram(sheet, beside, pair, history, colour(row))?;
                if row + 1 == plotted.len() {
                    series.x_title(sheet, time_title)?;
                    beside.x_title(sheet, "count")?;
                }
            }
            Ok(())
        },
    )
}

fn caption(sheet: &Sheet, panel: &Panel, pair: &Pair, colour: RGBColor) -> io::Result<()> {
    let [left, top] = panel.top_left;
    let names = format!("{} → {}", label(&pair.tag, NAME_WIDTH), label(&pair.anchor, NAME_WIDTH));
    sheet.text([left, top - 13.0], &names, Type::BOLD.coloured(colour))?;
    let facts = [
        pair.moments().map(|moments| format!("mean {:.2} m", moments.mean_m)),
        pair.spread_m().map(|spread_m| format!("spread {spread_m:.2} m")),
        Some(format!("{} ok", pair.successes.count())),
        (pair.failures > 0).then(|| format!("{} failed (red marks)", pair.failures)),
    ];
    let facts: Vec<_> = facts.into_iter().flatten().collect();
    sheet.text([WIDTH - MARGIN, top - 13.0], &facts.join(" · "), Type::SMALL.right_aligned())
}

fn time_series(
    sheet: &Sheet,
    panel: &Panel,
    history: &History,
    seconds_per_unit: f64,
    colour: RGBColor,
) -> io::Result<()> {
    panel.ground(sheet)?;
    panel.x_ticks(sheet)?;
    panel.y_axis(sheet, "distance (m)")?;
    let at = |time_s: f64, metres: f64| panel.at([time_s.max(0.0) / seconds_per_unit, metres]);
    let buckets = history.series.items();
    // The line breaks where every attempt failed.
    for run in buckets.split(|bucket| bucket.mean_m().is_none()) {
        let upper = run.iter().map(|bucket| at(bucket.time_s, bucket.greatest_m));
        let lower = run.iter().rev().map(|bucket| at(bucket.time_s, bucket.least_m));
        if run.iter().any(|bucket| bucket.least_m < bucket.greatest_m) {
            sheet.polygon(upper.chain(lower), colour.mix(0.22))?;
        }
        let means = || run.iter().filter_map(|bucket| Some(at(bucket.time_s, bucket.mean_m()?)));
        sheet.line(means(), colour.into(), 1.2)?;
        if run.len() == 1 || buckets.len() <= 100 {
            means().try_for_each(|point| sheet.disc(point, 2.0, colour.into()))?;
        }
    }
    buckets.iter().filter(|bucket| bucket.failures > 0).try_for_each(|bucket| {
        let [x, bottom] = at(bucket.time_s, panel.axes[1].low);
        sheet.line([[x, bottom], [x, bottom - 6.0]], ALARM.mix(0.8), 1.0)
    })
}

/// Draws bars that lie on their side, against the distance axis of the time series.
fn histogram(
    sheet: &Sheet,
    mut panel: Panel,
    pair: &Pair,
    history: &History,
    colour: RGBColor,
) -> io::Result<Panel> {
    let distance = panel.axes[1];
    let most_bars = (3.0 * (pair.successes.count() as f64).sqrt()).clamp(12.0, panel.size[1] / 3.0);
    let bars = history.histogram.bars((distance.high - distance.low) / most_bars);
    let tallest = bars.iter().map(|bar| bar.count).max().unwrap_or(0);
    panel.axes[0] = Axis::new(0.0, (tallest as f64 * 1.08).max(3.0), 3.0);
    panel.ground(sheet)?;
    panel.x_ticks(sheet)?;
    for bar in bars {
        let [left, bottom] = panel.at([0.0, bar.from_m.max(distance.low)]);
        let [right, top] = panel.at([bar.count as f64, bar.to_m.min(distance.high)]);
        sheet.rectangle([left, bottom - 0.3], [right.max(left + 1.0), top + 0.3], colour.mix(0.8))?;
    }
    if let Some(moments) = pair.moments() {
        sheet.line(
            [0.0, panel.axes[0].high].map(|count| panel.at([count, moments.mean_m])),
            INK.mix(0.7),
            0.8,
        )?;
    }
    Ok(panel)
}
