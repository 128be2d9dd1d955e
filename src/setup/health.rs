//! The checks of a board that take more than one command.

use std::time::Duration;

use nanoloc_link::{Client, Error, Result};
use nanoloc_protocol::link::{Command, Reply, Status};
use nanoloc_protocol::settings::SensorPins;

/// A node that has only just started needs a twentieth of this for its radio.
const RADIO_START_TIMEOUT: Duration = Duration::from_secs(1);
const RADIO_POLLS: u32 = 10;
/// After a search, the node sets its sensor up again in well under this, and then rests for 450 ms.
const SENSOR_START_TIME: Duration = Duration::from_millis(80);

/// The node's status, once its radio has had time to start.
pub fn settled_status(client: &mut Client) -> Result<Status> {
    let mut status = client.status()?;
    for _ in 0..RADIO_POLLS {
        if status.radio_ready {
            break;
        }
        pause(client, RADIO_START_TIMEOUT / RADIO_POLLS)?;
        status = client.status()?;
    }
    Ok(status)
}

/// A dead radio is no error here: the status tells of it, and more exactly.
fn pause(client: &mut Client, span: Duration) -> Result<()> {
    match client.wait_for(span, |_| None::<()>) {
        Ok(_) | Err(Error::RadioDead { .. }) => Ok(()),
        Err(error) => Err(error),
    }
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
    ///
    /// A search that cuts into one of the node's own readings leaves the sensor holding its data line low, and
    /// finds no sensor or no pull-up. So such a result is checked once, in the pause before the next reading.
    pub fn run(client: &mut Client) -> Result<Self> {
        let first = Self::once(client)?;
        if first.has_pull_ups() == Some(true) || client.settings().sensor.is_none() {
            return Ok(first);
        }
        pause(client, SENSOR_START_TIME)?;
        Self::once(client)
    }

    fn once(client: &mut Client) -> Result<Self> {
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

#[cfg(test)]
mod tests {
    use nanoloc_formats::site::Site;

    use super::*;
    use crate::simulated::{Pace, Simulated};

    #[test]
    fn the_sensor_is_found_at_any_moment_of_a_reading() {
        let site = Site::parse("node = [{ address = 1, role = 'base' }]", "test").unwrap();
        for start_us in (440_000..470_000).step_by(100) {
            let port = Simulated::new(&site, 1, Pace::Fast);
            let simulation = port.simulation().clone();
            let mut client = Client::open(port).unwrap();
            simulation.run_for(Duration::from_micros(start_us) - simulation.now());
            assert_eq!(
                SensorSearch::run(&mut client).unwrap().has_pull_ups(),
                Some(true),
                "at {start_us} µs"
            );
        }
    }
}
