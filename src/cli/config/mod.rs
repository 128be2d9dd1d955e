//! `nanoloc config`.

mod shown;

use color_eyre::Result;
use na5tr1::SyncWord;
use nanoloc_link::{Notice, check_ranging};
use nanoloc_protocol::settings::{Offsets, SensorPins};
use nanoloc_protocol::{Address, Millimetres, Role, Settings, Timing};

use super::connect::{self, ConnectArgs, RadioArgs};
use super::output::OutputArgs;
use super::shell;
use super::slips::StrayFile;
use crate::report::{Cell, note, warn};
use crate::setup::LARGEST_USUAL_OFFSET_M;
use shown::Shown;

const EXAMPLES: &str = "\
Examples:
  nanoloc config --sim                        Show a simulated node's settings
  nanoloc config --role tag --address 17      Make the attached board tag 17
  nanoloc config --role switch --peer 5       Have its keys light node 5's LEDs
  nanoloc config --offset -0.35 --power -10   Correct its ranges, and turn it down
  nanoloc config --timing fast                Range faster, on a board that passed `doctor --to`
  nanoloc config --defaults                   Go back to the usual settings";

/// Show or change a node's stored settings
///
/// With no setting named, it shows them all. Otherwise it stores the changes in the attached node's EEPROM,
/// reads them back, and shows the result. Unlike in other commands, the radio flags are stored. Nodes hear
/// each other only if their channel, frequency, FEC and sync word agree.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Its address: a number, or six bytes such as F2:00:00:00:00:00
    #[arg(long, value_parser = connect::own_address)]
    address: Option<Address>,

    /// What it does by itself: base, anchor, tag, pinger, switch or lamp
    #[arg(long)]
    role: Option<Role>,

    /// Whom a pinger or a switch talks to, or `all`
    #[arg(long, value_name = "ADDRESS", value_parser = peer)]
    peer: Option<Address>,

    /// Metres added to each distance that it measures as initiator, without FEC
    #[arg(long, value_name = "M", value_parser = offset, allow_hyphen_values = true)]
    offset: Option<Millimetres>,

    /// The same, with FEC
    #[arg(long, value_name = "M", value_parser = offset, allow_hyphen_values = true)]
    offset_fec: Option<Millimetres>,

    /// The light sensor's two PORTA bits, which `doctor --find-sensor` finds, or `none`
    #[arg(long, value_name = "SDA,SCL", value_parser = sensor)]
    sensor_pins: Option<Sensor>,

    /// Below this many lux a switch counts it as dark
    #[arg(long, value_name = "LUX")]
    dark_lux: Option<u16>,

    /// Start from the usual settings, keeping only the address and the role, and print how to undo that
    #[arg(long)]
    defaults: bool,

    #[command(flatten)]
    radio: RadioArgs,

    /// Wait for other chirps to end, and then for a random time, before sending
    #[arg(long, value_name = "on|off", value_parser = connect::switch, num_args = 0..=1)]
    #[arg(default_missing_value = "on", help_heading = "Radio")]
    carrier_sense: Option<bool>,

    /// The network's name on the air: 16 hex digits, or `stock` for the vendor's
    #[arg(long, value_name = "HEX", value_parser = sync_word, help_heading = "Radio")]
    sync_word: Option<SyncWord>,

    #[command(flatten)]
    connect: ConnectArgs,
    #[command(flatten)]
    stray: StrayFile,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy)]
struct Sensor(Option<SensorPins>);

pub fn run(args: Args) -> Result<()> {
    let mut client = args.connect.open()?;
    let before = *client.settings();
    let after = args.applied_to(before);
    let shown = Shown::from(after);
    let (names, values): (Vec<_>, Vec<_>) = shown.cells().into_iter().unzip();
    // An output that cannot be opened must stop the command before anything is stored.
    let is_table = args.output.is_for_people();
    let mut rows = args
        .output
        .rows_with_added(if is_table { &["setting", "value"] } else { &names }, shown::ADDED_COLUMNS)?;
    if after != before {
        client.store(after)?;
        tell_of_change(&args, &before, &after);
    }
    // An offset is outdated only on the firmware that has the corrected constant, which came with the timings.
    let is_outdated = after.offsets.fec_is_outdated() && client.has_timings()?;
    warn_of_offsets(&args, &after, is_outdated);
    if is_table {
        names.iter().zip(values).try_for_each(|(name, value)| rows.write(&[Cell::Text(name), value]))?;
    } else {
        rows.write(&values)?;
    }
    Ok(rows.finish()?)
}

