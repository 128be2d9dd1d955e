//! Whose turn it is. In each cycle every initiator has one round, so the air is shared evenly. It may use
//! `assignment`, `round` and `roster`.
//!
//! A node that does not answer costs many times as long as one that does. So it is left out once it counts as
//! silent, and gets another chance now and then.

use nanoloc_protocol::link::{RangeJob, Refusal};
use nanoloc_protocol::{Address, Cause, Instant, List, MAX_INITIATORS, MAX_PEERS, Method, Micros};

use super::assignment::Assignment;
use super::roster::{Member, Roster};
use super::round::{Client, Round};
use crate::alarm::{Alarm, TICK};

/// An initiator that misses this many rounds in a row is silent. So is a peer that has missed a round of every
/// initiator, and this many more.
const SILENT_MISSES: u8 = 3;
/// How often silent nodes get another chance.
const RETRY_INTERVAL: Micros = Micros::from_millis(500);
/// A lone remote initiator runs this many more rounds for one request. That saves a fifth of the time, and a
/// change of job waits for them.
const MOST_REPEATS: u8 = 15;
/// Rounds that fail at once would otherwise flood the host.
const PAUSE_WHILE_RADIO_IS_DOWN: Micros = Micros::from_millis(100);

/// Whether the job has cycles left.
#[derive(Clone, Copy, PartialEq, Eq)]
#[must_use]
pub enum Progress {
    Running,
    Finished,
}

/// A round that is yet to begin.
#[derive(Clone, Copy)]
pub struct Plan {
    /// The initiator's place in the list.
    turn: u8,
    /// A bit for each peer in the list that the round has.
    peers: u16,
}

#[repr(C)]
pub struct Schedule {
    /// The round under way is the whole cycle, and the next follows at once with the same peers.
    back_to_back: bool,
    in_cycle: bool,
    had_round: bool,
    turn: u8,
    /// This cycle includes the silent initiators.
    retrying_initiators: bool,
    /// The silent peers join the first round from this turn on. It moves on, as not every initiator reaches
    /// every peer.
    retry_turn: u8,
    retrying_peers: bool,
    /// The round has a peer that missed its last one.
    has_missing_peer: bool,
    /// The host chooses the peers of each round.
    asks_for_peers: bool,
    /// The next round, if it has been planned ahead.
    next: Option<Plan>,
    assignment: Assignment,
    job: RangeJob,
    next_cycle: Instant,
    last_retry: Instant,
    peers: Roster<MAX_PEERS>,
    initiators: Roster<MAX_INITIATORS>,
}

impl Schedule {
    pub const EMPTY: Self = Self {
        back_to_back: false,
        in_cycle: false,
        had_round: false,
        turn: 0,
        retrying_initiators: false,
        retry_turn: 0,
        retrying_peers: false,
        has_missing_peer: false,
        asks_for_peers: false,
        next: None,
        assignment: Assignment::NONE,
        job: RangeJob {
            method: Method::ThreeWayA,
            interval: Micros(0),
            cycles: 0,
            attempts: 0,
            skip_silent: false,
            let_tags_sleep: false,
        },
        next_cycle: Instant(0),
        last_retry: Instant(0),
        peers: Roster::EMPTY,
        initiators: Roster::EMPTY,
    };

    pub fn set_initiators(&mut self, initiators: &List<'_, Address>) -> Result<(), Refusal> {
        self.forget_plans();
        self.initiators.set(initiators)
    }

    pub fn set_peers(&mut self, peers: &List<'_, Address>) -> Result<(), Refusal> {
        self.forget_plans();
        self.asks_for_peers = false;
        self.peers.set(peers)
    }

    pub fn ask_for_peers(&mut self) {
        self.forget_plans();
        (self.asks_for_peers, self.assignment) = (true, Assignment::NONE);
    }

    pub fn assign_peers(
        &mut self,
        initiator: &Address,
        rounds: u8,
        peers: &List<'_, Address>,
    ) -> Result<(), Refusal> {
        if rounds == 0 || peers.iter().all(|peer| peer == *initiator) || !Roster::<MAX_PEERS>::can_hold(peers)
        {
            return Err(Refusal::Invalid);
        }
        if self.asks_for_peers && self.assignment.accept(initiator, rounds) {
            self.peers.set(peers)?;
            self.peers.clear_misses();
        }
        Ok(())
    }

    #[inline(always)]
    pub fn lacks_peers(&self) -> bool {
        self.asks_for_peers && self.assignment.rounds_left() == 0
    }

