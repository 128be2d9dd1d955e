//! The addresses that `--listen` and `--web` take.

use std::io::ErrorKind;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, TcpListener};

use color_eyre::eyre::eyre;
use color_eyre::{Result, Section};

use crate::report::warn;

pub const fn loopback(port: u16) -> SocketAddr {
    SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), port)
}

/// A TCP port, an IP address, or both. What is left out is the `default`'s.
pub fn address(text: &str, default: SocketAddr) -> Option<SocketAddr> {
    let text = text.replacen("localhost", "127.0.0.1", 1);
    let port =
        text.strip_prefix(':').unwrap_or(&text).parse().map(|port| SocketAddr::new(default.ip(), port));
    let ip = text.trim_matches(['[', ']']).parse().map(|ip| SocketAddr::new(ip, default.port()));
    text.parse().ok().or(port.ok()).or(ip.ok())
}

/// Listens on the address that `flag` gave.
pub fn bind(address: SocketAddr, flag: &str) -> Result<TcpListener> {
    TcpListener::bind(address).map_err(|cause| {
        eyre!("cannot listen on {address}: {cause}").suggestion(match cause.kind() {
            ErrorKind::AddrInUse => {
                format!("stop the program that has this port, or choose another with {flag} PORT")
            }
            ErrorKind::PermissionDenied => format!("choose a port above 1023 with {flag} PORT"),
            _ => format!(
                "give {flag} an address of this machine, such as 127.0.0.1, or 0.0.0.0 for all of them"
            ),
        })
    })
}

/// Warns if other machines can reach an address, and says what they `can` do.
pub fn warn_if_open(address: SocketAddr, can: &str) {
    if !address.ip().to_canonical().is_loopback() {
        warn(format_args!(
            "{address} is open to other machines, with no password: anyone who can reach it can {can}"
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_left_out_of_an_address_has_its_default() {
        let read = |text| address(text, loopback(3456));
        for (text, whole) in [
            ("4000", "127.0.0.1:4000"),
            (":4000", "127.0.0.1:4000"),
            ("localhost", "127.0.0.1:3456"),
            ("0.0.0.0", "0.0.0.0:3456"),
            ("::1", "[::1]:3456"),
            ("[::1]:80", "[::1]:80"),
        ] {
            assert_eq!(read(text).unwrap().to_string(), whole);
        }
        assert!(["", "65536", "door:80", "1.2.3"].into_iter().all(|text| read(text).is_none()));
    }
}
