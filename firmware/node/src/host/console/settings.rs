//! Showing and setting the stored settings, each by its place in [`text::SETTINGS`]. It may use `screen`
//! and `text`.

use na5tr1::{Frequency, LogicalChannel, Power, Retries};
use nanoloc_protocol::settings::{Offsets, SensorPins};
use nanoloc_protocol::{Address, Millimetres, Settings, Timing, Wire};

use super::screen::Screen;
use super::text;
use crate::board::Board;

const ADDRESS: u8 = 0;
const ROLE: u8 = 1;
const PEER: u8 = 2;
const CHANNEL: u8 = 3;
const FREQUENCY: u8 = 4;
const POWER: u8 = 5;
const FEC: u8 = 6;
const RETRIES: u8 = 7;
const CARRIER_SENSE: u8 = 8;
const OFFSET: u8 = 9;
const SENSOR_PINS: u8 = 10;
const DARK_LUX: u8 = 11;
const TIMING: u8 = 12;
pub const COUNT: u8 = 13;

pub fn show(screen: &mut Screen<'_, impl Board>, settings: &Settings, place: u8) {
    let radio = &settings.radio;
    screen.word(text::SETTINGS, place).byte(b' ');
    match (place, radio.retries.limit(), settings.sensor) {
        (ADDRESS, ..) => screen.address(&settings.address),
        (ROLE, ..) => screen.word(text::ROLES, settings.role as u8),
        (PEER, ..) => screen.address(&settings.peer),
        (CHANNEL, ..) => screen.number(radio.channel.number()),
        (FREQUENCY, ..) => screen.number(radio.frequency.number()),
        (POWER, ..) => screen.number(radio.power.code()),
        (FEC, ..) => screen.word(text::SWITCH, radio.fec.into()),
        (RETRIES, Some(limit), _) => screen.number(limit),
        (CARRIER_SENSE, ..) => screen.word(text::SWITCH, radio.carrier_sense.into()),
        (OFFSET, ..) => screen.length(settings.offsets.of(radio), 0),
        (SENSOR_PINS, _, Some(pins)) => screen.number(pins.sda()).byte(b',').number(pins.scl()),
        (DARK_LUX, ..) => screen.number(settings.dark_lux),
        (TIMING, ..) => screen.word(text::TIMINGS, settings.timing as u8),
        _ => screen.text(text::OFF),
    }
    .byte(b'\n');
}

/// Gives `None` for a value that the setting cannot take.
pub fn set(board: &impl Board, settings: &mut Settings, place: u8, value: &[u8]) -> Option<()> {
    let switch = text::SWITCH.find(board, value).map(|place| place == 1);
    let small = number(value).and_then(|number| u8::try_from(number).ok());
    let radio = &mut settings.radio;
    match place {
        ADDRESS => settings.address = station(value)?,
        ROLE => settings.role = Wire::parse(&[text::ROLES.find(board, value)?])?,
        PEER if text::EVERYONE.find(board, value).is_some() => settings.peer = Address::BROADCAST,
        PEER => settings.peer = station(value)?,
        CHANNEL => radio.set_channel(LogicalChannel::new(small?)?),
        FREQUENCY => radio.frequency = Frequency::new(small?)?,
        POWER => radio.power = Power::new(small?)?,
        FEC => radio.fec = switch?,
        RETRIES if switch == Some(false) => radio.retries = Retries::OFF,
        RETRIES => radio.retries = Retries::new(small?)?,
        CARRIER_SENSE => radio.carrier_sense = switch?,
        OFFSET => *settings.offsets.of_mut(radio) = offset(value)?,
        SENSOR_PINS if switch == Some(false) => settings.sensor = None,
        SENSOR_PINS => {
            let &[sda, b',', scl] = value else { return None };
            settings.sensor = Some(SensorPins::new(sda.wrapping_sub(b'0'), scl.wrapping_sub(b'0'))?);
        }
        DARK_LUX => settings.dark_lux = number(value)?.try_into().ok()?,
        _ => settings.timing = Timing::from_code(text::TIMINGS.find(board, value)?)?,
    }
    Some(())
}

/// The address of one node.
pub fn station(typed: &[u8]) -> Option<Address> {
    Address::from_ascii(typed).filter(|address| !address.is_broadcast())
}

fn number(typed: &[u8]) -> Option<u32> {
    let [a, b, c, d, 0, 0] = Address::from_ascii(typed)?.0 else { return None };
    Some(u32::from_le_bytes([a, b, c, d]))
}

fn offset(typed: &[u8]) -> Option<Millimetres> {
    let (negative, digits) = if let [b'-', digits @ ..] = typed { (true, digits) } else { (false, typed) };
    let size = number(digits).filter(|&size| size <= Offsets::LIMIT.0 as u32)? as i32;
    Some(Millimetres(if negative { -size } else { size }))
}
