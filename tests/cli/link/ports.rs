//! Ports that cannot be used: each gets its own message, which names the port and the cure.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use serialport::{SerialPort, TTYPort};
use tempfile::TempDir;

use super::{ROW, rows};
use crate::rig::Rig;
use crate::support::{nanoloc, stderr_of, stdout_of};

/// A pseudo-terminal with a scripted device behind it.
struct Device {
    path: String,
    /// The script runs for as long as this is shared.
    _alive: Arc<TTYPort>,
}

impl Device {
    /// Twenty times a second, `script` turns the host's speed and what it has sent into an answer.
    fn new(mut script: impl FnMut(u32, &[u8]) -> Vec<u8> + Send + 'static) -> Self {
        let (mut master, slave) = TTYPort::pair().expect("a pseudo-terminal");
        let path = slave.name().expect("it has a path");
        let alive = Arc::new(slave);
        let slave = Arc::downgrade(&alive);
        master.set_timeout(Duration::ZERO).unwrap();
        thread::spawn(move || {
            while let Some(baud) = slave.upgrade().and_then(|slave| slave.baud_rate().ok()) {
                let mut heard = [0; 256];
                let count = master.read(&mut heard).unwrap_or(0);
                _ = master.write_all(&script(baud, &heard[..count]));
                thread::sleep(Duration::from_millis(50));
            }
        });
        Self { path, _alive: alive }
    }

    /// Prints `lines` in turn at 38400 baud, which is noise at any other speed.
    fn vendor_demo(lines: &'static [&str]) -> Self {
        let mut lines = lines.iter().cycle();
        Self::new(move |baud, _| match baud {
            38_400 => format!("{}\r\n", lines.next().unwrap()).into(),
            _ => vec![0xF8, 0x80, 0x00, 0xFE],
        })
    }
}

#[track_caller]
fn assert_fails(port: &str, cause: &str, cure: &str) {
    let message = stderr_of(nanoloc().args(["scan", "--port", port]), 1);
    assert!(message.contains(port) && message.contains(cause) && message.contains(cure), "{message}");
}

#[test]
fn a_missing_port() {
    let dir = TempDir::new().unwrap();
    assert_fails(dir.path().join("ttyUSB9").to_str().unwrap(), "does not exist", "nanoloc ports");
}

#[test]
fn a_plain_file_is_left_as_it_is() {
    let file = tempfile::NamedTempFile::new().unwrap();
    assert_fails(file.path().to_str().unwrap(), "plain file", "nanoloc ports");
    assert_eq!(fs::read(file.path()).unwrap(), b"");
}

#[test]
fn a_busy_port() {
    let device = Device::new(|_, _| Vec::new());
    let _holder = serialport::new(&device.path, 9600).open().unwrap();
    assert_fails(&device.path, "is busy", "close the terminal program");
    #[cfg(target_os = "linux")]
    for command in ["scan", "fuses", "fuses -c jtag1"] {
        let message = stderr_of(nanoloc().args(command.split(' ')).args(["--port", &device.path]), 1);
        assert!(message.contains("is busy") && message.contains("ModemManager"), "{message}");
    }
}

#[test]
fn a_forbidden_port_is_blamed_on_its_real_group() {
    const NOBODY: u32 = 65534;
    let dir = TempDir::new().unwrap();
    let port = dir.path().join("ttyUSB0");
    fs::write(&port, "").unwrap();
    fs::set_permissions(&port, Permissions::from_mode(0o060)).unwrap();
    let is_root = fs::File::open(&port).is_ok();
    let mut program = PathBuf::from(nanoloc().get_program());
    if is_root {
        // Nothing is forbidden to root, so run as a plain user, from a place that such a user can reach.
        assert!(Command::new("cp").arg(&program).arg(dir.path()).status().unwrap().success());
        program = dir.path().join("nanoloc");
        fs::set_permissions(dir.path(), Permissions::from_mode(0o755)).unwrap();
        std::os::unix::fs::chown(&port, None, Some(1)).unwrap();
    }
    let listing = stdout_of(Command::new("ls").arg("-l").arg(&port));
    let group = format!("the group {}:", listing.split_whitespace().nth(3).unwrap());
    for (mode, words, cure) in [
        (0o060, "scan", "log in again"),
        (0o060, "fuses", "log in again"),
        (0o060, "fuses -c jtag1", "log in again"),
        (0o000, "scan", "udev"),
    ] {
        fs::set_permissions(&port, Permissions::from_mode(mode)).unwrap();
        let mut command = Command::new(&program);
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        let message = stderr_of(command.args(words.split(' ')).arg("--port").arg(&port), 1);
        for phrase in ["permission to open", port.to_str().unwrap(), &group, cure] {
            assert!(message.contains(phrase), "no {phrase:?} in {message}");
        }
    }
}

#[test]
fn a_silent_port() {
    assert_fails(&Device::new(|_, _| Vec::new()).path, "silent", "check the board's power");
}

#[test]
fn a_device_at_another_speed() {
    assert_fails(
        &Device::new(|_, _| vec![0xE0, 0x1C, 0x00, 0xFC]).path,
        "another baud rate",
        "nanoloc flash",
    );
}

#[test]
fn another_device_is_quoted_harmlessly() {
    let device = Device::new(|_, _| b"$GPGGA,\x1b[2J,123519,4807.038,N\r\n".into());
    assert_fails(&device.path, r"$GPGGA,\u{1b}[2J", "choose another port");
}

#[test]
fn a_looped_cable() {
    assert_fails(&Device::new(|_, heard| heard.into()).path, "only echoes", "check the cable");
}

#[test]
fn the_vendors_demo_is_named_by_other_commands() {
    assert_fails(&Device::vendor_demo(&["#0012.47:242:0x0F"]).path, "vendor's ranging demo", "nanoloc flash");
}

#[test]
fn range_logs_the_vendors_demo() {
    let device = Device::vendor_demo(&["#0012.47:242:0x0F", "#00!2.47:24", "#-001.00:242:0x41"]);
    let log = stdout_of(nanoloc().args(["range", "--port", &device.path, "--from", "cart", "--count", "4"]));
    let mut rows = rows(&log);
    assert!(rows.iter().all(|row| row[0].parse::<f64>().unwrap() > 1e9), "{log}");
    rows.sort_by_key(|row| row[4]);
    let [good, bad] = [["cart", "242", "12.470", "ok"], ["cart", "242", "", "timeout"]];
    assert_eq!(Vec::from_iter(rows.iter().map(|row| &row[1..])), [good, good, bad, bad]);
}

/// A pseudo-terminal has no DTR or RTS, so this also shows that failing to set them is harmless.
#[test]
fn stale_bytes_and_an_open_console_do_not_matter() {
    let rig = Rig::simulator(ROW);
    let mut terminal =
        serialport::new(rig.port(1).to_str().unwrap(), 115_200).exclusive(false).open().unwrap();
    let unread = |terminal: &mut Box<dyn SerialPort>, typed: &[u8]| {
        terminal.write_all(typed).unwrap();
        thread::sleep(Duration::from_millis(300));
        terminal.bytes_to_read().unwrap()
    };
    // Only the console says this much.
    assert!((0..200).any(|_| unread(&mut terminal, b"\r") > 0 && unread(&mut terminal, b"help\r") > 100));
    unread(&mut terminal, b"half a li");
    drop(terminal);
    let listed = stdout_of(nanoloc().arg("scan").env("NANOLOC_PORT", rig.port(1)));
    assert_eq!(rows(&listed).len(), 2, "{listed}");
}
