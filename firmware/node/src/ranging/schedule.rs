//! Whose turn it is. In each cycle every asker has one round, so the air is shared evenly.

use na5tr1::Port;
use nanoloc_protocol::air::Message;
use nanoloc_protocol::link::{RangeJob, Record, Refusal};
use nanoloc_protocol::{Address, Cause, Instant, List, MAX_INITIATORS, MAX_PEERS, Method, Micros};

use super::NEXT_IN_SHIFT;
use super::roster::{Member, Roster};
use super::round::{Client, Round, Stage};
use crate::app::{Job, TICK};
use crate::outbox::Purpose;
use crate::{App, Board};

/// An asker that misses this many rounds in a row is silent. So is a peer that has missed a round of every
/// asker, and this many more.
const SILENT_MISSES: u8 = 3;
/// How often silent nodes get another chance.
const PROBE_INTERVAL: Micros = Micros::from_millis(500);
/// A remote round's budget: one peer that never answers, and about twice the usual time for each exchange.
const BUDGET_MS: u16 = 30;
const BUDGET_PER_EXCHANGE_MS: u16 = 4;
/// For the exchange that starts as the budget ends, and every attempt at the report.
const REPORT_TIME: Micros = Micros::from_millis(60);
/// A lone remote asker runs this many more rounds for one request. That saves a fifth of the time, and a
/// change of job waits for them.
const MOST_REPEATS: u8 = 15;
/// Rounds that fail at once would otherwise flood the host.
const PAUSE_WHILE_RADIO_IS_DOWN: Micros = Micros::from_millis(100);
/// About the time that the serial line takes for a short record.
const LINE_WAIT: Micros = Micros(300);

#[repr(C)]
pub struct Schedule {
    /// The round under way is the whole cycle, and the next follows at once with the same peers.
    pub repeats: bool,
    in_cycle: bool,
    had_round: bool,
    turn: u8,
    /// This cycle includes the silent askers.
    probing_askers: bool,
    /// The silent peers join the first round from this turn on. It moves on, as not every asker reaches every peer.
    probe_turn: u8,
    probing_peers: bool,
    /// The round has a peer that missed its last one.
    doubtful_peer: bool,
    /// The remote asker answered its last request.
    trusted_asker: bool,
    job: RangeJob,
    next_cycle: Instant,
    last_probe: Instant,
    /// When a remote asker's report is given up, once its request has arrived.
    report_deadline: Option<Instant>,
    peers: Roster<MAX_PEERS>,
    askers: Roster<MAX_INITIATORS>,
}

impl Schedule {
    pub const EMPTY: Self = Self {
        repeats: false,
        in_cycle: false,
        had_round: false,
        turn: 0,
        probing_askers: false,
        probe_turn: 0,
        probing_peers: false,
        doubtful_peer: false,
        trusted_asker: false,
        job: RangeJob {
            method: Method::ThreeWayA,
            interval: Micros(0),
            cycles: 0,
            attempts: 0,
            skip_silent: false,
            let_tags_sleep: false,
        },
        next_cycle: Instant(0),
        last_probe: Instant(0),
        report_deadline: None,
        peers: Roster::EMPTY,
        askers: Roster::EMPTY,
    };

    pub fn set_askers(&mut self, askers: &List<'_, Address>) -> Result<(), Refusal> {
        self.repeats = false;
        self.askers.set(askers)
    }

    pub fn set_peers(&mut self, peers: &List<'_, Address>) -> Result<(), Refusal> {
        self.repeats = false;
        self.peers.set(peers)
    }

    pub fn start(&mut self, now: Instant, job: &RangeJob) {
        (self.job, self.next_cycle, self.last_probe, self.in_cycle) = (*job, now, now, false);
        self.askers.forgive();
        self.peers.forgive();
    }

    /// Counts a cycle that is not the last.
    #[inline(always)]
    pub fn count_cycle(&mut self) {
        self.job.cycles = self.job.cycles.saturating_sub(1);
        self.repeats &= self.job.cycles != 1;
    }

