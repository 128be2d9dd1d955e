//! The rows, warnings and advice of a calibration, and the storing of its offset.

use color_eyre::Result;
use color_eyre::eyre::bail;
use nanoloc_link::Client;

use crate::cli::output::OutputArgs;
use crate::interrupt;
use crate::protocol::settings::Offsets;
use crate::protocol::{Address, Millimetres, RadioSettings};
use crate::report::{Cell, note, printable, warn};
use crate::setup::{Calibration, Concern, KnownDistances, LARGEST_USUAL_OFFSET_M, Pairs, store_offset};

#[rustfmt::skip]
pub const COLUMNS: [&str; 12] = [
    "tag", "anchor", "known_m", "measured_m", "offset_m", "spread_m", "min_m", "max_m", "count", "failures",
    "tag_offset_m", "anchor_offset_m",
];
/// How many of the last columns came after the first release.
const ADDED_COLUMNS: usize = 2;
/// Left out of the table on a terminal, which then fits in 80 columns.
const DETAILS: [&str; 4] = ["min_m", "max_m", "tag_offset_m", "anchor_offset_m"];

/// Past this share of outliers, the path is not fit for calibrating.
const MAX_OUTLIERS: f64 = 0.15;
/// The boards' own offsets should explain each pair's to within this, or four of its standard errors.
const MAX_UNEXPLAINED_M: f64 = 0.3;

pub struct Results<'a> {
    pairs: &'a Pairs,
    found: Vec<Calibration>,
    /// By the nodes' numbers in `pairs`.
    board_offsets_m: Vec<Option<f64>>,
    /// The attached node's name, and the offset that it added.
    attached: Option<(String, Millimetres)>,
}

impl<'a> Results<'a> {
    pub fn new(
        known: &KnownDistances,
        pairs: &'a Pairs,
        attached: Option<(Address, Millimetres)>,
    ) -> Result<Self> {
        let found = known.calibrate(pairs);
        if Calibration::mean_offset_m(&found).is_none() {
            bail!(
                "there is no good range to calibrate with; check the nodes' names, and see `nanoloc range` for the cause"
            );
        }
        let board_offsets_m = Calibration::board_offsets_m(&found, pairs);
        Ok(Self {
            pairs,
            found,
            board_offsets_m,
            attached: attached.map(|(node, offset)| (node.to_string(), offset)),
        })
    }

    /// Writes the rows, and warns of the pairs that are not to be relied on.
    pub fn report(&self, output: &OutputArgs, responders: &[String]) -> Result<()> {
        let mut rows = output.rows_with_added(&shown(output, COLUMNS), ADDED_COLUMNS)?;
        for pair in &self.found {
            let (measured, [initiator_m, responder_m]) = (pair.measured, self.shares_m(pair));
            rows.write(&shown(
                output,
                [
                    Cell::Text(&pair.asker),
                    Cell::Text(&pair.peer),
                    Cell::metres(pair.known_m),
                    Cell::metres(measured.map(|ranges| ranges.distance_m)),
                    Cell::metres(pair.offset_m()),
                    Cell::metres(measured.and_then(|ranges| ranges.spread_m)),
                    Cell::metres(measured.map(|ranges| ranges.min_m)),
                    Cell::metres(measured.map(|ranges| ranges.max_m)),
                    Cell::Count(measured.map_or(0, |ranges| ranges.count)),
                    Cell::Count(pair.failures),
                    Cell::metres(initiator_m),
                    Cell::metres(responder_m),
                ],
            ))?;
        }
        rows.finish()?;
        for name in responders.iter().filter(|name| !self.pairs.knows(name.trim())) {
            warn(format_args!("there are no ranges to {}", printable(name)));
        }
        self.found.iter().for_each(|pair| self.warn_of(pair));
        Ok(())
    }

    pub fn advise(&self, next_step: &str) {
        let names = self.pairs.names().iter().zip(&self.board_offsets_m);
        let own: Vec<_> = names.filter_map(|(name, offset_m)| Some((name.as_str(), (*offset_m)?))).collect();
        if !own.is_empty() {
            note(format_args!("each board's own offset, for `offset_m` in the site file, is {}", list(&own)));
            return self.warn_of_misfit();
        }
        let Some(mean_m) = Calibration::mean_offset_m(&self.found) else { return };
        let error_m = Calibration::standard_error_m(&self.found);
        let error = error_m.map(|error_m| format!(" (standard error {error_m:.3} m)")).unwrap_or_default();
        let is_sound = self.found.iter().all(|pair| self.concerns(pair).is_empty());
        let next_step =
            if is_sound { next_step } else { "do not use it before you have checked the warning" };
        note(format_args!("offset {mean_m:+.3} m{error}; {next_step}"));
        note_remainders(&self.found);
        if self.pairs.names().len() > 2 {
            note(
                "each board's own offset needs three boards that all range to each other; give each pair's distance, \
                 as in --distance 1/2=8,1/3=6,2/3=10",
            );
        }
    }

