//! The radio settings that a user chooses. It may use `wire`.

use core::num::NonZeroU8;

use na5tr1::{Address, Backoff, CarrierSense, Config, Frequency, LogicalChannel, Power, Retries, SyncWord};

wire_struct! {
    /// The radio settings of a node, stored or for one run.
    pub struct RadioSettings {
        /// The logical channel, which gives the bandwidth and the bit rate.
        pub channel: LogicalChannel,
        /// The frequency channel. Each logical channel has its usual one.
        pub frequency: Frequency,
        /// Transmit power.
        pub power: Power,
        /// Forward error correction.
        pub fec: bool,
        /// Acknowledgements and repeats.
        pub retries: Retries,
        /// Wait for other chirps to end, and then for a random time, before sending.
        pub carrier_sense: bool,
        /// The network's sync word.
        pub sync_word: SyncWord,
    }
}

const RETRIES_OFF: u8 = 0xFF;

wire_as! {
    LogicalChannel: u8, |channel| channel.number(), LogicalChannel::new;
    Frequency: u8, |frequency| frequency.number(), Frequency::new;
    Power: u8, |power| power.code(), Power::new;
    SyncWord: [u8; 8], |word| word.0, |bytes| Some(SyncWord(bytes));
    Retries: u8, |retries| retries.limit().unwrap_or(RETRIES_OFF),
        |limit| if limit == RETRIES_OFF { Some(Retries::OFF) } else { Retries::new(limit) };
}

impl Default for RadioSettings {
    fn default() -> Self {
        Self::STOCK
    }
}

impl RadioSettings {
    /// The vendor's settings.
    pub const STOCK: Self = Self {
        channel: LogicalChannel::WIDE,
        frequency: LogicalChannel::WIDE.frequency(),
        power: Power::FULL,
        fec: false,
        retries: Retries::DEFAULT,
        carrier_sense: false,
        sync_word: SyncWord::STOCK,
    };

    /// Moves to a logical channel and to its usual frequency.
    pub fn set_channel(&mut self, channel: LogicalChannel) {
        self.channel = channel;
        self.frequency = channel.frequency();
    }

    /// The driver's settings for a node with this address.
    pub fn config(&self, address: Address) -> Config {
        let mut config = Config::new(address);
        config.mode = self.channel.mode();
        config.frequency = self.frequency;
        config.power = self.power;
        config.fec = self.fec;
        config.retries = self.retries;
        config.sync_word = self.sync_word;
        if self.carrier_sense {
            let seed = address.0.iter().fold(0, |seed, byte| seed ^ byte);
            config.carrier_sense = CarrierSense::Chirps;
            config.backoff = Backoff::Random(NonZeroU8::new(seed).unwrap_or(NonZeroU8::MAX));
        }
        config
    }
}
