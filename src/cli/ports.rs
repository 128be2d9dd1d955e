//! `nanoloc ports`.

use color_eyre::Result;
use nanoloc_link::port;

use super::output::OutputArgs;
use super::slips::StrayFile;
use crate::report::{Cell, note};

const EXAMPLES: &str = "\
Examples:
  nanoloc ports           List the serial ports
  nanoloc ports --json    The same, for a script";

/// List the serial ports
///
/// USB adapters come first. With just one, no command needs --port. On Linux, `stable_port` is a name that
/// survives replugging. No port is opened; `nanoloc doctor --port PATH` finds out what is behind one.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    stray: StrayFile,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args) -> Result<()> {
    let ports = port::list();
    let mut rows = args.output.rows(&["port", "usb_id", "description", "stable_port"])?;
    for port in &ports {
        let usb_id = port.usb.map(|(vendor, product)| format!("{vendor:04x}:{product:04x}"));
        let description = Some(port.description.as_str()).filter(|text| !text.is_empty());
        let cells = [Some(port.path.as_str()), usb_id.as_deref(), description, port.stable_path.as_deref()];
        rows.write(&cells.map(|text| text.map_or(Cell::Empty, Cell::Text)))?;
    }
    rows.finish()?;
    if ports.iter().all(|port| port.usb.is_none()) {
        note("no USB serial port was found; --port opens any path, and --sim needs no board");
    }
    Ok(())
}