impl Args {
    fn applied_to(&self, old: Settings) -> Settings {
        let mut new = if self.defaults { Settings::new(old.address, old.role) } else { old };
        new.address = self.address.unwrap_or(new.address);
        new.role = self.role.unwrap_or(new.role);
        new.peer = self.peer.unwrap_or(new.peer);
        new.radio = self.radio.over(new.radio);
        new.radio.carrier_sense = self.carrier_sense.unwrap_or(new.radio.carrier_sense);
        new.radio.sync_word = self.sync_word.unwrap_or(new.radio.sync_word);
        new.offsets.plain = self.offset.unwrap_or(new.offsets.plain);
        new.offsets.fec = self.offset_fec.unwrap_or(new.offsets.fec);
        new.sensor = self.sensor_pins.map_or(new.sensor, |Sensor(pins)| pins);
        new.dark_lux = self.dark_lux.unwrap_or(new.dark_lux);
        new.timing = self.radio.timing.chosen().unwrap_or(new.timing);
        new
    }
}

fn tell_of_change(args: &Args, before: &Settings, after: &Settings) {
    note(match args.connect.target.sim {
        Some(_) => "stored, in a simulated node that ends with this command; `nanoloc sim` keeps one running",
        None => "stored",
    });
    if args.defaults {
        tell_of_undoing(args, before, after);
    }
    if (before.timing, after.timing) == (Timing::Safe, Timing::Fast) {
        note("the fast timing may fail on some chips; `nanoloc doctor --to` with a second board tries yours");
    }
    let on_air = |Settings { radio, .. }: &Settings| {
        (radio.channel.mode(), radio.frequency, radio.fec, radio.sync_word)
    };
    if on_air(before) != on_air(after) {
        note("this node now hears only nodes with the same channel, frequency, FEC and sync word");
    }
    if let (Ok(()), Err(why)) = (check_ranging(&before.radio), check_ranging(&after.radio)) {
        warn(why);
    }
}

fn tell_of_undoing(args: &Args, before: &Settings, after: &Settings) {
    let mut words = Shown::from(*before).flags_from(&Shown::from(*after));
    words.extend(args.connect.target.port.iter().map(|port| format!("--port {}", shell::quoted(port))));
    note(format_args!("to restore what was cleared, run: nanoloc config {}", words.join(" ")));
}

fn warn_of_offsets(args: &Args, settings: &Settings, is_outdated: bool) {
    for (flag, offset) in
        [("--offset", args.offset), ("--offset-fec", args.offset_fec.filter(|_| !is_outdated))]
    {
        if let Some(metres) = offset.map(Millimetres::metres).filter(|m| m.abs() > LARGEST_USUAL_OFFSET_M) {
            warn(format_args!(
                "an offset of {metres:+.3} m is beyond the {LARGEST_USUAL_OFFSET_M} m that boards should need; \
                 check that {flag} is in metres"
            ));
        }
    }
    if is_outdated {
        warn(Notice::OutdatedOffset { node: settings.address, offset: settings.offsets.fec });
    }
}

fn peer(text: &str) -> Result<Address, String> {
    if text.eq_ignore_ascii_case("all") {
        return Ok(Address::BROADCAST);
    }
    text.parse().map_err(|why| format!("{why}; `all` is everyone"))
}

fn offset(text: &str) -> Result<Millimetres, String> {
    let limit = Offsets::LIMIT.metres();
    let metres = text.parse::<f64>().ok().filter(|metres| metres.abs() <= limit);
    let metres = metres.ok_or_else(|| format!("expected metres, from -{limit} to {limit}"))?;
    Ok(Millimetres((metres * 1000.0).round() as i32))
}

fn sensor(text: &str) -> Result<Sensor, &'static str> {
    if text.eq_ignore_ascii_case("none") {
        return Ok(Sensor(None));
    }
    let pins = text
        .split_once(',')
        .and_then(|(sda, scl)| SensorPins::new(sda.trim().parse().ok()?, scl.trim().parse().ok()?));
    pins.map(|pins| Sensor(Some(pins)))
        .ok_or("expected two different bits from 0 to 7, such as 0,1, or `none`")
}

fn sync_word(text: &str) -> Result<SyncWord, &'static str> {
    if text.eq_ignore_ascii_case("stock") {
        return Ok(SyncWord::STOCK);
    }
    let digits = text.trim_start_matches("0x").replace([':', ' '], "");
    let is_whole = digits.len() == 16 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let word = u64::from_str_radix(&digits, 16).ok().filter(|_| is_whole);
    word.map(|word| SyncWord(word.to_be_bytes())).ok_or("expected 16 hex digits, or `stock`")
}
