//! Locating on a live network, real or simulated.

use color_eyre::Result;

use super::Args;
use super::results::Results;
use crate::cli::connect::report_losses;
use crate::link::{Ranging, Round, Step};
use crate::positioning::{Locator, each_record};
use crate::report::{Format, Rows, range_log};

pub fn run(args: &Args) -> Result<()> {
    let truth = args.read_truth()?;
    let (mut ranging, anchors) = args.network.open(&args.input, args.network.stream.pace())?;
    let log = args.log.as_deref().map(|path| args.output.rows_to(path, Format::Csv, &range_log::COLUMNS));
    let mut log = log.transpose()?;
    let mut locator = args.locator(&anchors);
    let mut results = Results::open(args, truth, &anchors, true)?;
    let outcome = follow(&mut ranging, log.as_mut(), &mut locator, &mut results);
    let losses = ranging.client().losses();
    // Smoothing can take a while, and the nodes need not go on meanwhile.
    drop(ranging);
    // A run that ends with a pulled cable still gets its smoothed fixes and its plot.
    let finished = results.finish(locator);
    outcome.and(finished)?;
    report_losses(losses);
    Ok(log.map_or(Ok(()), Rows::finish)?)
}

fn follow(
    ranging: &mut Ranging,
    mut log: Option<&mut Rows>,
    locator: &mut Locator,
    results: &mut Results,
) -> Result<()> {
    for step in ranging {
        match step? {
            Step::Notice(notice) => results.note(notice),
            Step::Round(round) => {
                if let Some(log) = &mut log {
                    each_record(&round, |record| range_log::write(log, record))?;
                    log.flush()?;
                }
                solve(&round, locator, results)?;
            }
        }
    }
    Ok(())
}

fn solve(round: &Round, locator: &mut Locator, results: &mut Results) -> Result<()> {
    each_record(round, |record| {
        match locator.push(record) {
            Ok(_) => results.show(record, locator),
            Err(refusal) => results.warn(refusal),
        }
        Ok::<_, std::convert::Infallible>(())
    })?;
    locator.end_rounds();
    results.collect(locator)?;
    results.flush()
}
