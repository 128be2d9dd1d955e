//! Finding and opening serial ports.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};
use std::{fs, thread};

use nanoloc_protocol::link::Baud;
use serialport::{ClearBuffer, SerialPort, SerialPortType};

use crate::error::{Error, Result};
use crate::time::Time;
use crate::transport::Transport;

/// The speed of the vendor's ranging demo.
pub const VENDOR_BAUD: u32 = 38_400;

/// Where Linux keeps names that survive replugging.
const STABLE_NAMES: &str = "/dev/serial/by-id";
/// Where Linux describes its ports. Some containers lack it.
const TTY_CLASS: &str = "/sys/class/tty";
const WRITE_TIMEOUT: Duration = Duration::from_secs(2);

/// A serial port that the system lists.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listed {
    /// What to give to `--port`.
    pub path: String,
    /// The vendor and product number of a USB adapter.
    pub usb: Option<(u16, u16)>,
    /// The maker and the product, as far as they are known.
    pub description: String,
    /// Another path to it, which survives replugging.
    pub stable_path: Option<String>,
}

impl Listed {
    /// A port of which nothing more is known.
    pub fn new(path: &str, usb: Option<(u16, u16)>) -> Self {
        Self { path: path.into(), usb, description: String::new(), stable_path: None }
    }
}

/// The system's serial ports, USB adapters first.
pub fn list() -> Vec<Listed> {
    let mut ports = if cfg!(target_os = "linux") && fs::read_dir(TTY_CLASS).is_err() {
        // `serialport` would panic here.
        adapters_in(Path::new("/dev"))
    } else {
        // A system that cannot list its ports has none to offer; a path can still be named.
        serialport::available_ports().unwrap_or_default().into_iter().map(describe).collect()
    };
    // macOS lists each port twice, and the `tty.` one waits for a carrier.
    ports.retain(|port| !port.path.starts_with("/dev/tty."));
    ports.sort_by_key(|port| (port.usb.is_none(), port.path.len(), port.path.clone()));
    ports
}

/// The USB adapters in a directory of devices, as far as their names tell.
fn adapters_in(directory: &Path) -> Vec<Listed> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let is_adapter = |name: &str| name.starts_with("ttyUSB") || name.starts_with("ttyACM");
    entries
        .filter(|entry| entry.file_name().to_str().is_some_and(is_adapter))
        .map(|entry| Listed::new(&entry.path().to_string_lossy(), None))
        .collect()
}

fn describe(port: serialport::SerialPortInfo) -> Listed {
    let (usb, words) = match port.port_type {
        SerialPortType::UsbPort(usb) => (Some((usb.vid, usb.pid)), [usb.manufacturer, usb.product]),
        _ => (None, [None, None]),
    };
    let description = words.into_iter().flatten().collect::<Vec<_>>().join(" ");
    Listed { stable_path: stable_path(&port.port_name), path: port.port_name, usb, description }
}

fn stable_path(path: &str) -> Option<String> {
    let device = fs::canonicalize(path).ok()?;
    let mut names = fs::read_dir(STABLE_NAMES).ok()?.flatten().map(|entry| entry.path());
    names.find(|name| name.canonicalize().is_ok_and(|target| target == device))?.to_str().map(Into::into)
}

/// Opens any path as a serial port, 8N1, for this process alone, and discards what was waiting in it.
pub fn open(path: &str, baud: u32) -> Result<Box<dyn SerialPort>> {
    // The builder ignores a failure to set DTR.
    let mut port = at_speed_or_none(baud, |baud| serialport::new(path, baud).dtr_on_open(true).open())
        .map_err(|error| explain(path, &error))?;
    // Pseudo-terminals and some adapters can do neither, and work all the same.
    let _ = port.write_request_to_send(true);
    let _ = port.clear(ClearBuffer::Input);
    Ok(port)
}

/// macOS refuses to give a pseudo-terminal a speed. `serialport` takes 0 to mean that none is to be set.
fn at_speed_or_none<T>(baud: u32, open: impl Fn(u32) -> serialport::Result<T>) -> serialport::Result<T> {
    open(baud).or_else(|error| if is_enotty(&error) { open(0) } else { Err(error) })
}

/// `serialport` keeps only the text of this error.
fn is_enotty(error: &serialport::Error) -> bool {
    error.description == "Not a typewriter"
}

