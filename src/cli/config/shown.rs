//! A node's settings in the words that the flags of `config` take.

use nanoloc_protocol::Settings;

use crate::report::Cell;

/// How many of the last columns came after the first release.
pub const ADDED_COLUMNS: usize = 1;

pub struct Shown {
    settings: Settings,
    sync_word: String,
    sensor_pins: String,
}

impl From<Settings> for Shown {
    fn from(settings: Settings) -> Self {
        let sync_word = format!("{:016X}", u64::from_be_bytes(settings.radio.sync_word.0));
        let sensor_pins =
            settings.sensor.map_or("none".into(), |pins| format!("{},{}", pins.sda(), pins.scl()));
        Self { settings, sync_word, sensor_pins }
    }
}

impl Shown {
    pub fn cells(&self) -> Vec<(&'static str, Cell<'_>)> {
        let Settings { address, role, peer, radio, offsets, dark_lux, timing, .. } = &self.settings;
        let count = |number: u8| Cell::Count(number.into());
        vec![
            ("address", Cell::Shown(address)),
            ("role", Cell::Text(role.name())),
            ("peer", if peer.is_broadcast() { Cell::Text("all") } else { Cell::Shown(peer) }),
            ("channel", count(radio.channel.number())),
            ("frequency", count(radio.frequency.number())),
            ("power_dbm", radio.power.dbm().map_or(Cell::Empty, |dbm| Cell::Fixed(dbm.into(), 1))),
            ("fec", Cell::Bool(radio.fec)),
            ("retries", radio.retries.limit().map_or(Cell::Text("off"), count)),
            ("carrier_sense", Cell::Bool(radio.carrier_sense)),
            ("sync_word", Cell::Text(&self.sync_word)),
            ("offset_m", Cell::metres(offsets.plain.metres())),
            ("offset_fec_m", Cell::metres(offsets.fec.metres())),
            ("sensor_pins", Cell::Text(&self.sensor_pins)),
            ("dark_lux", Cell::Count((*dark_lux).into())),
            ("timing", Cell::Text(timing.name())),
        ]
    }

    /// The flags, with their values, that turn `other` into these settings.
    pub fn flags_from(&self, other: &Self) -> Vec<String> {
        // A channel brings its usual frequency with it.
        let moves = self.settings.radio.channel != other.settings.radio.channel;
        let pairs = self.flags().into_iter().zip(other.flags());
        let needed = pairs.filter(|(ours, theirs)| ours != theirs || moves && ours.0 == "--frequency");
        needed.filter_map(|((flag, value), _)| Some(format!("{flag} {}", value?))).collect()
    }

    /// A power code that no flag can name has no value.
    fn flags(&self) -> Vec<(&'static str, Option<String>)> {
        let Settings { address, role, peer, radio, offsets, dark_lux, timing, .. } = &self.settings;
        let text = |value: &dyn ToString| Some(value.to_string());
        let switch = |on| text(if on { &"on" } else { &"off" });
        vec![
            ("--address", text(address)),
            ("--role", text(role)),
            ("--peer", text(if peer.is_broadcast() { &"all" } else { peer })),
            ("--channel", text(&radio.channel.number())),
            ("--frequency", text(&radio.frequency.number())),
            ("--power", radio.power.dbm().and_then(|dbm| text(&dbm))),
            ("--fec", switch(radio.fec)),
            ("--retries", radio.retries.limit().map_or(text(&"off"), |limit| text(&limit))),
            ("--carrier-sense", switch(radio.carrier_sense)),
            ("--sync-word", text(&self.sync_word)),
            ("--offset", text(&offsets.plain.metres())),
            ("--offset-fec", text(&offsets.fec.metres())),
            ("--sensor-pins", text(&self.sensor_pins)),
            ("--dark-lux", text(dark_lux)),
            ("--timing", text(timing)),
        ]
    }
}
