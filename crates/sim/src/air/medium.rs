//! All the transmissions that are under way at once, and how they disturb each other.

use super::id::RadioId;
use super::propagation::Propagation;
use super::space::Point;
use super::transmission::Transmission;
use crate::phy::{Antenna, Emission, Sensed, Signal};
use crate::radio::Radio;
use crate::time::Time;

#[derive(Default)]
pub struct Medium {
    /// Those under way, and those that ended so lately that carrier sensing still heeds them.
    transmissions: Vec<Transmission>,
    begun: u64,
}

impl Medium {
    /// Starts a transmission, which collides with those under way.
    pub fn begin(
        &mut self,
        (sender, origin): (Option<RadioId>, Point),
        emission: Emission,
        radios: &mut [Radio],
        paths: &mut Propagation,
        now: Time,
    ) -> &Transmission {
        self.transmissions.retain(|old| old.matters_at(now));
        self.begun += 1;
        let mut new = Transmission::new(self.begun, sender, origin, emission, now);
        new.find_listeners(radios, paths);
        for old in &mut self.transmissions {
            old.collide_with(&new, paths, now);
            new.collide_with(old, paths, now);
        }
        self.transmissions.push(new);
        &self.transmissions[self.transmissions.len() - 1]
    }

    /// Ends what `sender` has on the air.
    pub fn cut(&mut self, sender: RadioId, now: Time) {
        self.transmissions.iter_mut().for_each(|transmission| transmission.cut(sender, now));
    }

    pub fn transmission(&mut self, number: u64) -> Option<&mut Transmission> {
        self.transmissions.iter_mut().find(|transmission| transmission.number() == number)
    }

    pub fn antenna<'a>(&'a self, radio: RadioId, paths: &'a Propagation, now: Time) -> impl Antenna + 'a {
        MediumAt { medium: self, paths, radio, now }
    }
}

struct MediumAt<'a> {
    medium: &'a Medium,
    paths: &'a Propagation,
    radio: RadioId,
    now: Time,
}

impl Antenna for MediumAt<'_> {
    fn now(&self) -> Time {
        self.now
    }

    fn sense(&self, tuning: &Signal) -> impl Iterator<Item = Sensed> {
        (self.medium.transmissions.iter())
            .filter_map(|other| other.sensed(self.radio, tuning, self.paths, self.now))
    }
}
