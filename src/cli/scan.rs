//! `nanoloc scan`.

use color_eyre::Result;
use na5tr1::{LogicalChannel, Mode};
use nanoloc_link::{Client, scan};
use nanoloc_protocol::Millimetres;

use super::connect::{ConnectArgs, RadioArgs};
use super::output::OutputArgs;
use super::slips::StrayFile;
use crate::interrupt;
use crate::report::{Cell, note, tell, warn};

const EXAMPLES: &str = "\
Examples:
  nanoloc scan --sim          List the simulated nodes in reach
  nanoloc scan --channel 2    Look for nodes that are set to logical channel 2
  nanoloc scan --energy       Find a quiet channel";

const ENERGY_COLUMNS: [&str; 8] =
    ["frequency", "centre_mhz", "width_mhz", "channel", "busy", "mean_gain", "least_gain", ""];
const BAR_LENGTH: f64 = 20.0;

/// List the nodes in reach, or show how busy each channel is
///
/// Each node that announces itself gives a row: address,role,distance_m. The distance is a single range.
/// Boards on the vendor's firmware and tags that are asleep do not announce themselves. The radio flags
/// change the attached node only, for this run. Boards that share an address give one row, and a warning.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Listen on each frequency channel: `busy` is a share of the samples, and a lower gain is louder
    #[arg(long)]
    energy: bool,

    #[command(flatten)]
    connect: ConnectArgs,
    #[command(flatten)]
    radio: RadioArgs,
    #[command(flatten)]
    stray: StrayFile,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args) -> Result<()> {
    let client = args.connect.open()?;
    if args.energy { show_energy(&args, client) } else { list_nodes(&args, client) }
}

fn list_nodes(args: &Args, mut client: Client) -> Result<()> {
    args.radio.apply(&mut client, &[])?;
    let own = client.address();
    let shared = client.shared_addresses()?;
    let found = scan::neighbours_with_notices(client, tell)?;
    let mut rows = args.output.rows(&["address", "role", "distance_m"])?;
    for (peer, distance) in &found {
        // Nobody can say which of two boards a range was to.
        let distance = distance.filter(|_| !shared.contains(&peer.address));
        let distance = Cell::metres(distance.map(Millimetres::metres));
        rows.write(&[Cell::Shown(&peer.address), Cell::Text(peer.role.name()), distance])?;
    }
    rows.finish()?;
    if found.is_empty() {
        note(format_args!(
            "no other node is in reach of node {own}; check that one is powered and has the same radio settings \
             (`nanoloc config`)"
        ));
    } else if found.iter().any(|(peer, _)| peer.address == own) {
        warn(format_args!(
            "another node has this one's address, {own}; change one with `nanoloc config --address`"
        ));
    }
    for address in shared.iter().filter(|&&address| address != own) {
        warn(format_args!(
            "two or more boards have the address {address}; attach one, and change it with `nanoloc config --address`"
        ));
    }
    Ok(())
}

fn show_energy(args: &Args, mut client: Client) -> Result<()> {
    args.radio.timing.apply(&mut client)?;
    let radio = args.radio.for_listening(client.settings().radio);
    let is_one_channel = args.radio.channel.is_some() || args.radio.frequency.is_some();
    let channels = if is_one_channel { vec![radio] } else { scan::band(radio).collect() };
    // The last column is a bar, for people only.
    let columns = ENERGY_COLUMNS.len() - usize::from(!args.output.is_for_people());
    let mut rows = args.output.rows(&ENERGY_COLUMNS[..columns])?;
    for radio in channels.into_iter().take_while(|_| !interrupt::requested()) {
        let energy = scan::energy(&mut client, radio)?;
        let (mode, frequency) = (radio.channel.mode(), radio.frequency);
        let logical =
            (0..).map_while(LogicalChannel::new).find(|c| (c.mode(), c.frequency()) == (mode, frequency));
        let bar = "#".repeat((energy.busy * BAR_LENGTH).ceil() as usize);
        let cells = [
            Cell::Count(frequency.number().into()),
            Cell::Fixed(f64::from(frequency.kilohertz()) / 1000.0, 2),
            Cell::Count(if mode == Mode::Narrow4us { 22 } else { 80 }),
            logical.map_or(Cell::Empty, |channel| Cell::Count(channel.number().into())),
            Cell::Fixed(energy.busy, 3),
            Cell::Fixed(energy.mean_gain, 1),
            Cell::Count(energy.least_gain.into()),
            Cell::Text(&bar),
        ];
        rows.write(&cells[..columns])?;
        rows.flush()?;
    }
    Ok(rows.finish()?)
}
