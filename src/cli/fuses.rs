//! `nanoloc fuses`: arguments and wording. It reaches its programmer as `flash` does.

use color_eyre::Result;
use nanoloc_flash::fuses::{Fuse, parse_byte};

use super::flash::ProgrammerArgs;
use super::output::OutputArgs;
use super::slips::StrayFile;
use crate::report::{Cell, note};

const COLUMNS: [&str; 5] = ["byte", "value", "field", "bits", "meaning"];

const EXAMPLES: &str = "\
Examples:
  nanoloc fuses                              Show the fuses, decoded
  nanoloc fuses --extended 0xFF              Turn ATmega103 mode off
  nanoloc fuses --low 0xFF --extended 0xFF   Set a new chip up for the board's crystal
  nanoloc fuses --sim --json                 Try it on a virtual programmer";

/// Show or set a chip's fuses, through a programmer
///
/// A board that works needs no change. Values are hexadecimal, and a bit that is 0 turns its feature on.
/// Values that could lock you out of the chip are refused, unless forced.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
// Values exclude `-o`, so that forcing a file can never force a fuse.
#[command(mut_arg("force", |arg| arg.help("Write values that could lock you out; with -o, replace the file")))]
pub struct Args {
    /// Write the low fuse: the clock and the brown-out detector
    #[arg(long, alias = "lfuse", value_name = "HEX", value_parser = parse_byte, conflicts_with = "output")]
    low: Option<u8>,

    /// Write the high fuse: JTAG, ISP and the boot section
    #[arg(long, alias = "hfuse", value_name = "HEX", value_parser = parse_byte, conflicts_with = "output")]
    high: Option<u8>,

    /// Write the extended fuse: ATmega103 mode and the watchdog
    #[arg(long, alias = "efuse", value_name = "HEX", value_parser = parse_byte, conflicts_with = "output")]
    extended: Option<u8>,

    #[command(flatten)]
    programmer: ProgrammerArgs,

    #[command(flatten)]
    stray: StrayFile,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args) -> Result<()> {
    let given = Fuse::ALL.into_iter().zip([args.low, args.high, args.extended]);
    let values: Vec<_> = given.filter_map(|(fuse, value)| Some((fuse, value?))).collect();
    let programmer = args.programmer.choose()?;
    let (before, after) =
        programmer.with_session(|session| Ok(session.update_fuses(&values, args.output.force)?))?;
    for (fuse, value) in before.changes_to(after) {
        note(format_args!(
            "Wrote and verified the {} fuse: {value:#04X}, was {:#04X}.",
            fuse.name(),
            before.get(fuse)
        ));
    }
    if !values.is_empty() && before == after {
        note("The fuses have those values already.");
    }

    let mut rows = args.output.rows(&COLUMNS)?;
    for field in after.fields() {
        let value = format!("{:#04X}", field.value);
        rows.write(&[field.byte, &value, field.name, &field.bits, &field.meaning].map(Cell::Text))?;
    }
    rows.finish()?;
    programmer.warn_of(after, &after.obstacles());
    Ok(())
}
