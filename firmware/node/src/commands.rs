//! Carrying out the host's commands.

use na5tr1::{MAX_PAYLOAD, Port};
use nanoloc_protocol::Instant;
use nanoloc_protocol::link::{self, Command, Identity, RangeJob, Refusal, Reply, ThroughputJob};

use crate::app::Job;
use crate::outbox::Purpose;
use crate::{App, Board};

const FIRMWARE_VERSION: [u8; 3] = [
    number(env!("CARGO_PKG_VERSION_MAJOR")),
    number(env!("CARGO_PKG_VERSION_MINOR")),
    number(env!("CARGO_PKG_VERSION_PATCH")),
];

const fn number(digits: &str) -> u8 {
    match u8::from_str_radix(digits, 10) {
        Ok(number) => number,
        Err(_) => panic!("each part of the version must fit in a byte"),
    }
}

struct EnergySurvey {
    left: u8,
    busy: u8,
    least_gain: u8,
    total_gain: u16,
}

pub struct Requests {
    /// The id of the last command, if doing it twice would do harm.
    once: Option<u8>,
    /// The id of the slow command under way.
    slow: Option<u8>,
    energy: Option<EnergySurvey>,
}

impl Requests {
    pub const NONE: Self = Self { once: None, slow: None, energy: None };
}

fn require(condition: bool, otherwise: Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(otherwise) }
}

impl<B: Board, P: Port> App<B, P> {
    #[inline(never)]
    pub(crate) fn take_command(&mut self, now: Instant, id: u8, command: &Command<'_>) {
        self.wake_radio();
        let slow = matches!(
            command,
            Command::WriteSettings { .. }
                | Command::MeasureEnergy { .. }
                | Command::FindSensor
                | Command::Discover { .. }
        );
        let once = matches!(command, Command::Send { .. } | Command::Range { .. } | Command::Blast { .. });
        let repeated = once && self.requests.once == Some(id);
        let outcome = match self.requests.slow {
            Some(pending) if slow && pending == id => return,
            Some(_) if slow => Err(Refusal::Busy),
            _ if repeated => Ok(()),
            _ => self.act(now, id, command),
        };
        self.requests.once = (once && outcome.is_ok()).then_some(id);
        let reply = match outcome {
            Ok(()) if slow => return self.requests.slow = Some(id),
            Ok(()) => self.answer(now, command),
            Err(why) => Reply::Refused { why },
        };
        self.reply(id, reply);
    }

    /// Answers the slow command.
    pub(crate) fn finish_command(&mut self, reply: Reply) {
        if let Some(id) = self.requests.slow.take() {
            self.reply(id, reply);
        }
    }

    #[inline(never)]
    fn answer(&self, now: Instant, command: &Command<'_>) -> Reply {
        match command {
            Command::Hello => Reply::Hello {
                identity: Identity {
                    protocol: link::VERSION,
                    firmware: FIRMWARE_VERSION,
                    address: self.settings.address,
                    role: self.settings.role,
                    now,
                },
            },
            Command::KeepAlive => Reply::Clock { now },
            Command::Status => Reply::Status { status: self.status() },
            Command::ReadSettings => Reply::Settings { settings: self.settings },
            _ => Reply::Done,
        }
    }

    #[inline(never)]
    fn act(&mut self, now: Instant, id: u8, command: &Command<'_>) -> Result<(), Refusal> {
        match command {
            Command::Hello | Command::KeepAlive | Command::Status | Command::ReadSettings => {}
            Command::Stop => self.change_job(Job::None),
            Command::Release => self.release(),
            Command::SetBaud { baud } => self.host.change_speed(*baud),
            Command::WriteSettings { settings } => {
                require(!settings.address.is_broadcast(), Refusal::Invalid)?;
                self.store.begin(settings);
            }
            Command::Tune { radio, hold_peers } => self.tune_for_host(now, radio, *hold_peers),
            Command::MeasureEnergy { samples } => self.begin_energy(*samples)?,
            Command::FindSensor => self.find_sensor(),
            Command::Discover { audience, window_ms } => {
                self.require_transmitter()?;
                self.discovery.begin(*audience, *window_ms);
            }
            Command::SetAskers { askers } => self.schedule.set_askers(askers)?,
            Command::SetPeers { peers } => self.schedule.set_peers(peers)?,
            Command::Range { job } => self.begin_ranging(now, job)?,
            Command::Sniff { snap } => {
                self.change_job(Job::Sniff { snap: *snap });
                self.fall_silent();
            }
            Command::Listen => self.host.listening = true,
            Command::Send { to, flags, payload } => {
                require((1..=MAX_PAYLOAD).contains(&payload.len()), Refusal::Invalid)?;
                self.require_transmitter()?;
                require(self.outbox.post_bytes(now, to, *flags, payload, Purpose::Host(id)), Refusal::Busy)?;
            }
            Command::Blast { job } => self.begin_test(job)?,
            _ => return Err(Refusal::Unknown),
        }
        Ok(())
    }

    fn require_transmitter(&self) -> Result<(), Refusal> {
        require(!self.health.radio_down, Refusal::RadioDown)?;
        require(!matches!(self.job, Job::Sniff { .. }), Refusal::Busy)
    }

    /// A sniffer sends nothing, not even what was already waiting.
    fn fall_silent(&mut self) {
        self.outbox.clear();
        self.round.cancel();
        if self.discovery.cancel() {
            self.finish_command(Reply::Done);
        }
    }

    fn begin_ranging(&mut self, now: Instant, job: &RangeJob) -> Result<(), Refusal> {
        require(job.interval <= RangeJob::MAX_INTERVAL && job.attempts > 0, Refusal::Invalid)?;
        require(self.radio_settings().config(self.settings.address).can_range(), Refusal::CannotRange)?;
        self.change_job(Job::Range);
        self.schedule.start(now, job);
        Ok(())
    }

    fn begin_test(&mut self, job: &ThroughputJob) -> Result<(), Refusal> {
        let fits = (1..=MAX_PAYLOAD).contains(&job.size.into()) && job.duration <= RangeJob::MAX_INTERVAL;
        require(fits && !job.to.is_broadcast(), Refusal::Invalid)?;
        require(!self.health.radio_down, Refusal::RadioDown)?;
        self.change_job(Job::Blast);
        self.begin_blast(job);
        Ok(())
    }

    fn begin_energy(&mut self, samples: u8) -> Result<(), Refusal> {
        require(samples > 0, Refusal::Invalid)?;
        require(!self.health.radio_down, Refusal::RadioDown)?;
        self.radio.measure_energy().map_err(|_| Refusal::Busy)?;
        self.requests.energy =
            Some(EnergySurvey { left: samples, busy: 0, least_gain: u8::MAX, total_gain: 0 });
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn take_energy(&mut self) {
        let Some(survey) = &mut self.requests.energy else { return };
        let gain = self.radio.energy();
        survey.left -= 1;
        survey.busy += u8::from(gain.is_busy());
        survey.least_gain = survey.least_gain.min(gain.0);
        survey.total_gain += u16::from(gain.0);
        let EnergySurvey { left, busy, least_gain, total_gain } = *survey;
        if left == 0 {
            self.requests.energy = None;
            self.finish_command(Reply::Energy { busy, least_gain, total_gain });
        } else if self.radio.measure_energy().is_err() {
            self.abandon_energy(Refusal::Busy);
        }
    }

    pub(crate) fn abandon_energy(&mut self, why: Refusal) {
        if self.requests.energy.take().is_some() {
            self.finish_command(Reply::Refused { why });
        }
    }
}
