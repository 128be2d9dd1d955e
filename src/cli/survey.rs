//! `nanoloc survey`.

use std::io;
use std::path::{Path, PathBuf};

use color_eyre::Result;
use color_eyre::eyre::bail;
use nanoloc_link::Client;

use super::connect::{expand_spans, height, noise};
use super::exit::Usage;
use super::gather::{GatherArgs, addresses};
use super::guard::Product;
use super::output::OutputArgs;
use crate::formats::anchors;
use crate::formats::escape::quoted;
use crate::formats::log::Record;
use crate::formats::site::Point;
use crate::locate::{Residual, Surveyed};
use crate::protocol::Address;
use crate::report::{Cell, Format, Rows, note, printable, warn};
use crate::setup::{AnchorPrior, NamedSurvey, Pairs, reach};

const EXAMPLES: &str = "\
Examples:
  nanoloc survey --sim                                  Survey the simulated kit
  nanoloc survey -o anchors.csv                         Survey the anchors in reach
  nanoloc survey --to 3,1,2,4 --heights 2,2,0.5,2.4     Choose the frame, and allow for heights
  nanoloc survey ranges.csv --residuals residuals.csv   Use ranges that were logged before";

const RESIDUAL_COLUMNS: [&str; 6] = ["from", "to", "measured_m", "fitted_m", "residual_m", "used"];
/// All the pairs of eight anchors.
const MAX_SHOWN: usize = 28;

/// Find where the anchors stand, from the ranges between them
///
/// Writes an anchor list (anchor,x,y,z) for `locate --anchors`, with the first anchor at the origin, the second
/// on +x and the third at y > 0. Heights are not solved for: z is what you give. The residuals, and any reason
/// not to trust the result, go to standard error.
///
/// Calibrate the boards first: an offset in every range bends the map.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The anchors, in order [default: those in reach by address, or a log's nodes as they first appear]
    #[arg(long, value_name = "A,B,C", value_delimiter = ',')]
    to: Vec<String>,

    /// Take the anchors' order, heights and offsets from a site file or an anchor list
    #[arg(long, value_name = "FILE")]
    anchors: Option<PathBuf>,

    /// The height in metres of each anchor of --to [default: all level]
    #[arg(long, value_name = "M,M,M", value_delimiter = ',', requires = "to", allow_hyphen_values = true)]
    #[arg(value_parser = height)]
    heights: Vec<f64>,

    /// The radio's usual range noise in metres, which sets how large an error gives a warning
    #[arg(long, value_name = "M", value_parser = noise, default_value = "1", allow_negative_numbers = true)]
    noise: f64,

    /// Also write every pair's residual there, as CSV
    #[arg(long, value_name = "FILE")]
    residuals: Option<PathBuf>,

    #[command(flatten)]
    gather: GatherArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(mut args: Args) -> Result<()> {
    args.to = expand_spans(&args.to);
    let log = args.gather.log("survey", false)?;
    let written = [
        (args.output.file(), Product::Table(&anchors::COLUMNS)),
        (args.residuals.as_deref(), Product::Table(&RESIDUAL_COLUMNS)),
    ];
    args.output.check(&[log, args.gather.connect.target.site_path(), args.anchors.as_deref()], &written)?;
    let priors = args.priors()?;
    let mut pairs = Pairs::default();
    for (place, prior) in priors.iter().enumerate() {
        if pairs.number(&prior.name)? != place {
            bail!(Usage(format!("anchor {} is named twice", quoted(&prior.name))));
        }
    }
    match log {
        Some(path) => args.gather.read(path, None, |record| take(&mut pairs, !priors.is_empty(), record))?,
        None => measure(&args, &priors, &mut pairs)?,
    }
    let found = NamedSurvey::of(&pairs, &priors, args.noise)?;
    write(&args, &found)?;
    show(&found);
    Ok(())
}

impl Args {
    /// The anchors that the user has chosen, if any.
    fn priors(&self) -> Result<Vec<AnchorPrior>> {
        if !self.heights.is_empty() && self.heights.len() != self.to.len() {
            bail!(Usage(format!(
                "--heights has {} values for the {} anchors of --to",
                self.heights.len(),
                self.to.len()
            )));
        }
        let list = self.anchors.as_deref().map(|path| self.gather.input.anchors(path)).transpose()?;
        if (1..3).contains(&self.to.len()) {
            bail!(Usage("a survey needs at least three anchors in --to".into()));
        }
        Ok(AnchorPrior::choose(&self.to, &self.heights, list.unwrap_or_default().anchors))
    }
}

