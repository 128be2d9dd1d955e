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
        client.wait_for(RADIO_START_TIMEOUT / RADIO_POLLS, |_| None::<()>)?;
        status = client.status()?;
    }
    Ok(status)
}

/// Searches for the light sensor, and stores its pins. Returns the PORTA bits that idle high, and the pins.
pub fn find_sensor(client: &mut Client) -> Result<(u8, Option<SensorPins>)> {
    let Reply::Sensor { idle_high, pins } = client.request(Command::FindSensor)? else {
        return Err(Error::Unexpected);
    };
    let mut settings = *client.settings();
    if pins.is_some() && pins != settings.sensor {
        settings.sensor = pins;
        client.store(settings)?;
    }
    Ok((idle_high, pins))
}
