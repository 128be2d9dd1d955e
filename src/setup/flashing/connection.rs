//! Opening a programmer for one session: on a serial port, in the simulator, or through avrdude.

use std::ffi::OsStr;

use nanoloc_flash::avrdude::Avrdude;
use nanoloc_flash::simulated::{Model, VirtualChip, VirtualPort, VirtualStk500};
use nanoloc_flash::stk500::{Kind, Probe, Stk500};
use nanoloc_flash::{Error, Observer, Port, Programmer, Session, Voltage, firmware};
use nanoloc_formats::site::Site;
use nanoloc_link as link;

use super::route::Route;
use crate::interrupt;

/// The speed at which a port is opened; detection then tries the others.
const FIRST_BAUD: u32 = 115_200;

/// Where the programmer is.
pub enum Endpoint {
    Port(String),
    /// A virtual one, wired to the site's first board.
    Simulated {
        site: Site,
        real_time: bool,
    },
    /// Wherever avrdude finds it.
    Usb,
}

/// A programmer that has been chosen, and is not yet open.
pub struct Connection {
    pub route: Route,
    pub endpoint: Endpoint,
    pub baud: Option<u32>,
    /// The supply to set before the session.
    pub new_voltage: Option<Voltage>,
    pub ignore_voltage: bool,
}

/// Follows the opening of a programmer, as well as its session.
pub trait ConnectionObserver: Observer {
    fn detected(&mut self, kind: Kind);

    fn voltage_set(&mut self, voltage: Voltage);
}

#[derive(Debug, thiserror::Error)]
pub enum ConnectionError {
    #[error("name the programmer's port with --port")]
    NoPort,
    #[error("the site has no node")]
    EmptySite,
    #[error(transparent)]
    Port(#[from] link::Error),
    #[error(transparent)]
    Programmer(#[from] Error),
}

impl Connection {
    pub fn port(&self) -> Option<&str> {
        match &self.endpoint {
            Endpoint::Port(path) => Some(path),
            _ => None,
        }
    }

    /// Opens the programmer, and does `work` with it.
    pub fn with_session<T>(
        &self,
        observer: &mut impl ConnectionObserver,
        work: impl FnOnce(Session) -> Result<T, Error>,
    ) -> Result<T, ConnectionError> {
        Ok(match (&self.route, &self.endpoint) {
            (&Route::Native(kind), Endpoint::Simulated { site, real_time }) => {
                let mut port = VirtualPort::new(simulated(site, kind)?).paced(*real_time);
                self.natively(&mut port, kind, observer, work)?
            }
            (&Route::Native(kind), Endpoint::Port(path)) => {
                let mut port = link::port::open(path, self.baud.unwrap_or(FIRST_BAUD))?;
                self.natively(&mut port, kind, observer, work)?
            }
            (Route::Native(_), Endpoint::Usb) => return Err(ConnectionError::NoPort),
            (Route::Avrdude(id), _) => {
                self.run(&mut Avrdude::new(id, self.port().map(OsStr::new), self.baud)?, observer, work)?
            }
        })
    }

    fn natively<T>(
        &self,
        port: &mut dyn Port,
        kind: Option<Kind>,
        observer: &mut impl ConnectionObserver,
        work: impl FnOnce(Session) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut stk500 = Stk500::detect(port, Probe { kind, baud: self.baud })?;
        observer.detected(stk500.kind());
        if let Some(voltage) = self.new_voltage {
            stk500.set_voltage(voltage)?;
            observer.voltage_set(voltage);
        }
        self.run(&mut stk500, observer, work)
    }

    fn run<T>(
        &self,
        programmer: &mut dyn Programmer,
        observer: &mut dyn Observer,
        work: impl FnOnce(Session) -> T,
    ) -> T {
        // Until now there was nothing to clean up, so Ctrl-C simply ended the process.
        interrupt::catch();
        work(Session::new(programmer, observer).ignoring_voltage(self.ignore_voltage))
    }
}

fn simulated(site: &Site, kind: Option<Kind>) -> Result<VirtualStk500, ConnectionError> {
    let mut chip = VirtualChip::default();
    chip.flash.copy_from_slice(firmware::built_in().bytes());
    *chip.eeprom = nanoloc_sim::setup::eeprom(site.nodes.first().ok_or(ConnectionError::EmptySite)?);
    let model = match kind {
        None | Some(Kind::V2) => Model::V2,
        Some(Kind::V1) => Model::V1,
        Some(Kind::ArduinoIsp) => Model::ArduinoIsp,
    };
    Ok(VirtualStk500::new(model, chip))
}