    fn begin_cycle(&mut self, now: Instant) {
        (self.in_cycle, self.had_round, self.turn) = (true, false, 0);
        // The pace is kept from the planned start, unless the cycles have fallen behind it.
        let planned = self.next_cycle + self.job.interval;
        self.next_cycle = if now.has_reached(planned) { now + self.job.interval } else { planned };
        self.probing_askers = now.since(self.last_probe) >= PROBE_INTERVAL;
        if self.probing_askers {
            self.last_probe = now;
            self.probing_peers = true;
            self.probe_turn = if self.probe_turn + 1 < self.askers.len() { self.probe_turn + 1 } else { 0 };
        }
    }

    /// Prepares the next round of this cycle, and gives its asker.
    fn plan(&mut self, now: Instant, round: &mut Round) -> Option<Member> {
        loop {
            let asker = *self.askers.members().get(usize::from(self.turn))?;
            self.turn += 1;
            let silent = self.job.skip_silent && asker.misses >= SILENT_MISSES;
            if silent && !self.probing_askers {
                continue;
            }
            let probing = !silent && self.turn > self.probe_turn && core::mem::take(&mut self.probing_peers);
            let most_misses = if self.job.skip_silent && !probing {
                self.askers.len() + SILENT_MISSES - 1
            } else {
                u8::MAX
            };
            round.prepare(now, Client::Host, &asker.address, self.job.method, self.job.attempts);
            self.doubtful_peer = false;
            for peer in self.peers.members() {
                if peer.misses <= most_misses && peer.address != asker.address {
                    round.add(&peer.address, Cause::TagSilent);
                    self.doubtful_peer |= peer.misses > 0;
                }
            }
            if round.peer_count() > 0 {
                self.had_round = true;
                return Some(asker);
            }
        }
    }

    fn note_answers(&mut self, round: &Round) {
        self.askers.note(&round.partner, round.was_heard());
        if !self.job.skip_silent {
            return;
        }
        for (peer, outcome) in round.ranges() {
            match outcome {
                Err(Cause::TagSilent | Cause::OutOfTime | Cause::RadioFault) => {}
                outcome => self.peers.note(peer, !matches!(outcome, Err(Cause::NoAck))),
            }
        }
    }
}

impl<B: Board, P: Port> App<B, P> {
    #[inline(always)]
    pub(crate) fn run_schedule(&mut self, now: Instant) {
        if self.round.is_free() {
            self.begin_scheduled_round(now);
        }
    }

    pub(crate) fn stop_schedule(&mut self) {
        self.schedule.repeats = false;
        match (self.round.client, self.round.stage) {
            (Client::Host, Stage::Delegated | Stage::Complete) => self.round.client = Client::Nobody,
            (Client::Host, _) => self.round.cancel(),
            _ => {}
        }
    }

    #[inline(never)]
    fn begin_scheduled_round(&mut self, now: Instant) {
        // Waiting for the radio keeps the round's time close to that of its ranges.
        let ready = self.outbox.is_empty() && (self.radio.is_idle() || self.health.radio_down);
        if !ready || self.discovery.is_searching() {
            return;
        }
        if !self.schedule.in_cycle {
            if !self.alarm.is_time(now, self.schedule.next_cycle) {
                return;
            }
            self.schedule.begin_cycle(now);
        }
        let Some(asker) = self.schedule.plan(now, &mut self.round) else { return self.end_cycle(now) };
        let RangeJob { interval, cycles, skip_silent, .. } = self.schedule.job;
        let alone_at_full_speed = self.schedule.askers.len() == 1 && interval.0 == 0;
        if asker.address == self.settings.address {
            self.schedule.repeats = alone_at_full_speed && cycles != 1 && !skip_silent;
            self.round.stage = Stage::Due;
            return;
        }
        // A round with a doubtful node is not repeated, so that a probe is paid for once.
        if alone_at_full_speed && asker.misses == 0 && !self.schedule.doubtful_peer {
            self.round.repeats = cycles.wrapping_sub(1).min(MOST_REPEATS.into()) as u8;
        }
        self.delegate_round(now, &asker);
    }

