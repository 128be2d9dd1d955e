//! The calls that Wireshark makes to a capture program. A capture is `nanoloc sniff` into Wireshark's pipe.

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};

use clap::{Args, FromArgMatches};
use color_eyre::Result;
use color_eyre::eyre::bail;
use nanoloc_link::port;

use super::exit::Usage;
use super::sniff;

const BOARD: &str = "nanoloc";
const SIMULATED: &str = "nanoloc-sim";
const NO_FILTERS: &str = "nanoloc has no capture filters; use a display filter, such as nanoloc.addr == 17";

/// The options in Wireshark's dialog that both interfaces have. Each is a flag of `sniff`.
const RADIO_OPTIONS: &str = "\
arg {number=1}{call=--channel}{display=Logical channel}{type=selector}
value {arg=1}{value=stored}{display=As stored in the node}{default=true}
value {arg=1}{value=0}{display=0: 80 MHz wide}
value {arg=1}{value=1}{display=1: 22 MHz wide, at 2412 MHz}
value {arg=1}{value=2}{display=2: 22 MHz wide, at 2442 MHz}
value {arg=1}{value=3}{display=3: 22 MHz wide, at 2472 MHz}
arg {number=2}{call=--frequency}{display=Frequency channel}{type=string}{tooltip=0 to 13; empty for the usual one}
arg {number=3}{call=--fec}{display=Error correction}{type=selector}
value {arg=3}{value=stored}{display=As stored in the node}{default=true}
value {arg=3}{value=on}{display=On}
value {arg=3}{value=off}{display=Off}
arg {number=4}{call=--snap}{display=Payload bytes to keep}{type=integer}{range=0,128}{default=128}
";
const BOARD_OPTIONS: &str = "\
arg {number=5}{call=--baud}{display=Serial speed}{type=selector}
value {arg=5}{value=115200}{display=115200}{default=true}
value {arg=5}{value=230400}{display=230400}
value {arg=5}{value=460800}{display=460800}
";
const PORT_OPTION: &str = "arg {number=0}{call=--port}{display=Serial port}{type=string}{tooltip=Empty for the one USB serial port}";
const SITE_OPTION: &str = "arg {number=0}{call=--site}{display=Site file}{type=fileselect}{tooltip=Empty for the kit's five boards}";

/// Wireshark's arguments. Each version adds some, so those that are not asked for are ignored.
struct Call(Vec<OsString>);

impl Call {
    fn has(&self, flag: &str) -> bool {
        self.0.iter().any(|word| word == flag)
    }

    /// The value of `--flag VALUE` or `--flag=VALUE`, unless it is empty.
    fn value(&self, flag: &str) -> Option<OsString> {
        let apart = self.0.windows(2).find(|pair| pair[0] == flag).map(|pair| pair[1].clone());
        let joined = || {
            self.0.iter().find_map(|word| Some(word.to_str()?.strip_prefix(flag)?.strip_prefix('=')?.into()))
        };
        apart
            .or_else(joined)
            .filter(|value| !value.is_empty() && !value.as_encoded_bytes().starts_with(b"--"))
    }
}

/// Serves Wireshark, if it is the caller.
pub fn run_if_asked() -> Option<Result<()>> {
    let call = Call(std::env::args_os().skip(1).collect());
    let starts = |word: &OsString, start: &str| word.as_encoded_bytes().starts_with(start.as_bytes());
    let is_wireshark = starts(call.0.first()?, "--") && call.0.iter().any(|word| starts(word, "--extcap-"));
    is_wireshark.then(|| serve(&call))
}

fn serve(call: &Call) -> Result<()> {
    let simulated = match call.value("--extcap-interface") {
        None => return answer(&interfaces()),
        Some(name) if name == BOARD || name == SIMULATED => name == SIMULATED,
        Some(name) => bail!(Usage(format!("the interfaces are {BOARD} and {SIMULATED}, not {name:?}"))),
    };
    let filtered = call.value("--extcap-capture-filter").is_some();
    if call.has("--extcap-dlts") {
        answer("dlt {number=147}{name=USER0}{display=nanoLOC}\n")
    } else if call.has("--extcap-config") {
        answer(&options(simulated))
    } else if !call.has("--capture") {
        // Wireshark is checking a filter as it is typed, and takes any output for a complaint.
        answer(if filtered { NO_FILTERS } else { "" })
    } else if filtered {
        bail!(Usage(NO_FILTERS.into()))
    } else {
        capture(call, simulated)
    }
}

fn answer(text: &str) -> Result<()> {
    let mut out = io::stdout();
    out.write_all(text.as_bytes())?;
    Ok(out.flush()?)
}

fn interfaces() -> String {
    format!(
        "extcap {{version={}}}\n\
         interface {{value={BOARD}}}{{display=nanoLOC sniffer}}\n\
         interface {{value={SIMULATED}}}{{display=nanoLOC sniffer, simulated}}\n",
        env!("CARGO_PKG_VERSION")
    )
}

fn options(simulated: bool) -> String {
    if simulated {
        return format!("{SITE_OPTION}\n{RADIO_OPTIONS}");
    }
    let likely = port::list().into_iter().map(|port| port.path).find(|path| !path.contains(['{', '}', '\n']));
    let hint = likely.map(|path| format!("{{placeholder={path}}}")).unwrap_or_default();
    format!("{PORT_OPTION}{hint}\n{RADIO_OPTIONS}{BOARD_OPTIONS}")
}

fn capture(call: &Call, simulated: bool) -> Result<()> {
    let joined = |flag: &str, value: OsString| [flag.into(), value].join(OsStr::new("="));
    let Some(fifo) = call.value("--fifo") else { bail!(Usage("--capture needs --fifo".into())) };
    // Wireshark shows anything on standard error as a failure.
    let mut words = vec!["--quiet".into(), "--force".into(), joined("--pcap", fifo)];
    if simulated {
        words.push(call.value("--site").map_or("--sim".into(), |site| joined("--sim", site)));
    }
    for flag in ["--port", "--baud", "--channel", "--frequency", "--fec", "--snap"] {
        words.extend(call.value(flag).filter(|value| value != "stored").map(|value| joined(flag, value)));
    }
    let command = sniff::Args::augment_args(clap::Command::new("nanoloc sniff").no_binary_name(true));
    let matches = command.try_get_matches_from(words).map_err(|error| Usage(error.to_string()))?;
    sniff::run(sniff::Args::from_arg_matches(&matches)?)
}
