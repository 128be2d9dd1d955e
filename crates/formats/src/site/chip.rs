//! The `[chip]` table: which way the simulated hardware answers the questions that its documents leave open.

use nanoloc_protocol::Quirk;
use serde::Deserialize;
use serde::de::{Deserializer, Error};

use super::spelling::nearest;
use crate::escape::quoted;

/// The one quirk that is the board's, and not the radio's.
const NO_SENSOR_PULLUPS: &str = "no_sensor_pullups";

/// The quirks of every simulated board of a site. The default has none.
///
/// ```
/// use nanoloc_formats::site::Chip;
/// use nanoloc_protocol::Quirk;
///
/// let chip = Chip::with_quirks(["irq_dead", "no_sensor_pullups"])?;
/// assert!(chip.has(Quirk::IrqDead) && !chip.has_sensor_pullups());
/// # Ok::<(), nanoloc_formats::site::QuirkError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Chip {
    /// A bit for each [`Quirk`].
    radio: u32,
    no_sensor_pullups: bool,
}

/// Why a list of quirks describes no chip.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum QuirkError {
    /// No quirk has this name.
    #[error("unknown quirk {}; {}", quoted(.0), advice(.0))]
    Unknown(String),
    /// It has both answers to what a send does during an acknowledgement.
    #[error("a chip cannot have both `send_cuts_ack` and `send_lost_in_ack`; choose one")]
    Contradictory,
}

impl Chip {
    /// The name of every quirk.
    pub fn quirk_names() -> impl Iterator<Item = &'static str> {
        Quirk::ALL.iter().map(|quirk| quirk.name()).chain([NO_SENSOR_PULLUPS])
    }

    /// A chip with the quirks of these names.
    pub fn with_quirks<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Self, QuirkError> {
        let mut chip = Self::default();
        for name in names {
            match Quirk::ALL.iter().find(|quirk| quirk.name() == name) {
                Some(&quirk) => chip.radio |= 1 << quirk as u8,
                None if name == NO_SENSOR_PULLUPS => chip.no_sensor_pullups = true,
                None => return Err(QuirkError::Unknown(name.to_owned())),
            }
        }
        if chip.has(Quirk::SendCutsAck) && chip.has(Quirk::SendLostInAck) {
            return Err(QuirkError::Contradictory);
        }
        Ok(chip)
    }

    /// Whether its radio has this quirk.
    pub fn has(self, quirk: Quirk) -> bool {
        self.radio & 1 << quirk as u8 != 0
    }

    /// Whether the board has pull-up resistors on the light sensor's two lines.
    pub fn has_sensor_pullups(self) -> bool {
        !self.no_sensor_pullups
    }
}

fn advice(name: &str) -> String {
    let known: Vec<_> = Chip::quirk_names().collect();
    match nearest(name, &known) {
        Some(other) => format!("did you mean `{other}`?"),
        None => format!("the quirks are {}", known.join(", ")),
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table with `quirks = [...]`")]
pub(super) struct ChipTable {
    #[serde(deserialize_with = "quirks")]
    pub quirks: Chip,
}

fn quirks<'de, D: Deserializer<'de>>(input: D) -> Result<Chip, D::Error> {
    let names = Vec::<String>::deserialize(input)
        .map_err(|_| Error::custom("quirks are a list of names in quotes, such as [\"irq_dead\"]"))?;
    let names: Vec<_> = names.iter().map(|name| name.trim().to_lowercase()).collect();
    Chip::with_quirks(names.iter().map(String::as_str)).map_err(Error::custom)
}
