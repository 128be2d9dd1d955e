//! The rows of positions and of residuals, and the table of how each anchor fits.

use std::io;

use unicode_width::UnicodeWidthStr;

use super::rows::Rows;
use crate::formats::escape::printable;
use crate::formats::geo::Geo;
use crate::formats::rows::{Cell, RowSink};
use crate::locate::Estimate;
use crate::positioning::{LocatedRound, ResidualSummary};

/// With `--detail`. Without it the rows end at `anchors`.
const DETAILED: [&str; 14] = [
    "time_s", "tag", "x", "y", "z", "sigma_m", "anchors", "vx", "vy", "vz", "var_x", "var_y", "cov_xy",
    "hdop",
];
const PLAIN: usize = 7;
/// A tenth of a millimetre, so that degrees are no coarser than the metres beside them.
const DEGREE_DECIMALS: u8 = 9;
pub const RESIDUAL_COLUMNS: [&str; 6] = ["time_s", "tag", "anchor", "distance_m", "residual_m", "nlos"];

/// The columns of a run's positions.
pub struct Columns {
    names: Vec<&'static str>,
    /// How many of [`DETAILED`] there are.
    count: usize,
    geo: Option<Geo>,
}

impl Columns {
    pub fn new(detail: bool, geo: Option<Geo>) -> Self {
        let count = if detail { DETAILED.len() } else { PLAIN };
        let globe = geo.iter().flat_map(|_| ["latitude", "longitude"]);
        Self { names: DETAILED[..count].iter().copied().chain(globe).collect(), count, geo }
    }

    pub fn names(&self) -> &[&'static str] {
        &self.names
    }

    pub fn write(&self, rows: &mut impl RowSink, round: &LocatedRound) -> io::Result<()> {
        let cells = &cells(round.tag, &round.estimate)[..self.count];
        let Some(geo) = &self.geo else { return rows.write(cells) };
        let place = geo.to_globe(round.estimate.fix.x, round.estimate.fix.y);
        rows.write(
            &[cells, &[place.latitude, place.longitude].map(|degrees| Cell::Fixed(degrees, DEGREE_DECIMALS))]
                .concat(),
        )
    }
}

/// One cell for each of [`DETAILED`].
fn cells<'a>(tag: &'a str, estimate: &Estimate) -> [Cell<'a>; DETAILED.len()] {
    let Estimate { fix, velocity, covariance, hdop, .. } = estimate;
    let square_metres = |value| Cell::Fixed(value, 6);
    [
        Cell::Time(fix.time_s),
        Cell::Text(tag),
        Cell::metres(fix.x),
        Cell::metres(fix.y),
        Cell::metres(fix.z),
        Cell::metres(fix.sigma_m),
        Cell::Count(fix.anchors as u64),
        Cell::metres(velocity.map(|velocity| velocity.x)),
        Cell::metres(velocity.map(|velocity| velocity.y)),
        Cell::metres(velocity.and_then(|velocity| velocity.z)),
        square_metres(covariance.var_x),
        square_metres(covariance.var_y),
        square_metres(covariance.cov_xy),
        Cell::Fixed(*hdop, 2),
    ]
}

pub fn write_residuals(rows: &mut Rows, round: &LocatedRound) -> io::Result<()> {
    round.residuals().try_for_each(|(anchor, residual)| {
        rows.write(&[
            Cell::Time(round.estimate.fix.time_s),
            Cell::Text(round.tag),
            Cell::Text(anchor),
            Cell::metres(residual.range.distance_m),
            Cell::metres(residual.residual_m),
            residual.is_nlos().map_or(Cell::Empty, Cell::Bool),
        ])
    })
}

/// Nothing, if no range went into a position.
pub fn anchor_table(summary: &ResidualSummary) -> Option<String> {
    let width = summary.anchors().map(|fit| printable(fit.anchor).width()).max()?.max("anchor".len());
    let lines = summary.anchors().map(|fit| {
        let name = printable(fit.anchor);
        let spread = fit.spread_m.map_or("-".to_owned(), |spread_m| format!("{spread_m:.3}"));
        let nlos = fit.nlos_share.map_or("-".to_owned(), |share| format!("{:.0}%", 100.0 * share));
        let padding = " ".repeat(width - name.width());
        format!("\n{name}{padding}  {:8}  {:+17.3}  {spread:>8}  {nlos:>4}", fit.ranges, fit.median_m)
    });
    Some(format!(
        "{:width$}    ranges  median_residual_m  spread_m  nlos{}",
        "anchor",
        lines.collect::<String>()
    ))
}