    /// Stores the mean offset of the pairs that the attached node initiated.
    pub fn store(&self, client: &mut Client, radio: &RadioSettings, anyway: bool) -> Result<()> {
        if interrupt::requested() {
            bail!("interrupted, so nothing was stored");
        }
        let own: Vec<_> = self.found.iter().filter(|pair| self.stored_by(pair).is_some()).cloned().collect();
        if own.is_empty() {
            bail!("nothing was stored: no distance from the attached node, {}, is known", client.address());
        }
        let concerns = own.iter().flat_map(|pair| self.concerns(pair));
        // No flag gets an offset past the node's limit, so leave that refusal to the store.
        let is_storable =
            |concern: &Concern| !matches!(concern, Concern::Large(m) if m.abs() > Offsets::LIMIT.metres());
        let concerns: Vec<_> = concerns.collect();
        if let Some(concern) = concerns.first().filter(|_| !anyway && concerns.iter().all(is_storable)) {
            let cause = match concern {
                Concern::Drift(_) => "the distance drifted",
                Concern::Large(_) => "the offset is larger than boards need",
            };
            bail!(
                "nothing was stored: {cause}; mend that and run again, or use --store-anyway if the offset is right"
            );
        }
        let [old_m, new_m] = store_offset(client, radio, &own)?.map(|offset| offset.metres());
        let mode = if radio.fec { "with" } else { "without" };
        note(format_args!(
            "node {} now adds {new_m:+.3} m to its ranges {mode} FEC (it was {old_m:+.3} m)",
            client.address()
        ));
        note_remainders(&own);
        Ok(())
    }

    /// The offset that the pair's initiator added, if it is the attached node.
    fn stored_by(&self, pair: &Calibration) -> Option<Millimetres> {
        self.attached.as_ref().filter(|(name, _)| *name == pair.asker).map(|(_, offset)| *offset)
    }

    fn concerns(&self, pair: &Calibration) -> Vec<Concern> {
        pair.concerns(self.pairs, self.stored_by(pair).map_or(0.0, Millimetres::metres))
    }

    /// The own offsets of the pair's initiator and responder.
    fn shares_m(&self, pair: &Calibration) -> [Option<f64>; 2] {
        pair.ends(self.pairs).map_or([None; 2], |ends| ends.map(|node| self.board_offsets_m[node]))
    }

    fn warn_of(&self, pair: &Calibration) {
        let path = path(pair);
        match pair.measured {
            None => warn(format_args!("every range {path} failed")),
            Some(ranges) if ranges.strays > MAX_OUTLIERS => warn(format_args!(
                "{:.0}% of the ranges {path} are outliers, probably reflections; calibrate in the open",
                100.0 * ranges.strays
            )),
            Some(_) => {}
        }
        for concern in self.concerns(pair) {
            match concern {
                Concern::Drift(drift_m) => warn(format_args!(
                    "the distance {path} drifted by {drift_m:.1} m, as if a board was moving; stand both still"
                )),
                Concern::Large(offset_m) => warn(format_args!(
                    "an offset of {offset_m:+.3} m {path} is beyond the {LARGEST_USUAL_OFFSET_M} m that boards should \
                     need; {}",
                    match pair.known_as_feet_m() {
                        Some(metres) =>
                            format!("if the distance is {} feet, give it as {metres:.2} metres", pair.known_m),
                        None =>
                            "check that the distance and the ranges are in metres, and that the path is clear"
                                .into(),
                    }
                )),
            }
        }
    }

    /// Names the pair that the boards' own offsets explain worst, if they explain it badly.
    fn warn_of_misfit(&self) {
        let misfits = self.found.iter().filter_map(|pair| {
            let [initiator_m, responder_m] = self.shares_m(pair);
            let left_m = (pair.offset_m()? - initiator_m? - responder_m?).abs();
            (left_m > MAX_UNEXPLAINED_M.max(4.0 * pair.measured?.uncertainty_m?)).then_some((pair, left_m))
        });
        if let Some((pair, left_m)) = misfits.max_by(|a, b| a.1.total_cmp(&b.1)) {
            warn(format_args!(
                "they leave {left_m:.2} m of the offset {} unexplained; check the distances, and that no board has a \
                 stored offset (`nanoloc config`)",
                path(pair)
            ));
        }
    }
}

/// The part of a row that `output` gets.
fn shown<T>(output: &OutputArgs, row: [T; COLUMNS.len()]) -> Vec<T> {
    let is_shown = |name| !(output.is_for_people() && DETAILS.contains(name));
    row.into_iter().zip(&COLUMNS).filter_map(|(cell, name)| is_shown(name).then_some(cell)).collect()
}

fn path(pair: &Calibration) -> String {
    format!("from {} to {}", printable(&pair.asker), printable(&pair.peer))
}

fn list(offsets_m: &[(&str, f64)]) -> String {
    let entries: Vec<_> =
        offsets_m.iter().map(|(node, m)| format!("{m:+.3} for {}", printable(node))).collect();
    entries.join(", ")
}

fn note_remainders(found: &[Calibration]) {
    if let Some(remainders) = Calibration::remainders_m(found) {
        note(format_args!(
            "the peers differ; with that offset stored, `offset_m` in the site file is {}",
            list(&remainders)
        ));
    }
}
