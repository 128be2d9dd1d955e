//! The map of a run of `locate`.

use std::io;

use plotters::style::{Color, WHITE};

use super::sheet::{
    self, ALARM, FAINT_INK, HEADING_HEIGHT, INK, MARGIN, Panel, Point, Sheet, Type, WIDTH, colour,
};
use crate::report::digest::{Extent, Scene, Tag, label};

const LEGEND_WIDTH: f64 = 200.0;
const LEGEND_ROW: f64 = 21.0;
const GRID_SPACING: f64 = 56.0;
const NAME_WIDTH: usize = 17;
/// With more marks of a kind than this, their names would hide the map.
const MAX_NAMES: usize = 64;

/// Draws a scene to scale: the anchors, and each tag's path, last position and uncertainty.
pub fn map(scene: &Scene) -> io::Result<String> {
    let tags = scene.tags();
    let panel = panel(scene, &tags);
    sheet::render("Positions", &scene.headline(), panel.bottom_right()[1] + 58.0, |sheet| {
        panel.ground(sheet)?;
        panel.x_ticks(sheet)?;
        panel.x_title(sheet, "x (m)")?;
        panel.y_axis(sheet, "y (m)")?;
        tags.iter().try_for_each(|tag| paths(sheet, &panel, tag))?;
        if let [tag] = tags[..] {
            ranges(sheet, &panel, scene, tag)?;
        }
        for anchor in scene.anchors() {
            let (at, silent) = (panel.at(anchor.xy), scene.is_missing(anchor));
            anchor_mark(sheet, at, silent)?;
            if scene.anchors().len() <= MAX_NAMES {
                name(sheet, &panel, at, &anchor.name, Type::BOLD.coloured(if silent { ALARM } else { INK }))?;
            }
        }
        tags.iter().try_for_each(|tag| last_position(sheet, &panel, tag, tags.len() <= MAX_NAMES))?;
        legend(sheet, &panel, scene, &tags)
    })
}

fn panel(scene: &Scene, tags: &[&Tag]) -> Panel {
    let details = tags.iter().flat_map(|tag| &tag.detail);
    let paths =
        details.flat_map(|detail| detail.path.items().iter().chain(detail.true_path.items())).copied();
    let spots = tags.iter().filter_map(|tag| Some(tag.spot?.xy));
    let extent = Extent::around(scene.anchors().iter().map(|anchor| anchor.xy).chain(spots).chain(paths));
    let starting_at = |left: f64| {
        let width = WIDTH - MARGIN - LEGEND_WIDTH - left;
        let size = [width, (width * extent.size()[1] / extent.size()[0]).clamp(340.0, 720.0).round()];
        Panel { top_left: [left, HEADING_HEIGHT], size, axes: extent.fit(size, GRID_SPACING) }
    };
    starting_at(sheet::left_edge(&starting_at(MARGIN).axes[1]))
}

/// The last range to each anchor, written on a line to it.
fn ranges(sheet: &Sheet, panel: &Panel, scene: &Scene, tag: &Tag) -> io::Result<()> {
    let Some(spot) = tag.spot else { return Ok(()) };
    for (place, anchor) in scene.anchors().iter().enumerate() {
        if let Some(metres) = tag.range_to(place).flatten().filter(|_| !scene.is_silent(&anchor.answers)) {
            let (from, to) = (panel.at(anchor.xy), panel.at(spot.xy));
            sheet.line([from, to], FAINT_INK.mix(0.35), 0.8)?;
            let [x, y] = [0, 1].map(|i| (from[i] + to[i]) / 2.0);
            sheet.rectangle([x - 25.0, y - 8.0], [x + 25.0, y + 8.0], WHITE.mix(0.85))?;
            sheet.text([x, y], &format!("{metres:.2} m"), Type::SMALL.centred())?;
        }
    }
    Ok(())
}

fn paths(sheet: &Sheet, panel: &Panel, tag: &Tag) -> io::Result<()> {
    let Some(detail) = &tag.detail else { return Ok(()) };
    let path = detail.path.items().iter().copied().chain(tag.spot.map(|spot| spot.xy));
    sheet.line(path.map(|xy| panel.at(xy)), colour(tag.number).mix(0.75), 1.5)?;
    sheet.line(detail.true_path.items().iter().map(|&xy| panel.at(xy)), INK.mix(0.7), 0.9)
}

