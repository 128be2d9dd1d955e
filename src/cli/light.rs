//! `nanoloc light`.

use std::time::Duration;

use color_eyre::Result;
use nanoloc_link::{Limit, Notice};
use nanoloc_protocol::Address;
use nanoloc_protocol::air::Light;

use super::connect::{self, ConnectArgs, RadioArgs, StreamArgs};
use super::demo::{Bench, no_answer};
use super::output::OutputArgs;
use super::slips::StrayFile;
use crate::demo::Schedule;
use crate::demo::light::{Change, Leds, operate};
use crate::report::{Cell, note, warn};

const EXAMPLES: &str = "\
Examples:
  nanoloc light --sim --set 1,3                       Light two LEDs of a simulated node
  nanoloc light --to 2                                Read node 2's LEDs, keys and light sensor
  nanoloc light --to 2 --toggle all --interval 500ms  Blink it
  nanoloc light --to 2 --interval 1min -o lux.csv     Log its light";

const COLUMNS: &[&str] = &["time_s", "node", "leds", "keys", "lux", "sensor"];
const DEFAULT_INTERVAL: Duration = Duration::from_secs(1);

/// Switch another node's LEDs, and read its keys and its light sensor
///
/// LEDS are numbers from 1 to 8, as in 1,3 or 5-8, or `all`, `none`, or a mask such as 0x0F. The flags act in the
/// order --set, --on, --off, --toggle; with none of them the LEDs are only read. The other node needs no PC.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The other node [default with --sim: the site's second node]
    #[arg(long, value_name = "ADDRESS", value_parser = connect::node)]
    to: Option<Address>,

    /// Light these LEDs, and put the others out
    #[arg(long, value_name = "LEDS")]
    set: Option<Leds>,

    /// Light these LEDs [default: all]
    #[arg(long, value_name = "LEDS", num_args = 0..=1, default_missing_value = "all")]
    on: Option<Leds>,

    /// Put these LEDs out [default: all]
    #[arg(long, value_name = "LEDS", num_args = 0..=1, default_missing_value = "all")]
    off: Option<Leds>,

    /// Toggle these LEDs [default: all]
    #[arg(long, value_name = "LEDS", num_args = 0..=1, default_missing_value = "all")]
    toggle: Option<Leds>,

    /// Do it again at this interval [default: once; with --count or --duration, 1s]
    #[arg(long, value_name = "TIME", value_parser = connect::duration)]
    interval: Option<Duration>,

    #[command(flatten)]
    stray: StrayFile,
    #[command(flatten)]
    connect: ConnectArgs,
    #[command(flatten)]
    radio: RadioArgs,
    #[command(flatten)]
    stream: StreamArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    fn change(&self) -> Change {
        let set = self.set.map(|leds| Change::default().off(Leds(u8::MAX)).on(leds));
        let [on, off, toggle] = [self.on, self.off, self.toggle].map(Option::unwrap_or_default);
        set.unwrap_or_default().on(on).off(off).toggle(toggle)
    }
}

pub fn run(args: Args) -> Result<()> {
    let once = args.interval.is_none() && !args.stream.limit().is_set();
    let limit = if once { Limit { count: Some(1), duration: None } } else { args.stream.limit() };
    let (mut bench, peer) = Bench::with_peer(&args.connect, args.to, args.stream.pace())?;
    let mut rows = args.output.rows(COLUMNS)?;
    bench.listen_to(peer, &args.radio)?;
    let mut token = bench.draw() as u16;
    let client = &mut bench.client;
    client.set_reconnect(!once && !args.stream.no_reconnect);

    let (mut answered, mut silent) = (false, false);
    let mut schedule = Schedule::start(client, limit, args.interval.unwrap_or(DEFAULT_INTERVAL))?;
    while schedule.wait(client, warn)? {
        token = token.wrapping_add(1);
        let outcome = operate(client, peer, args.change(), token);
        let Some(panel) = client.unless_interrupted(outcome)? else { continue };
        if std::mem::replace(&mut silent, panel.is_none()) != silent && !once {
            warn(if silent { Notice::Silent(peer) } else { Notice::Back(peer) });
        }
        let Some(panel) = panel else { continue };
        let (lux, sensor) = reading(panel.light);
        let time = Cell::Time(panel.time.seconds());
        rows.write(&[
            time,
            Cell::Shown(&peer),
            Cell::Shown(&panel.leds),
            Cell::Shown(&panel.keys),
            lux,
            sensor,
        ])?;
        rows.flush()?;
        if !std::mem::replace(&mut answered, true) && matches!(panel.light, Light::NoPins | Light::NoAnswer) {
            note(format_args!(
                "For lux, node {peer} must know its sensor's pins: attach it, and run `nanoloc doctor --find-sensor`."
            ));
        }
    }
    if answered { Ok(()) } else { Err(no_answer(peer)) }
}

/// The cells `lux` and `sensor`.
fn reading(light: Light) -> (Cell<'static>, Cell<'static>) {
    let state = match light {
        Light::Measured { lux } => return (Cell::Count(lux.into()), Cell::Text("ok")),
        Light::NoPins => "no_pins",
        Light::NoAnswer => "no_answer",
        Light::Measuring => "measuring",
        Light::Saturated => "saturated",
    };
    (Cell::Empty, Cell::Text(state))
}
