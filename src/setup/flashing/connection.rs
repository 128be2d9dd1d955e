//! Opening a programmer for one session: on a serial port, in the simulator, or through avrdude.

use std::ffi::{OsStr, OsString};

use nanoloc_flash::avrdude::{self, Avrdude, Version};
use nanoloc_flash::simulated::{Model, VirtualChip, VirtualPort, VirtualStk500};
use nanoloc_flash::stk500::{Kind, Probe, Stk500, SupplySetting};
use nanoloc_flash::{
    ChipState, ClockSetting, Error, Failure, IspClock, Observer, Port, Programmer, Session, Voltage, firmware,
};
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
    pub isp_clock: Option<IspClock>,
    /// The supply to set before the session.
    pub new_voltage: Option<Voltage>,
    pub ignore_voltage: bool,
}

/// Follows the opening of a programmer, as well as its session.
pub trait ConnectionObserver: Observer {
    fn detected(&mut self, kind: Kind);

    fn found_avrdude(&mut self, programmer: &str, version: Option<Version>);

    fn supply_set(&mut self, supply: SupplySetting);
}

/// An error of the programmer or the chip, with what helps to explain it.
#[derive(Debug, thiserror::Error)]
#[error("{error}")]
pub struct SessionError {
    pub error: Error,
    /// What the chip holds, if the work was a write.
    pub state: Option<ChipState>,
    pub isp_clock: ClockSetting,
    /// The words of the avrdude command that failed, if one did.
    pub avrdude_command: Vec<OsString>,
}

impl From<Error> for SessionError {
    fn from(error: Error) -> Self {
        Self { error, state: None, isp_clock: ClockSetting::Unknown, avrdude_command: Vec::new() }
    }
}

impl From<Failure> for SessionError {
    fn from(Failure { error, state }: Failure) -> Self {
        Self { state: Some(state), ..error.into() }
    }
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
    Session(#[from] SessionError),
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
        work: impl FnOnce(Session) -> Result<T, SessionError>,
    ) -> Result<T, ConnectionError> {
        match (&self.route, &self.endpoint) {
            (&Route::Native(kind), Endpoint::Simulated { site, real_time }) => {
                let mut port = VirtualPort::new(simulated(site, kind)?).paced(*real_time);
                Ok(self.natively(&mut port, kind, observer, work)?)
            }
            (&Route::Native(kind), Endpoint::Port(path)) => {
                Ok(self.natively(&mut self.open(path)?, kind, observer, work)?)
            }
            (Route::Native(_), Endpoint::Usb) => Err(ConnectionError::NoPort),
            (Route::Avrdude(id), _) => {
                // avrdude takes no notice of another program's lock on a port.
                if let Some(error @ (link::Error::Busy { .. } | link::Error::Forbidden { .. })) =
                    self.port_error()
                {
                    return Err(error.into());
                }
                self.through_avrdude(id, observer, work).map_err(|failure| match failure.error {
                    Error::Avrdude { ref output } if avrdude::says_port_did_not_open(output) => {
                        self.port_error().map_or_else(|| failure.into(), Into::into)
                    }
                    _ => failure.into(),
                })
            }
        }
    }

    fn open(&self, path: &str) -> Result<impl Port + use<>, link::Error> {
        link::port::open(path, self.baud.unwrap_or(FIRST_BAUD))
    }

    /// Why the port does not open. That alone is no reason to stop: avrdude has ports such as `usb` too.
    fn port_error(&self) -> Option<link::Error> {
        self.open(self.port()?).err()
    }

    fn natively<T>(
        &self,
        port: &mut dyn Port,
        kind: Option<Kind>,
        observer: &mut impl ConnectionObserver,
        work: impl FnOnce(Session) -> Result<T, SessionError>,
    ) -> Result<T, SessionError> {
        let mut stk500 =
            Stk500::connect(port, Probe { kind, baud: self.baud })?.limiting_isp_clock(self.isp_clock);
        observer.detected(stk500.kind());
        if let Some(voltage) = self.new_voltage {
            observer.supply_set(stk500.set_supply(voltage)?);
        }
        self.run(&mut stk500, observer, work)
    }

    fn through_avrdude<T>(
        &self,
        id: &str,
        observer: &mut impl ConnectionObserver,
        work: impl FnOnce(Session) -> Result<T, SessionError>,
    ) -> Result<T, SessionError> {
        let mut avrdude = Avrdude::new(id, self.port().map(OsStr::new), self.baud)?
            .limiting_isp_clock(self.isp_clock)
            .cancelled_by(interrupt::requested);
        observer.found_avrdude(id, avrdude.version()?);
        self.run(&mut avrdude, observer, work).map_err(|error| SessionError {
            avrdude_command: avrdude.failed_command().unwrap_or_default().to_vec(),
            ..error
        })
    }

    fn run<T>(
        &self,
        programmer: &mut dyn Programmer,
        observer: &mut dyn Observer,
        work: impl FnOnce(Session) -> Result<T, SessionError>,
    ) -> Result<T, SessionError> {
        // Until now there was nothing to clean up, so Ctrl-C simply ended the process.
        interrupt::catch();
        work(Session::new(programmer, observer).ignoring_voltage(self.ignore_voltage))
            .map_err(|error| SessionError { isp_clock: programmer.isp_clock(), ..error })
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