fn take(pairs: &mut Pairs, only_known: bool, record: &Record) -> Result<()> {
    if !only_known || (pairs.knows(record.tag) && pairs.knows(record.anchor)) {
        pairs.add(record)?;
    }
    Ok(())
}

fn measure(args: &Args, priors: &[AnchorPrior], pairs: &mut Pairs) -> Result<()> {
    let mut anchors = addresses(priors.iter().map(|prior| &prior.name))?;
    let mut client = args.gather.connect.open()?;
    if anchors.is_empty() {
        anchors = anchors_in_reach(&mut client)?;
        anchors.iter().try_for_each(|&anchor| pairs.number_by_address(anchor).map(drop))?;
    }
    let mut ranging = args.gather.ranging.start(client, args.gather.plan(anchors.clone(), anchors))?;
    args.gather.measure(&mut ranging, pairs)
}

fn anchors_in_reach(client: &mut Client) -> Result<Vec<Address>> {
    let anchors = reach::anchors(client)?;
    if anchors.len() < 3 {
        bail!(
            "a survey needs at least three anchors, and the number in reach is {}; see `nanoloc scan`, give boards \
             the role with `nanoloc config --role anchor`, or name any nodes with --to",
            anchors.len()
        );
    }
    Ok(anchors)
}

fn write(args: &Args, found: &NamedSurvey) -> Result<()> {
    let output = &args.output;
    output.table_to(output.file().unwrap_or(Path::new("-")), output.format(), &anchors::COLUMNS, |rows| {
        found.survey.anchors.iter().try_for_each(|Surveyed { id, anchor, .. }| {
            anchors::write(rows, found.name(*id), Point { x: anchor.x, y: anchor.y, z: anchor.z })
        })
    })?;
    let Some(path) = &args.residuals else { return Ok(()) };
    output.table_to(path, Format::Csv, &RESIDUAL_COLUMNS, |rows| write_residuals(rows, found))
}

fn write_residuals(rows: &mut Rows, found: &NamedSurvey) -> io::Result<()> {
    for Residual { baseline, residual_m, rejected } in &found.survey.residuals {
        let [from, to] = baseline.ends.map(|end| Cell::Text(found.name(end)));
        let [measured, fitted, residual] =
            [baseline.distance_m, baseline.distance_m - residual_m, *residual_m].map(Cell::metres);
        rows.write(&[from, to, measured, fitted, residual, Cell::Bool(!rejected)])?;
    }
    Ok(())
}

fn show(found: &NamedSurvey) {
    let survey = &found.survey;
    let name = |anchor| printable(found.name(anchor)).into_owned();
    let pair = |residual: &Residual| residual.baseline.ends.map(name).join(" to ");
    let mut shown = survey.residuals.clone();
    if shown.len() > MAX_SHOWN {
        shown.sort_by(|a, b| b.residual_m.abs().total_cmp(&a.residual_m.abs()));
        note(format_args!(
            "the {MAX_SHOWN} largest of {} residuals; --residuals FILE keeps them all",
            shown.len()
        ));
        shown.truncate(MAX_SHOWN);
    }
    let width = shown.iter().map(|residual| pair(residual).chars().count()).max().unwrap_or_default();
    note(format_args!("{:width$}  measured_m  residual_m", "pair"));
    for residual in &shown {
        let remark = if residual.rejected { "  left out" } else { "" };
        let (measured_m, residual_m) = (residual.baseline.distance_m, residual.residual_m);
        note(format_args!("{:width$}  {measured_m:10.3}  {residual_m:+10.3}{remark}", pair(residual)));
    }
    let worst_m = survey.anchors.iter().map(|anchor| anchor.sigma_m).fold(0.0, f64::max);
    note(format_args!(
        "rms residual {:.3} m; the least certain position may be off by about {worst_m:.2} m",
        survey.rms_m
    ));
    if let Some(offset_m) = found.offset_m() {
        warn(format_args!(
            "the ranges share an offset of {offset_m:+.2} m, which the survey allows for; `nanoloc calibrate` removes it"
        ));
    }
    for residual in survey.residuals.iter().filter(|residual| residual.rejected) {
        warn(format_args!(
            "the range from {} is {:+.2} m from what the others say, and was left out; is its path blocked?",
            pair(residual),
            residual.residual_m
        ));
    }
    for warning in &survey.doubts {
        warn(format_args!("the survey cannot be trusted: {}", warning.message(name)));
    }
}
