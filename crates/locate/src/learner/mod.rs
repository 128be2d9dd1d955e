//! Learns a site's errors from the places that its tags have visited.
//!
//! Errors from walls and reflections stay the same while a tag stands still, so a thousand rounds at one spot
//! say little more than one. The learner therefore keeps one averaged set of ranges for each place, and fits
//! the site's errors and the places' positions together. Since the positions are fitted anew each time, an
//! early mistake does not feed on itself.

mod adjust;
mod fit;
mod flawless;
mod leap;
mod vote;

use crate::Vector;
use crate::site::Site;

/// How many places are kept. After that, a new one replaces an arbitrary old one.
const MAX_PLACES: usize = 512;
/// The size of a place, in multiples of the radio's noise,
const PLACE_NOISES: f64 = 2.0;
/// and at least this.
const LEAST_PLACE_M: f64 = 0.4;
/// A track that goes astray passes through about this many places before it is caught.
const RETRACTED_PLACES: usize = 4;
/// A fit is due after one visit for every this many places.
const PLACES_PER_VISIT: usize = 20;
/// A large offset and a misplaced anchor are looked for at each of this many first fits,
const FIRST_SEARCHES: usize = 12;
/// and then at one in this many.
const FITS_PER_SEARCH: usize = 8;
/// Fits are paid for from a budget, counted in samples fitted. It starts with this much,
const FIRST_BUDGET: f64 = 150_000.0;
/// and each sample brought by a visit adds this much, which keeps learning to a small share of the time.
const INCOME: f64 = 0.25;

/// The mean of a tag's recent ranges to one anchor.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub anchor: usize,
    pub range_m: f64,
    /// The variance of single ranges about the mean.
    pub jitter: f64,
    /// How many ranges the mean rests on.
    pub count: f64,
}

#[derive(Clone, Debug, Default)]
struct Place {
    serial: u64,
    position: Vector,
    samples: Vec<Sample>,
    /// Where its tag was before.
    previous: Option<Stay>,
}

/// A tag's claim on the place where it is.
#[derive(Clone, Copy, Debug)]
pub struct Stay {
    serial: u64,
    slot: usize,
    arrival: Vector,
}

#[derive(Clone, Debug)]
pub struct Learner {
    places: Vec<Place>,
    serial: u64,
    visits: usize,
    fits: usize,
    samples: usize,
    budget: f64,
}

impl Default for Learner {
    fn default() -> Self {
        Self { places: Vec::new(), serial: 0, visits: 0, fits: 0, samples: 0, budget: FIRST_BUDGET }
    }
}

fn place_size(site: &Site) -> f64 {
    (PLACE_NOISES * site.settings.noise_m).max(LEAST_PLACE_M)
}

impl Learner {
    /// Records a tag's ranges at a position. They replace its earlier ones if it has not left that place.
    pub fn visit(
        &mut self,
        site: &Site,
        stay: &mut Option<Stay>,
        position: Vector,
        samples: impl Iterator<Item = Sample>,
    ) {
        let holds =
            |stay: &Stay| self.keeps(stay) && (stay.arrival - position).xy().norm() < place_size(site);
        let present = stay.filter(holds).unwrap_or_else(|| self.open(position, *stay));
        let slot = stay.insert(present).slot;
        let place = &mut self.places[slot];
        self.samples -= place.samples.len();
        place.position = position;
        place.samples.clear();
        place.samples.extend(samples);
        self.samples += place.samples.len();
        self.budget = (self.budget + INCOME * place.samples.len() as f64).min(FIRST_BUDGET);
        self.visits += 1;
    }

    /// Forgets a tag's last few places, whose ranges have turned out to mislead.
    pub fn retract(&mut self, stay: &mut Option<Stay>) {
        let mut next = stay.take();
        for _ in 0..RETRACTED_PLACES {
            let Some(stay) = next.filter(|stay| self.keeps(stay)) else { return };
            let place = &mut self.places[stay.slot];
            self.samples -= place.samples.drain(..).len();
            next = place.previous;
        }
    }

    fn keeps(&self, stay: &Stay) -> bool {
        self.places.get(stay.slot).is_some_and(|place| place.serial == stay.serial)
    }

    fn open(&mut self, arrival: Vector, previous: Option<Stay>) -> Stay {
        self.serial += 1;
        let mut slot = self.places.len();
        if slot < MAX_PLACES {
            self.places.push(Place::default());
        } else {
            // Fibonacci hashing spreads the replacements evenly, and the same input gives the same output.
            slot = (self.serial.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize % MAX_PLACES;
        }
        (self.places[slot].serial, self.places[slot].previous) = (self.serial, previous);
        Stay { serial: self.serial, slot, arrival }
    }

    /// Improves the site's errors, if there is enough that is new and the budget allows.
    pub fn learn_if_due(&mut self, site: &mut Site) {
        const OVERHEAD: usize = 16;
        let price = (self.samples + site.stations.len() / 4 + OVERHEAD) as f64;
        if self.visits > self.places.len() / PLACES_PER_VISIT && self.budget >= price {
            self.budget -= price;
            self.learn(site);
        }
    }

    /// Takes one step towards the best fit.
    pub fn learn(&mut self, site: &mut Site) {
        self.visits = 0;
        self.fits += 1;
        if flawless::holds(site, &self.places) {
            return site.assume_no_errors();
        }
        if self.fits < FIRST_SEARCHES || self.fits.is_multiple_of(FITS_PER_SEARCH) {
            vote::hold(site, &self.places);
            leap::try_offset(site, &mut self.places);
        }
        let fit = fit::Fit::of(site, &mut self.places, self.fits);
        if !fit.rows.is_empty() {
            site.typical_m = fit.typical_m();
            adjust::biases(site, &fit);
            adjust::variances(site, &fit);
        }
    }

    pub fn forget_anchor(&mut self, anchor: usize) {
        self.places.iter_mut().for_each(|place| place.samples.retain(|sample| sample.anchor != anchor));
        self.samples = self.places.iter().map(|place| place.samples.len()).sum();
    }

    pub fn forget_places(&mut self) {
        self.places.clear();
        self.samples = 0;
    }
}
