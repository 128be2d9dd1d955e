//! `nanoloc serve`.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, SocketAddr, TcpListener};
use std::path::Path;

use color_eyre::eyre::{bail, eyre};
use color_eyre::{Report, Result, Section};

use super::connect::report_losses;
use super::exit::Usage;
use super::input::InputArgs;
use super::locate::NetworkArgs;
use crate::report::{note, tell, warn};
use crate::server::{Plan, Remark, Server};
use crate::simulated::Pace;

const EXAMPLES: &str = "\
Examples:
  nanoloc serve --sim                              No board needed; then try `nc localhost 3456`
  nanoloc serve --anchors site.toml                Serve the tags of a real site
  nanoloc serve --anchors site.toml --listen 4000  On another TCP port";

const DEFAULT_ADDRESS: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 3456);

/// Locate tags, and send their positions to TCP clients
///
/// A client that connects and sends nothing gets a line of tag,time,x,y for each fix. It may also send commands,
/// one a line: help, start, stop, list, add or remove a tag or an anchor, raw, json and quit.
///
/// There is no password: whoever can connect can read every position and change the network. Under --sim the
/// server always runs in real time.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("from", |arg| arg.help("The tags to locate [default: all that are alive]")))]
pub struct Args {
    /// Where to listen: a TCP port, an IP address, or both; port 0 takes any free one
    #[arg(long, alias = "bind", value_name = "IP:PORT", value_parser = address, default_value_t = DEFAULT_ADDRESS)]
    listen: SocketAddr,

    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(args: Args) -> Result<()> {
    let serial_port = args.network.connect.target.port.as_deref().filter(|path| !Path::new(path).exists());
    if let Some(number) = serial_port.and_then(|path| path.parse::<u16>().ok()) {
        bail!(Usage(format!(
            "--port is the board's serial port; for TCP port {number}, use --listen {number}"
        )));
    }
    // A TCP port that is taken should be known before any board is disturbed.
    let listener = TcpListener::bind(args.listen).map_err(|cause| cannot_listen(args.listen, &cause))?;
    let (mut ranging, anchors) = args.network.open(&args.input, Pace::RealTime)?;
    let mut locator = args.network.locator(&anchors);
    let server = Server::start(listener, Plan::of(&ranging, &mut locator))?;
    if !server.address().ip().to_canonical().is_loopback() {
        warn(format_args!(
            "{} is open to other machines, with no password: anyone who can reach it can read every position \
             and change the network",
            server.address()
        ));
    }
    note(format_args!("listening on {}", server.address()));
    server.run(&mut ranging, &mut locator, |remark| match remark {
        Remark::Notice(notice) => tell(notice),
        Remark::Warning(text) => warn(text),
    })?;
    report_losses(ranging.client().losses());
    Ok(())
}

fn cannot_listen(address: SocketAddr, cause: &io::Error) -> Report {
    eyre!("cannot listen on {address}: {cause}").suggestion(match cause.kind() {
        ErrorKind::AddrInUse => "stop the program that has this port, or choose another with --listen PORT",
        ErrorKind::PermissionDenied => "choose a port above 1023 with --listen PORT",
        _ => "give --listen an address of this machine, such as 127.0.0.1, or 0.0.0.0 for all of them",
    })
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let text = text.replacen("localhost", "127.0.0.1", 1);
    let port = text
        .strip_prefix(':')
        .unwrap_or(&text)
        .parse()
        .map(|port| SocketAddr::new(DEFAULT_ADDRESS.ip(), port));
    let ip = text.trim_matches(['[', ']']).parse().map(|ip| SocketAddr::new(ip, DEFAULT_ADDRESS.port()));
    (text.parse().ok().or(port.ok()).or(ip.ok()))
        .ok_or("expected a TCP port, an IP address or both, such as 4000, 0.0.0.0 or 127.0.0.1:4000")
}

#[cfg(test)]
mod tests {
    use super::address;

    #[test]
    fn what_is_left_out_of_an_address_has_its_default() {
        for (text, whole) in [
            ("4000", "127.0.0.1:4000"),
            (":4000", "127.0.0.1:4000"),
            ("localhost", "127.0.0.1:3456"),
            ("0.0.0.0", "0.0.0.0:3456"),
            ("::1", "[::1]:3456"),
            ("[::1]:80", "[::1]:80"),
        ] {
            assert_eq!(address(text).unwrap().to_string(), whole);
        }
        assert!(["", "65536", "door:80", "1.2.3"].iter().all(|text| address(text).is_err()));
    }
}