    /// The initiator whose peers the host is to be asked for now. Before a pause, the host first gets the last round.
    pub fn take_question(&mut self, now: Instant, in_round: bool) -> Option<Address> {
        let next_cycle = || {
            let first = self.initiators.members().iter().find(|member| !self.is_silent(member));
            first.filter(|_| !in_round || self.job.interval.0 == 0).map(|member| member.address)
        };
        let initiator = self.next_in_cycle().or_else(next_cycle)?;
        self.assignment.ask(now, &initiator).then_some(initiator)
    }

    fn next_in_cycle(&self) -> Option<Address> {
        let mut waiting = self.initiators.members().iter().skip(self.turn.into());
        let next = waiting.find(|member| self.retrying_initiators || !self.is_silent(member));
        next.filter(|_| self.in_cycle).map(|member| member.address)
    }

    /// Whether the cycle can go on without waiting for the host.
    pub fn has_peers(&mut self) -> bool {
        !self.asks_for_peers
            || self.next.is_some()
            || self.next_in_cycle().is_none_or(|initiator| self.assignment.claim(&initiator))
    }

    /// A round has begun, with so many repeats.
    pub fn spend_peers(&mut self, repeats: u8) {
        self.assignment.spend(if self.has_one_initiator_at_full_speed() { repeats + 1 } else { u8::MAX });
    }

    pub fn start(&mut self, now: Instant, job: &RangeJob) {
        (self.job, self.next_cycle, self.last_retry, self.in_cycle) = (*job, now, now, false);
        self.assignment = Assignment::NONE;
        self.initiators.clear_misses();
        self.peers.clear_misses();
    }

    /// The job or its lists have changed. An initiator whose round was planned ahead keeps its turn.
    pub fn forget_plans(&mut self) {
        self.back_to_back = false;
        if let Some(plan) = self.next.take() {
            self.turn = plan.turn;
        }
    }

    pub fn job(&self) -> &RangeJob {
        &self.job
    }

    pub fn time_to_next_cycle(&self, now: Instant) -> Micros {
        if now.has_reached(self.next_cycle) { Micros(0) } else { self.next_cycle.since(now) }
    }

    /// Whether the round under way may start again without being planned.
    #[inline(always)]
    pub fn is_back_to_back(&self) -> bool {
        self.back_to_back
    }

    pub fn is_silent(&self, initiator: &Member) -> bool {
        self.job.skip_silent && initiator.misses >= SILENT_MISSES
    }

    /// Whether it is worse to keep the others waiting than to lose one initiator's round.
    pub fn drops_silent_initiators(&self) -> bool {
        self.job.skip_silent && self.initiators.len() > 1
    }

    pub fn has_turns_left(&self) -> bool {
        self.turn < self.initiators.len() || self.next.is_some()
    }

    /// Whether a cycle is under way, after starting the next if its time has come.
    pub fn enter_cycle(&mut self, now: Instant, alarm: &mut Alarm) -> bool {
        if !self.in_cycle && alarm.is_due(now, self.next_cycle) {
            (self.in_cycle, self.had_round, self.turn) = (true, false, 0);
            // The pace is kept from the planned start, unless the cycles have fallen behind it.
            let planned = self.next_cycle + self.job.interval;
            self.next_cycle = if now.has_reached(planned) { now + self.job.interval } else { planned };
            self.retrying_initiators = now.since(self.last_retry) >= RETRY_INTERVAL;
            if self.retrying_initiators {
                (self.last_retry, self.retrying_peers) = (now, true);
                self.retry_turn =
                    if self.retry_turn + 1 < self.initiators.len() { self.retry_turn + 1 } else { 0 };
            }
        }
        self.in_cycle
    }

    /// Plans the next round of this cycle, unless that has been done.
    pub fn plan(&mut self) -> Option<Plan> {
        if self.next.is_none() {
            self.next = self.take_turn();
        }
        self.next
    }

    /// The same while a round is under way, if another can follow it at once.
    pub fn plan_ahead(&mut self, now: Instant, alarm: &mut Alarm) -> Option<Plan> {
        // A lone initiator repeats its rounds instead.
        if self.initiators.len() == 1 {
            return None;
        }
        let cycle_is_over = self.had_round && self.next.is_none() && self.next_in_cycle().is_none();
        if cycle_is_over && self.job.interval.0 == 0 && self.job.cycles != 1 {
            _ = self.end_cycle(now, false, alarm);
            self.enter_cycle(now, alarm);
        }
        if self.in_cycle && self.has_peers() { self.plan() } else { None }
    }

