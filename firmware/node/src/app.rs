//! The node's state, and the order in which a poll serves its parts.

use na5tr1::{Config, Event, Port, Radio};
use nanoloc_protocol::link::Record;
use nanoloc_protocol::{Address, Instant, Micros, Role, Settings};

use crate::Board;
use crate::alarm::Alarm;
use crate::blast::{Blast, TestCounter};
use crate::commands::Requests;
use crate::console::Console;
use crate::discovery::Discovery;
use crate::health::Health;
use crate::host::Host;
use crate::input::Input;
use crate::outbox::Outbox;
use crate::panel::Panel;
use crate::random::Random;
use crate::ranging::{Round, Schedule, Service};
use crate::sensor::Sensor;
use crate::standalone::Standalone;
use crate::store::Store;
use crate::tuning::Tuning;

/// The pace of everything that need not be quick: leases, keys, LEDs, the EEPROM.
pub const TICK: Micros = Micros::from_millis(10);

/// What the host, or the console, has the node doing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job {
    None,
    Range,
    Sniff { snap: u8 },
    Blast,
}

#[repr(C)]
pub struct App<B, P> {
    started: bool,
    next_tick: Instant,
    pub job: Job,
    pub alarm: Alarm,
    pub board: B,
    pub radio: Radio<P>,
    pub panel: Panel,
    pub health: Health,
    pub blast: Blast,
    pub counter: TestCounter,
    pub settings: Settings,
    pub tuning: Tuning,
    pub requests: Requests,
    pub discovery: Discovery,
    pub service: Service,
    pub standalone: Standalone,
    pub sensor: Sensor,
    pub random: Random,
    pub store: Store,
    pub round: Round,
    pub schedule: Schedule,
    pub outbox: Outbox,
    pub host: Host,
    pub console: Console,
}

impl<B: Board, P: Port> App<B, P> {
    pub const fn new(board: B, radio: P) -> Self {
        const NO_ADDRESS: Address = Address([0; 6]);
        Self {
            started: false,
            next_tick: Instant(0),
            job: Job::None,
            alarm: Alarm::NEW,
            board,
            radio: Radio::new(radio, Config::new(NO_ADDRESS)),
            panel: Panel::NEW,
            health: Health::NEW,
            blast: Blast::NONE,
            counter: TestCounter::NONE,
            settings: Settings::new(NO_ADDRESS, Role::Base),
            tuning: Tuning::NEW,
            requests: Requests::NONE,
            discovery: Discovery::NONE,
            service: Service::NONE,
            standalone: Standalone::NEW,
            sensor: Sensor::NEW,
            random: Random::NEW,
            store: Store::NEW,
            round: Round::NONE,
            schedule: Schedule::EMPTY,
            outbox: Outbox::EMPTY,
            host: Host::NEW,
            console: Console::CLOSED,
        }
    }

    #[inline(always)]
    pub fn poll(&mut self, input: &mut Input) -> Instant {
        let now = self.board.now();
        if !self.started {
            self.start(now);
        }
        match self.radio.poll(now) {
            Ok(None) => {}
            Ok(Some(event)) => self.take_event(now, event),
            Err(error) => self.take_fault(now, error),
        }
        // The air is idle while the radio waits for us, so it goes first, but never for more than a tick.
        if now.has_reached(self.next_tick) {
            self.tick(now);
        } else if self.radio.needs_poll() {
            return now;
        }
        self.alarm.set(self.next_tick);
        self.serve_host(now, input);
        self.use_air(now);
        self.run_sensor(now);
        self.alarm.ring_by(self.radio.poll_at(now));
        self.alarm.time()
    }

    #[inline(never)]
    fn start(&mut self, now: Instant) {
        self.started = true;
        self.next_tick = now;
        self.health.start(now);
        self.load_settings();
        self.adopt_settings(now);
        self.clear_line();
        let cause = self.board.reset_cause();
        self.report(Record::Started { cause });
    }

    /// Puts the stored settings in force.
    pub fn adopt_settings(&mut self, now: Instant) {
        self.random.seed(&self.settings.address);
        self.standalone.restart(now);
        self.restart_sensor();
        self.configure_radio();
    }

    #[inline(always)]
    fn take_event(&mut self, now: Instant, event: Event) {
        match event {
            Event::Ranged => self.take_measurement(now),
            Event::Received => self.take_frame(now),
            Event::Sent if self.blast.is_sending() => self.blast_sent(now),
            Event::Sent => self.outbox_sent(now, self.radio.confirm()),
            Event::Energy => self.take_energy(),
            Event::Ready => self.health.radio_down = false,
            _ => {}
        }
    }

    /// Offers the transmitter to each part in turn, the most urgent first.
    #[inline(always)]
    fn use_air(&mut self, now: Instant) {
        match self.job {
            Job::Sniff { .. } => return,
            Job::Range => self.run_schedule(now),
            Job::Blast | Job::None => {}
        }
        self.run_round(now);
        self.run_discovery(now);
        self.run_outbox(now);
        if self.job == Job::Blast {
            self.run_blast(now);
        }
    }

    #[inline(never)]
    fn tick(&mut self, now: Instant) {
        self.next_tick = now + TICK;
        self.health.count_uptime(now);
        self.tick_host(now);
        self.tick_store(now);
        self.tick_tuning(now);
        self.tick_service(now);
        self.tick_sensor(now);
        self.tick_standalone(now);
        self.tick_panel();
    }

    /// Ends the job in hand and takes up another.
    pub fn change_job(&mut self, job: Job) {
        match core::mem::replace(&mut self.job, job) {
            Job::Range => self.stop_schedule(),
            Job::Blast => self.end_blast(),
            Job::Sniff { .. } | Job::None => {}
        }
        self.configure_radio();
    }
}
