//! The `na5tr1` driver on the model. Every test here fails if the driver breaks one of the model's rules.

mod data;
mod prepared;
mod quirks;
mod ranging;
mod reference_data;
mod services;
mod stock;

use std::cell::RefCell;
use std::ops::{Index, IndexMut};
use std::rc::Rc;
use std::time::Duration;

use na5tr1::ranging::{Failure, Measurement, Method};
use na5tr1::tables::{InMemory, Tables};
use na5tr1::{
    Address, BusError, Config, Confirm, Destination, Event, Flags, Header, Instant, Radio, Refused,
};
use nanoloc_formats::site::Chip;
use nanoloc_sim::Time;
use nanoloc_sim::air::{Air, Conditions, RadioId, Track};
use nanoloc_sim::radio::{self, Tolerances};
use nanoloc_sim::stock::{Demo, StockPeer};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const METHODS: [Method; 3] = [Method::ThreeWayA, Method::ThreeWayB, Method::PingPong];
/// The stations' clocks wrap this long after the start, which is in the middle of most tests.
const CLOCKS_WRAP_AT_US: u32 = 70_000;
/// The longest that anything here should take.
const TIMEOUT: Duration = Duration::from_secs(2);

struct Shared {
    air: Air,
    now: Time,
}

struct Wires(Rc<RefCell<Shared>>, RadioId);

impl Wires {
    /// Time passes during transfers, so frames can arrive in the middle of a poll.
    fn transfer(&mut self, bytes: &mut [u8]) {
        let shared = &mut *self.0.borrow_mut();
        shared.now += Duration::from_nanos(2170) * bytes.len() as u32;
        shared.air.transfer(self.1, shared.now, bytes);
    }
}

impl Tables for Wires {
    fn byte(&self, offset: usize) -> u8 {
        InMemory.byte(offset)
    }
}

impl na5tr1::Port for Wires {
    fn write(&mut self, header: [u8; 2], data: &[u8]) -> Result<(), BusError> {
        self.transfer(&mut [&header, data].concat());
        Ok(())
    }

    fn read(&mut self, header: [u8; 2], data: &mut [u8]) -> Result<(), BusError> {
        let mut bytes = [&header[..], data].concat();
        self.transfer(&mut bytes);
        data.copy_from_slice(&bytes[2..]);
        Ok(())
    }

    fn set_reset(&mut self, held: bool) -> Result<(), BusError> {
        let shared = &mut *self.0.borrow_mut();
        shared.air.set_reset(self.1, shared.now, held);
        Ok(())
    }

    fn interrupt(&mut self) -> Result<bool, BusError> {
        Ok(self.0.borrow().air.radio(self.1).interrupt_is_low())
    }
}

struct Station {
    driver: Radio<Wires>,
    chip: RadioId,
    /// It is busy with other things until then.
    free_at: Time,
    /// The longest that it leaves between two polls when it has work.
    slowness_us: u64,
    /// What it puts in its replies; `None` refuses to range.
    answer: Option<&'static [u8]>,
    events: Vec<Event>,
    errors: Vec<na5tr1::Error>,
    frames: Vec<(Header, Vec<u8>)>,
    answered: Vec<Measurement>,
}

/// Drivers on a line, numbered from 0, each with its number plus one as its address.
struct Rig {
    shared: Rc<RefCell<Shared>>,
    stations: Vec<Station>,
    stock: Option<StockPeer>,
    quirks: Chip,
    random: ChaCha8Rng,
}

fn address(station: usize) -> Address {
    Address::from(station as u32 + 1)
}

fn metres(measurement: &Measurement) -> Result<f64, Failure> {
    measurement.distance().map(|distance| distance.metres())
}

impl Rig {
    /// Stations that have started up. Neighbours' crystals are 80 ppm apart.
    fn new(places_m: &[f64], configure: impl Fn(&mut Config)) -> Self {
        Self::with_quirks(places_m, Chip::default(), configure)
    }

    fn with_quirks(places_m: &[f64], quirks: Chip, configure: impl Fn(&mut Config)) -> Self {
        let shared =
            Rc::new(RefCell::new(Shared { air: Air::new(Conditions::default(), 5), now: Time::ZERO }));
        let station = |(index, &x): (usize, &f64)| {
            let (clock_ppm, filter_offset) = [(40.0, 0), (-40.0, -9)][index % 2];
            let tolerances = Tolerances { clock_ppm, filter_offset, ..Tolerances::default() };
            let chip = shared.borrow_mut().air.add_radio(Track::still([x, 0.0, 0.0]), tolerances);
            shared.borrow_mut().air.set_chip(chip, quirks);
            let mut config = Config::new(address(index));
            configure(&mut config);
            Station {
                driver: Radio::new(Wires(Rc::clone(&shared), chip), config),
                chip,
                free_at: Time::ZERO,
                slowness_us: 20,
                answer: Some(&[]),
                events: Vec::new(),
                errors: Vec::new(),
                frames: Vec::new(),
                answered: Vec::new(),
            }
        };
        let stations = places_m.iter().enumerate().map(station).collect();
        let mut rig = Self { shared, stations, stock: None, quirks, random: ChaCha8Rng::seed_from_u64(5) };
        (0..places_m.len()).for_each(|station| rig.wait_for(station, Event::Ready));
        rig.settle();
        rig.air(|air, _| air.take_frames());
        rig
    }

    fn pair() -> Self {
        Self::new(&[0.0, 10.0], |_| {})
    }

