//! The radio model and the air, driven by bare register writes.

mod air;
mod frames;
mod light_sensor;
mod quirks;
mod reference_data;
mod rules;
mod stock_peer;

use std::time::Duration;

use nanoloc_protocol::Address;
use nanoloc_sim::Time;
use nanoloc_sim::air::{Air, Conditions, RadioId, Track};
use nanoloc_sim::radio::{Rule, Tolerances};
use nanoloc_sim::stock::{Demo, StockPeer};

/// The bit of the send and receive event registers that marks the end of a frame.
const END: u8 = 0x04;

/// Radios on a line. They are numbered from 0, and each has its number plus one as its address.
struct Bench {
    air: Air,
    radios: Vec<RadioId>,
    now: Time,
}

fn station(radio: usize) -> [u8; 6] {
    [radio as u8 + 1, 0, 0, 0, 0, 0]
}

impl Bench {
    /// Radios that have recovered from reset, and have had no transfer.
    fn fresh(conditions: Conditions, places_m: &[f64]) -> Self {
        let mut air = Air::new(conditions, 7);
        let radios = places_m
            .iter()
            .map(|&x| air.add_radio(Track::still([x, 0.0, 0.0]), Tolerances::default()))
            .collect();
        Self { air, radios, now: Time::from_nanos(1_000_000) }
    }

    /// Radios set up as by the vendor's firmware, and listening.
    fn ready(conditions: Conditions, places_m: &[f64]) -> Self {
        let mut bench = Self::fresh(conditions, places_m);
        bench.boot();
        bench
    }

    fn boot(&mut self) {
        for (index, &radio) in self.radios.iter().enumerate() {
            let mut peer = StockPeer::new(radio, Address(station(index)), Demo::default());
            self.now = peer.poll(&mut self.air, self.now);
            while !self.air.radio(radio).is_listening() {
                self.now = peer.poll(&mut self.air, self.now);
            }
        }
        self.air.take_frames();
    }

    fn pair() -> Self {
        Self::ready(Conditions::default(), &[0.0, 10.0])
    }

    fn wait(&mut self, micros: u64) -> &mut Self {
        self.now += Duration::from_micros(micros);
        self.air.advance_to(self.now);
        self
    }

    fn write(&mut self, radio: usize, address: u8, bytes: &[u8]) -> &mut Self {
        self.air.write(self.radios[radio], self.now, address, bytes);
        self
    }

    fn read<const N: usize>(&mut self, radio: usize, address: u8) -> [u8; N] {
        let mut bytes = [0; N];
        self.air.read(self.radios[radio], self.now, address, &mut bytes);
        bytes
    }

    fn byte(&mut self, radio: usize, address: u8) -> u8 {
        self.read::<1>(radio, address)[0]
    }

    fn load(&mut self, from: usize, to: usize, payload: &[u8]) -> &mut Self {
        self.write(from, 0x10, &[0x3F]).write(from, 0x0E, &[0x03]).write(from, 0x80, payload);
        self.write(from, 0x0E, &[0x00]).write(from, 0x90, &station(to));
        self.write(from, 0x98, &[payload.len() as u8, 0])
    }

    fn send(&mut self, from: usize, to: usize, payload: &[u8]) -> &mut Self {
        self.load(from, to, payload).write(from, 0x55, &[0x0E])
    }

    fn stop(&mut self, radio: usize) -> &mut Self {
        self.write(radio, 0x56, &[0x0D]).write(radio, 0x11, &[0x7F])
    }

    fn listen(&mut self, radio: usize) -> &mut Self {
        self.stop(radio).write(radio, 0x56, &[0x0E])
    }

    fn pulse_reset(&mut self, micros: u64) -> &mut Self {
        self.air.set_reset(self.radios[0], self.now, true);
        self.wait(micros);
        self.air.set_reset(self.radios[0], self.now, false);
        self
    }

    fn has_frame(&mut self, radio: usize) -> bool {
        self.byte(radio, 0x11) & END != 0
    }

    /// Whether a short frame gets through, with time for every retry.
    fn reaches(&mut self, from: usize, to: usize) -> bool {
        self.listen(to).send(from, to, b"hello").wait(5000).has_frame(to)
    }

    fn broken_rules(&mut self) -> Vec<Rule> {
        self.air.take_violations().into_iter().map(|violation| violation.rule).collect()
    }
}