fn last_position(sheet: &Sheet, panel: &Panel, tag: &Tag, in_full: bool) -> io::Result<()> {
    let Some(spot) = tag.spot else { return Ok(()) };
    let (at, colour) = (panel.at(spot.xy), colour(tag.number));
    if !in_full {
        return sheet.disc(at, 2.0, colour.mix(0.7));
    }
    let radius = panel.at([spot.xy[0] + 2.0 * spot.sigma_m, 0.0])[0] - at[0];
    if radius > 0.0 && radius < panel.size[1] / 2.0 {
        sheet.disc(at, radius, colour.mix(0.13))?;
        sheet.ring(at, radius, colour.mix(0.55), 1.0)?;
    }
    sheet.disc(at, 6.5, WHITE.into())?;
    sheet.disc(at, 5.0, colour.into())?;
    // The true path of a tag that stands still is one point, which the disc would hide.
    if let Some(&end) = tag.detail.as_ref().and_then(|detail| detail.true_path.items().last()) {
        cross(sheet, panel.at(end))?;
    }
    name(sheet, panel, at, &tag.name, Type::BOLD.coloured(colour))
}

/// Writes a name beside its mark, on the side that has more room.
fn name(sheet: &Sheet, panel: &Panel, [x, y]: Point, name: &str, set: Type) -> io::Result<()> {
    let name = label(name, NAME_WIDTH);
    if x + 12.0 + 9.0 * name.chars().count() as f64 <= panel.bottom_right()[0] {
        sheet.text([x + 10.0, y - 10.0], &name, set)
    } else {
        sheet.text([x - 10.0, y - 10.0], &name, set.right_aligned())
    }
}

fn anchor_mark(sheet: &Sheet, [x, y]: Point, silent: bool) -> io::Result<()> {
    let triangle = |r: f64| [[x, y - r], [x + 0.87 * r, y + r / 2.0], [x - 0.87 * r, y + r / 2.0]];
    sheet.polygon(triangle(9.0), if silent { ALARM } else { INK }.into())?;
    if silent { sheet.polygon(triangle(5.5), WHITE.into()) } else { Ok(()) }
}

fn cross(sheet: &Sheet, [x, y]: Point) -> io::Result<()> {
    sheet.line([[x - 4.0, y], [x + 4.0, y]], INK.into(), 1.2)?;
    sheet.line([[x, y - 4.0], [x, y + 4.0]], INK.into(), 1.2)
}

fn legend(sheet: &Sheet, panel: &Panel, scene: &Scene, tags: &[&Tag]) -> io::Result<()> {
    let x = panel.bottom_right()[0] + 30.0;
    let mut y = panel.top_left[1] + 10.0 - LEGEND_ROW;
    let mut entry = |text: &str, set: Type| {
        y += LEGEND_ROW;
        sheet.text([x + 18.0, y], text, set).map(|()| [x, y])
    };
    anchor_mark(sheet, entry("anchor", Type::PLAIN)?, false)?;
    if scene.anchors().iter().any(|anchor| scene.is_missing(anchor)) {
        anchor_mark(sheet, entry("silent at the end", Type::PLAIN)?, true)?;
    }
    let at = entry("last fix, and 2 sigma", Type::PLAIN)?;
    sheet.disc(at, 8.5, FAINT_INK.mix(0.2))?;
    sheet.disc(at, 3.5, FAINT_INK.into())?;
    if tags.iter().flat_map(|tag| &tag.detail).any(|detail| !detail.true_path.items().is_empty()) {
        let [x, y] = entry("truth", Type::PLAIN)?;
        sheet.line([[x - 9.0, y], [x + 5.0, y]], INK.mix(0.7), 0.9)?;
        cross(sheet, [x + 5.0, y])?;
    }

    let [_, top] = entry("", Type::PLAIN)?;
    let room = ((panel.bottom_right()[1] - top) / LEGEND_ROW) as usize;
    let listed = if tags.len() > room { room - 1 } else { tags.len() };
    for tag in &tags[..listed] {
        let [x, y] = entry(&label(&tag.name, 11), Type::PLAIN)?;
        sheet.line([[x - 9.0, y], [x + 9.0, y]], colour(tag.number).into(), 3.0)?;
        let rate = tag.fixes.per_second().map_or(String::new(), |rate| format!("{rate:.1} fixes/s"));
        let state = if tag.spot.is_some() { &rate } else { "no fix" };
        sheet.text([WIDTH - MARGIN + 8.0, y], state, Type::SMALL.right_aligned())?;
    }
    if listed < tags.len() {
        entry(&format!("and {} more", tags.len() - listed), Type::SMALL)?;
    }
    Ok(())
}