    /// Adds a station with the vendor's firmware and the next address, and lets it boot.
    fn add_stock(&mut self, place_m: f64, demo: Demo) {
        let tolerances = Tolerances { clock_ppm: -40.0, ..Tolerances::default() };
        let chip = self.air(|air, _| air.add_radio(Track::still([place_m, 0.0, 0.0]), tolerances));
        self.air(|air, _| air.set_chip(chip, self.quirks));
        self.stock = Some(StockPeer::new(chip, address(self.stations.len()), demo));
        self.run_ms(25);
    }

    fn air<T>(&self, action: impl FnOnce(&mut Air, Time) -> T) -> T {
        let shared = &mut *self.shared.borrow_mut();
        action(&mut shared.air, shared.now)
    }

    fn chip<T>(&self, station: usize, look: impl FnOnce(&radio::Radio) -> T) -> T {
        self.air(|air, _| look(air.radio(self[station].chip)))
    }

    fn set_loss(&self, loss: f64) {
        self.air(|air, _| air.conditions_mut().loss = loss);
    }

    fn now(&self) -> Time {
        self.shared.borrow().now
    }

    fn instant(&self) -> Instant {
        Instant((self.now().elapsed().as_micros() as u32).wrapping_sub(CLOCKS_WRAP_AT_US))
    }

    /// When a station is next polled: only when its driver asks for that, or its interrupt line is low.
    fn due(&self, station: usize) -> Time {
        let (instant, wanted) = (self.instant(), self[station].driver.poll_at(self.instant()));
        let waiting = !instant.has_reached(wanted) && !self.chip(station, radio::Radio::interrupt_is_low);
        let wait = Duration::from_micros(if waiting { wanted.since(instant).0.into() } else { 0 });
        self[station].free_at.max(self.now() + wait)
    }

    fn poll(&mut self, index: usize) {
        let now = self.instant();
        let station = &mut self.stations[index];
        match station.driver.poll_with(now, |_| station.answer) {
            Ok(Some(Event::Received)) => {
                let (header, payload) = station.driver.received();
                station.frames.push((*header, payload.to_vec()));
            }
            Ok(Some(Event::Answered)) => station.answered.push(station.driver.answered()),
            Ok(event) => station.events.extend(event),
            Err(error) => station.errors.push(error),
        }
        let pause = Duration::from_micros(self.random.random_range(1..=station.slowness_us));
        station.free_at = self.shared.borrow().now + pause;
    }

    #[track_caller]
    fn run_until(&mut self, limit: Duration, mut done: impl FnMut(&mut Self) -> bool) -> bool {
        let deadline = self.now() + limit;
        while !done(self) {
            if self.now() >= deadline {
                return false;
            }
            let (due, station) =
                (0..self.stations.len()).map(|index| (self.due(index), index)).min().unwrap();
            if due <= self.now() {
                self.poll(station);
            } else {
                let shared = &mut *self.shared.borrow_mut();
                let stock =
                    self.stock.as_mut().map_or(Time::NEVER, |peer| peer.poll(&mut shared.air, shared.now));
                shared.now = due.min(stock).min(deadline).min(shared.air.next_event());
                shared.air.advance_to(shared.now);
            }
            assert_eq!(self.air(|air, _| air.take_violations()), []);
        }
        true
    }

    fn run_ms(&mut self, millis: u64) {
        self.run_until(Duration::from_millis(millis), |_| false);
    }

    /// Runs until every station has nothing to do.
    #[track_caller]
    fn settle(&mut self) {
        assert!(self.run_until(TIMEOUT, |rig| rig.stations.iter().all(|station| station.driver.is_idle())));
        self.run_ms(1);
    }

    #[track_caller]
    fn wait_for(&mut self, station: usize, event: Event) {
        let seen = self.run_until(TIMEOUT, |rig| rig[station].events.contains(&event));
        assert!(seen, "no {event:?}; errors: {:?}", self[station].errors);
        self[station].events.retain(|&other| other != event);
    }

    /// Makes a request until it is no longer refused as busy.
    #[track_caller]
    fn request(&mut self, station: usize, ask: impl Fn(&mut Radio<Wires>, Instant) -> Result<(), Refused>) {
        let taken = self.run_until(TIMEOUT, |rig| {
            let now = rig.instant();
            ask(&mut rig[station].driver, now).inspect_err(|why| assert_eq!(*why, Refused::Busy)).is_ok()
        });
        assert!(taken, "station {station} stays busy");
    }

    fn configure(&mut self, station: usize, change: impl FnOnce(&mut Config)) {
        let mut config = *self[station].driver.config();
        change(&mut config);
        self[station].driver.configure(&config);
        self.settle();
        self[station].events.clear();
        assert_eq!(self[station].driver.config(), &config);
    }

    #[track_caller]
    fn send(&mut self, from: usize, to: impl Into<Destination>, payload: &[u8]) -> Confirm {
        let to = to.into();
        self.request(from, |driver, now| driver.send(now, &to, Flags::DATA, payload));
        self.wait_for(from, Event::Sent);
        self.run_ms(1);
        self[from].driver.confirm()
    }

    /// Whether a frame gets through whole.
    #[track_caller]
    fn reaches(&mut self, from: usize, to: usize) -> bool {
        self[to].frames.clear();
        self.send(from, address(to), b"hello");
        self[to].frames.pop().is_some_and(|(_, payload)| payload == b"hello")
    }

    #[track_caller]
    fn range(&mut self, from: usize, to: usize, method: Method) -> Result<f64, Failure> {
        self.request(from, |driver, now| driver.range(now, &address(to), method, &[]));
        self.wait_for(from, Event::Ranged);
        metres(self[from].driver.measurement())
    }
}

impl Index<usize> for Rig {
    type Output = Station;

    fn index(&self, station: usize) -> &Station {
        &self.stations[station]
    }
}

impl IndexMut<usize> for Rig {
    fn index_mut(&mut self, station: usize) -> &mut Station {
        &mut self.stations[station]
    }
}
