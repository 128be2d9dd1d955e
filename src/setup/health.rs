//! The checks of a board that take more than one command.

use std::time::Duration;

use nanoloc_link::{Client, Error, Result};
use nanoloc_protocol::link::{Command, Reply, Status};
use nanoloc_protocol::settings::SensorPins;

/// A node that has only just started needs a twentieth of this for its radio.
const RADIO_START_TIMEOUT: Duration = Duration::from_secs(1);
const RADIO_POLLS: u32 = 10;

/// The node's status, once its radio has had time to start.
pub fn settled_status(client: &mut Client) -> Result<Status> {
    let mut status = client.status()?;
    for _ in 0..RADIO_POLLS {
        if status.radio_ready {
            break;
        }
        match client.wait_for(RADIO_START_TIMEOUT / RADIO_POLLS, |_| None::<()>) {
            // The status says the same, and more.
            Ok(_) | Err(Error::RadioDead { .. }) => {}
            Err(error) => return Err(error),
        }
        status = client.status()?;
    }
    Ok(status)
}

/// What a search for the light sensor found.
#[derive(Clone, Copy, Debug)]
pub struct SensorSearch {
    /// The PORTA bits that idle high by themselves.
    pub idle_high: u8,
    pub pins: Option<SensorPins>,
}

impl SensorSearch {
    /// Searches PORTA, and stores nothing.
    pub fn run(client: &mut Client) -> Result<Self> {
        match client.request(Command::FindSensor)? {
            Reply::Sensor { idle_high, pins } => Ok(Self { idle_high, pins }),
            _ => Err(Error::Unexpected),
        }
    }

    /// Stores the pins, if any were found.
    pub fn store(&self, client: &mut Client) -> Result<()> {
        let mut settings = *client.settings();
        if self.pins.is_some() && self.pins != settings.sensor {
            settings.sensor = self.pins;
            client.store(settings)?;
        }
        Ok(())
    }

    /// Whether the board has pull-up resistors on both of the sensor's lines, if there is a sensor.
    pub fn has_pull_ups(&self) -> Option<bool> {
        self.pins.map(|pins| [pins.sda(), pins.scl()].iter().all(|bit| self.idle_high >> bit & 1 == 1))
    }
}
