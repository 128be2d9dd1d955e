//! Another node's LEDs, keys and light sensor.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;
use std::time::Duration;

use nanoloc_link::{Client, Result, Time};
use nanoloc_protocol::Address;
use nanoloc_protocol::air::{Light, Message};

use super::request::{ask, settle};

const TRIES: usize = 10;
/// How long to wait for the first measurement of a sensor that has just been switched on.
const SENSOR_TIMEOUT: Duration = Duration::from_millis(1500);

/// A set of a board's eight LEDs; bit 0 is L1. It is written `L1 L3`, or `none`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Leds(pub u8);

/// A set of a board's three keys; bit 0 is K1. It is written `K1 K3`, or `none`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Keys(pub u8);

fn list(f: &mut Formatter, letter: char, bits: u8) -> fmt::Result {
    let names: Vec<_> =
        (0..8).filter(|bit| bits >> bit & 1 != 0).map(|bit| format!("{letter}{}", bit + 1)).collect();
    if names.is_empty() { f.write_str("none") } else { f.write_str(&names.join(" ")) }
}

impl Display for Leds {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        list(f, 'L', self.0)
    }
}

impl Display for Keys {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        list(f, 'K', self.0)
    }
}

/// Text that names no LEDs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("LEDs are numbers from 1 to 8, as in 1,3 or 5-8, or `all`, `none`, or a mask such as 0x0F")]
pub struct ParseLedsError;

impl FromStr for Leds {
    type Err = ParseLedsError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let led = |name: &str| name.trim_start_matches('l').parse().ok().filter(|n: &u8| (1..=8).contains(n));
        let span = |item: &str| {
            let (first, last) = item.split_once('-').unwrap_or((item, item));
            (led(first)? - 1..led(last)?).map(|bit| 1 << bit).reduce(|a, b| a | b)
        };
        let text = text.trim().to_ascii_lowercase();
        let bits = match (text.as_str(), text.split_at_checked(2)) {
            ("", _) => None,
            ("all", _) => Some(u8::MAX),
            ("none" | "0", _) => Some(0),
            (_, Some(("0x", digits))) => u8::from_str_radix(digits, 16).ok(),
            (_, Some(("0b", digits))) => u8::from_str_radix(digits, 2).ok(),
            _ => text.replace(", ", ",").split([',', ' ']).try_fold(0, |bits, item| Some(bits | span(item)?)),
        };
        bits.map(Self).ok_or(ParseLedsError)
    }
}

/// What to do to the LEDs. Steps combine in the order of the calls; the default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Change {
    clear: u8,
    flip: u8,
}

impl Change {
    /// Then lights these.
    pub fn on(self, leds: Leds) -> Self {
        self.off(leds).toggle(leds)
    }

    /// Then puts these out.
    pub fn off(self, Leds(bits): Leds) -> Self {
        Self { clear: self.clear | bits, flip: self.flip & !bits }
    }

    /// Then toggles these.
    pub fn toggle(self, Leds(bits): Leds) -> Self {
        Self { flip: self.flip ^ bits, ..self }
    }
}

/// What a node says of its LEDs, keys and sensor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Panel {
    /// When its answer came.
    pub time: Time,
    /// The LEDs that requests have lit.
    pub leds: Leds,
    /// The keys held down.
    pub keys: Keys,
    /// The light sensor.
    pub light: Light,
}

/// Makes a change, once however often its frames are repeated, and returns the panel if the peer answers.
/// The node must be listening, and `token` must differ from the last that it used with this peer.
pub fn operate(client: &mut Client, peer: Address, change: Change, token: u16) -> Result<Option<Panel>> {
    let request = Message::Leds { token, clear: change.clear, flip: change.flip };
    let deadline = client.time() + SENSOR_TIMEOUT;
    let mut panel = None;
    loop {
        let answer = ask(client, peer, &request, TRIES, |frame, message| match message {
            Message::Panel { token: echoed, leds, keys, light } if echoed == token => {
                Some(Panel { time: frame.time, leds: Leds(leds), keys: Keys(keys), light })
            }
            _ => None,
        })?;
        match answer {
            Some(Panel { light: Light::Measuring, time, .. }) if time < deadline => panel = answer,
            _ => return Ok(answer.or(panel)),
        }
        settle(client)?;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leds_are_named_in_many_ways() {
        for (text, bits) in
            [("1", 1), ("8,1", 0x81), ("L2, l3", 6), ("5-8", 0xF0), ("ALL", 255), ("0x0f", 15)]
        {
            assert_eq!(text.parse(), Ok(Leds(bits)), "{text}");
        }
        for text in ["", "9", "0,1", "3-1", "1,", "0x100", "-", "é", "255"] {
            assert_eq!(text.parse::<Leds>(), Err(ParseLedsError), "{text}");
        }
    }

    #[test]
    fn what_is_shown_can_be_read_back() {
        (0..=255).map(Leds).for_each(|leds| assert_eq!(leds.to_string().parse(), Ok(leds)));
    }

    #[test]
    fn later_steps_win() {
        let change = Change::default().on(Leds(0b0111)).off(Leds(0b0010)).toggle(Leds(0b1100));
        assert_eq!((0b1001_0010 & !change.clear) ^ change.flip, 0b1001_1001);
    }
}