fn explain(path: &str, error: &serialport::Error) -> Error {
    use serialport::ErrorKind::{Io, NoDevice};
    let port = path.to_owned();
    match error.kind() {
        Io(ErrorKind::NotFound) => Error::Missing { port },
        Io(ErrorKind::PermissionDenied) => Error::Forbidden { port },
        // Windows gives this kind for a missing port too.
        NoDevice if cfg!(windows) && !list().iter().any(|listed| listed.path.eq_ignore_ascii_case(path)) => {
            Error::Missing { port }
        }
        NoDevice => Error::Busy { port },
        _ if Path::new(path).is_file() => Error::Unusable { port, cause: "it is a plain file".into() },
        _ => Error::Unusable { port, cause: error.to_string().replace("typewriter", "serial device") },
    }
}

/// How the failure of an open port reads in a message.
pub fn loss(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::BrokenPipe | ErrorKind::UnexpectedEof => "the port has gone".into(),
        _ => error.to_string(),
    }
}

/// A serial port as a [`Transport`].
pub struct Serial {
    path: String,
    /// A replugged adapter may come back under another path, but keeps this one.
    stable_path: Option<String>,
    port: Option<Box<dyn SerialPort>>,
    baud: u32,
    opened: Instant,
}

impl Serial {
    /// Opens the port at 115200 baud.
    pub fn open(path: &str) -> Result<Self> {
        Self::open_at(path, Baud::default().rate())
    }

    /// Opens the port at another speed.
    pub fn open_at(path: &str, baud: u32) -> Result<Self> {
        let port = Some(open(path, baud)?);
        Ok(Self { path: path.into(), stable_path: stable_path(path), port, baud, opened: Instant::now() })
    }

    /// Whether the port is open: not between [`Transport::close`] and [`Transport::reopen`].
    pub fn is_open(&self) -> bool {
        self.port.is_some()
    }

    fn port(&mut self) -> io::Result<&mut Box<dyn SerialPort>> {
        self.port.as_mut().ok_or(ErrorKind::NotConnected.into())
    }
}

impl Transport for Serial {
    fn name(&self) -> &str {
        &self.path
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let port = self.port()?;
        port.set_timeout(WRITE_TIMEOUT)?;
        port.write_all(bytes)
    }

    fn read(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        let Some(port) = &mut self.port else {
            thread::sleep(timeout);
            return Ok(0);
        };
        // Windows counts in whole milliseconds, and gives 0 a meaning of its own.
        port.set_timeout(if cfg!(windows) { timeout.max(Duration::from_millis(1)) } else { timeout })?;
        match port.read(buffer) {
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => Ok(0),
            outcome => outcome,
        }
    }

    fn now(&self) -> Duration {
        self.opened.elapsed()
    }

    fn set_baud(&mut self, rate: u32) -> io::Result<()> {
        self.port()?
            .set_baud_rate(rate)
            .or_else(|error| if is_enotty(&error) { Ok(()) } else { Err(error) })?;
        self.baud = rate;
        Ok(())
    }

    fn calendar(&self) -> Time {
        Time::ZERO + SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
    }

    fn close(&mut self) {
        self.port = None;
    }

    fn reopen(&mut self) -> io::Result<()> {
        self.close();
        let by_stable_path = self.stable_path.as_ref().and_then(|path| open(path, self.baud).ok());
        self.port =
            Some(by_stable_path.map_or_else(|| open(&self.path, self.baud), Ok).map_err(io::Error::other)?);
        Ok(())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use nix::errno::Errno;

    use super::*;

    #[test]
    fn only_a_port_that_takes_no_speed_is_opened_without_one() {
        let refusing = |errno: Errno| move |baud| if baud == 0 { Ok(baud) } else { Err(errno.into()) };
        assert_eq!(at_speed_or_none(9600, refusing(Errno::ENOTTY)).ok(), Some(0));
        assert_eq!(at_speed_or_none(9600, refusing(Errno::EINVAL)).ok(), None);
        assert_eq!(at_speed_or_none(9600, Ok).ok(), Some(9600));
    }

    #[test]
    fn adapters_are_known_by_their_names() {
        let devices = tempfile::tempdir().unwrap();
        for name in ["tty0", "ttyUSB3", "null"] {
            fs::write(devices.path().join(name), "").unwrap();
        }
        let adapter = devices.path().join("ttyUSB3");
        assert_eq!(adapters_in(devices.path()), [Listed::new(adapter.to_str().unwrap(), None)]);
        assert_eq!(adapters_in(&devices.path().join("absent")), []);
    }
}