    #[inline(never)]
    fn end_cycle(&mut self, now: Instant) {
        let schedule = &mut self.schedule;
        schedule.in_cycle = false;
        if schedule.had_round && schedule.job.cycles == 1 {
            self.change_job(Job::None);
            return self.report(Record::Finished);
        }
        let mut earliest = now + TICK;
        if schedule.had_round {
            schedule.count_cycle();
            earliest = if self.health.radio_down { now + PAUSE_WHILE_RADIO_IS_DOWN } else { now };
        }
        if schedule.job.interval.0 == 0 || earliest != now && earliest.has_reached(schedule.next_cycle) {
            schedule.next_cycle = earliest;
        }
        self.alarm.ring_by(schedule.next_cycle);
    }

    #[inline(never)]
    fn delegate_round(&mut self, now: Instant, asker: &Member) {
        let Schedule { job, next_cycle, .. } = self.schedule;
        let mut peers = [Address([0; 6]); MAX_PEERS];
        peers.iter_mut().zip(self.round.ranges()).for_each(|(place, range)| *place = range.0);
        self.round.number = self.round.number.wrapping_add(1);
        let next_in = if now.has_reached(next_cycle) { 0 } else { next_cycle.since(now).0 >> NEXT_IN_SHIFT };
        let budget_ms = (BUDGET_MS + BUDGET_PER_EXCHANGE_MS * self.round.most_exchanges()).min(255) as u8;
        let request = Message::RoundRequest {
            round: self.round.number,
            method: job.method,
            attempts: job.attempts,
            budget_ms,
            next_in: next_in as u16,
            may_sleep: job.let_tags_sleep && job.cycles != 1,
            repeats: self.round.repeats,
            peers: peers[..self.round.ranges().len()].into(),
        };
        // One more attempt than a peer gets, since a whole round hangs on it.
        let silent = job.skip_silent && asker.misses >= SILENT_MISSES;
        let attempts = if silent { 1 } else { job.attempts.saturating_add(1) };
        let posted = self.outbox.post(now, &asker.address, &request, Purpose::RoundRequest { attempts });
        self.round.stage = if posted { Stage::Delegated } else { Stage::Complete };
        self.round.budget = Micros::from_millis(1) * budget_ms;
        (self.schedule.report_deadline, self.schedule.trusted_asker) = (None, asker.misses == 0);
    }

    pub(crate) fn round_request_sent(&mut self, now: Instant, delivered: bool) {
        if self.round.stage != Stage::Delegated {
            return;
        }
        // An asker whose acknowledgement was lost is already ranging, and too busy to hear the repeats.
        let may_be_ranging = delivered || self.schedule.trusted_asker;
        self.schedule.report_deadline =
            Some(if may_be_ranging { now + self.round.budget + REPORT_TIME } else { now });
        self.alarm.ring_by(now);
    }

    pub(super) fn limit_delegated_round(&mut self, now: Instant) {
        if self.schedule.report_deadline.is_some_and(|deadline| self.alarm.is_time(now, deadline)) {
            (self.round.stage, self.round.repeats) = (Stage::Complete, 0);
        }
    }

    #[inline(never)]
    pub(super) fn finish_scheduled_round(&mut self, now: Instant) {
        let wanted = self.round.client == Client::Host;
        if wanted {
            if !self.has_room_for_round(self.round.peer_count()) {
                return self.alarm.ring_by(now + LINE_WAIT);
            }
            self.report_round();
            self.schedule.note_answers(&self.round);
        }
        if self.round.repeat(now, Stage::Delegated, Cause::TagSilent) {
            self.schedule.report_deadline = Some(now + self.round.budget + REPORT_TIME);
            if wanted {
                self.schedule.count_cycle();
            }
        } else if wanted && self.schedule.turn >= self.schedule.askers.len() {
            self.end_cycle(now);
        }
        self.alarm.ring_by(now);
    }
}