    /// Prepares the round that has been planned, and says whether there was one.
    pub fn begin_round(&mut self, now: Instant, own: &Address, round: &mut Round) -> bool {
        let Some((plan, initiator)) = self.next.take().and_then(|plan| Some((plan, self.initiator(plan)?)))
        else {
            return false;
        };
        round.prepare(now, Client::Host, &initiator.address, self.job.method, self.job.attempts);
        self.peers(plan).for_each(|peer| round.add(peer, Cause::TagSilent));
        self.had_round = true;
        self.back_to_back = round.partner() == own
            && self.has_one_initiator_at_full_speed()
            && self.job.cycles != 1
            && !self.job.skip_silent
            && !self.asks_for_peers;
        true
    }

    pub fn initiator(&self, plan: Plan) -> Option<&Member> {
        self.initiators.members().get(usize::from(plan.turn))
    }

    pub fn is_turn_of(&self, node: &Address, plan: Plan) -> bool {
        self.initiator(plan).is_some_and(|initiator| initiator.address == *node)
    }

    pub fn peers(&self, Plan { mut peers, .. }: Plan) -> impl Iterator<Item = &Address> {
        self.peers.members().iter().map(|peer| &peer.address).filter(move |_| {
            let included = peers & 1 != 0;
            peers >>= 1;
            included
        })
    }

    fn take_turn(&mut self) -> Option<Plan> {
        loop {
            let turn = self.turn;
            let initiator = self.initiators.members().get(usize::from(turn))?;
            self.turn += 1;
            let silent = self.is_silent(initiator);
            if silent && !self.retrying_initiators {
                continue;
            }
            let retrying =
                !silent && self.turn > self.retry_turn && core::mem::take(&mut self.retrying_peers);
            let skipping = self.job.skip_silent && !retrying;
            let most_misses = if skipping { self.initiators.len() + SILENT_MISSES - 1 } else { u8::MAX };
            let mut peers = 0;
            self.has_missing_peer = false;
            for peer in self.peers.members().iter().rev() {
                peers <<= 1;
                if peer.misses <= most_misses && peer.address != initiator.address {
                    peers |= 1;
                    self.has_missing_peer |= peer.misses > 0;
                }
            }
            if peers != 0 {
                return Some(Plan { turn, peers });
            }
        }
    }

    /// How many more rounds a remote initiator may run for one request. A round with a node that may be absent
    /// is not repeated, so that its timeouts are paid for once.
    pub fn repeats_for(&self, initiator: &Member) -> u8 {
        let worthwhile =
            self.has_one_initiator_at_full_speed() && initiator.misses == 0 && !self.has_missing_peer;
        let assigned =
            if self.asks_for_peers { self.assignment.rounds_left().saturating_sub(1) } else { u8::MAX };
        if worthwhile {
            self.job.cycles.wrapping_sub(1).min(MOST_REPEATS.min(assigned).into()) as u8
        } else {
            0
        }
    }

    fn has_one_initiator_at_full_speed(&self) -> bool {
        self.initiators.len() == 1 && self.job.interval.0 == 0
    }

    /// Counts who has answered in a complete round.
    pub fn note_answers(&mut self, round: &Round) {
        self.initiators.note(round.partner(), round.was_heard());
        if !self.job.skip_silent || self.asks_for_peers {
            return;
        }
        for (peer, outcome) in round.ranges() {
            match outcome {
                // These say nothing about the peer.
                Err(Cause::TagSilent | Cause::OutOfTime | Cause::RadioFault) => {}
                outcome => self.peers.note(peer, !matches!(outcome, Err(Cause::NoAck))),
            }
        }
    }

    /// Counts a cycle that is not the last.
    #[inline(always)]
    pub fn count_cycle(&mut self) {
        self.job.cycles = self.job.cycles.saturating_sub(1);
        self.back_to_back &= self.job.cycles != 1;
    }

    /// A cycle in which nobody had a round does not count, and the next waits for a tick.
    #[inline(never)]
    pub fn end_cycle(&mut self, now: Instant, radio_is_down: bool, alarm: &mut Alarm) -> Progress {
        self.in_cycle = false;
        if self.had_round && self.job.cycles == 1 {
            return Progress::Finished;
        }
        let mut earliest = now + TICK;
        if self.had_round {
            self.count_cycle();
            earliest = if radio_is_down { now + PAUSE_WHILE_RADIO_IS_DOWN } else { now };
        }
        if self.job.interval.0 == 0 || earliest != now && earliest.has_reached(self.next_cycle) {
            self.next_cycle = earliest;
        }
        alarm.wake_by(self.next_cycle);
        Progress::Running
    }
}
