//! The live stream of ranges, from a network whose nodes come and go. It uses a client, and nothing below that.
//!
//! The node runs the schedule by itself. This stream only edits its lists, between rounds: it looks for late tags,
//! chooses their anchors, and brings nodes that have restarted back to the run's radio settings.

mod plan;
mod presence;
mod selection;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;
use std::time::Duration;

use nanoloc_protocol::air::Audience;
use nanoloc_protocol::link::{Command, Refusal};
use nanoloc_protocol::{Address, Cause, MAX_INITIATORS, MAX_PEERS, Role};

use crate::client::Client;
use crate::error::{Error, Result};
use crate::event::{Event, Notice, Peer, Round};
use crate::limit::Progress;
use crate::time::Time;
pub use plan::{Plan, check_ranging};
use presence::Presence;
pub use selection::Selection;
use selection::Selector;

/// Late tags are called for this often and this long, which takes under 2% of the air.
const SEARCH_PERIOD: Duration = Duration::from_secs(1);
const SEARCH_WINDOW_MS: u8 = 10;
/// Tags that are switched on together drown each other out, so one that is found brings a longer call at once.
const CROWD_WINDOW_MS: u8 = 40;
/// On leased radio settings, the stored ones are visited this often for nodes that have started there.
const RETUNE_PERIOD: Duration = Duration::from_secs(10);
/// From this interval on, that visit waits for the idle time after a cycle's last round.
const SLOW_INTERVAL: Duration = Duration::from_secs(3);
const IDLE_WINDOW: Range<Duration> = Duration::from_millis(400)..Duration::from_secs(1);
/// How soon the iterator notices that it is cancelled.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// Anyone on the air can announce any number of addresses.
const MAX_REJECTED: usize = 256;

/// What a [`Ranging`] stream gives.
#[derive(Clone, Debug, PartialEq)]
pub enum RangingEvent {
    /// A whole round.
    Round(Round),
    /// Something to tell the user.
    Notice(Notice),
}

/// A node that ranges, or has others range, until a limit, or until it is cancelled or dropped.
///
/// Iterate over it, or [`poll`](Self::poll) it between other work.
pub struct Ranging {
    client: Client,
    plan: Plan,
    progress: Progress,
    presence: Presence,
    selector: Option<Selector>,
    notices: VecDeque<Notice>,
    /// Tags that were removed, and are not to be found again.
    removed: BTreeSet<Address>,
    /// Tags of which the user knows that there is no room for them.
    rejected: BTreeSet<Address>,
    /// Nodes that have arrived or come back since the last retuning, and may be on their stored timing.
    newcomers: BTreeSet<Address>,
    next_search: Time,
    search_window_ms: u8,
    next_retune: Time,
    last_round: Time,
    /// When an initiator last answered.
    last_answer: Time,
    paused: bool,
    running: bool,
    finished: bool,
}

impl Ranging {
    /// Sets up the nodes and starts. With no initiator or no responder yet, it waits for one.
    pub fn start(mut client: Client, mut plan: Plan) -> Result<Self> {
        plan.askers = distinct(&plan.askers, MAX_INITIATORS, Error::TooManyAskers)?;
        let mut notices = VecDeque::new();
        if plan.selection.is_some() && !can_ask_for_peers(&mut client)? {
            if plan.peers.len() > MAX_PEERS {
                return Err(Error::Refused(Refusal::Unknown));
            }
            let wanted =
                plan.selection.take().is_some_and(|selection| plan.peers.len() > selection.per_round);
            notices.extend(wanted.then_some(Notice::NoSelection));
        }
        let selector;
        (plan.peers, selector) = arrange(&plan.peers, plan.selection.as_ref())?;
        let radio = plan.radio.unwrap_or(client.radio());
        check_ranging(&radio)?;
        if radio != client.radio() || client.timing().is_some() {
            let everyone = plan.find_tags.then_some(&Address::BROADCAST);
            let nodes: BTreeSet<_> = plan.askers.iter().chain(&plan.peers).chain(everyone).copied().collect();
            notices.extend(client.tune(radio, &Vec::from_iter(nodes))?.into_iter().map(Notice::NotRetuned));
        }
        // A sleeping tag would not hear that its lease is over, nor another initiator.
        let initiators_respond =
            plan.askers.len() > 1 && plan.askers.iter().any(|initiator| plan.peers.contains(initiator));
        plan.let_tags_sleep &= !client.borrows_peers() && !initiators_respond;
        let mut found = Vec::new();
        if plan.find_tags {
            found.push(Peer { address: client.address(), role: client.settings().role });
            // Tags that an earlier run has just left answer only the call for everyone. But the anchors of a
            // large site would take seconds over that, and the search for late tags finds those tags as soon.
            let audience = if plan.peers.len() > MAX_PEERS { Audience::IdleTags } else { Audience::Everyone };
            found.extend(client.discover(audience)?);
        }
        let start = client.read_clock()?;
        let mut ranging = Self {
            progress: plan.limit.start(start),
            client,
            plan,
            presence: Presence::default(),
            selector,
            notices,
            removed: BTreeSet::new(),
            rejected: BTreeSet::new(),
            newcomers: BTreeSet::new(),
            next_search: start + SEARCH_PERIOD,
            search_window_ms: SEARCH_WINDOW_MS,
            next_retune: start + RETUNE_PERIOD,
            last_round: start,
            last_answer: start,
            paused: false,
            running: false,
            finished: false,
        };
        for peer in found {
            ranging.admit(peer);
        }
        if ranging.plan.find_tags && ranging.plan.askers.is_empty() {
            ranging.notices.push_back(Notice::NoTags);
        }
        ranging.send_plan()?;
        Ok(ranging)
    }

    /// The next event, if one comes within `timeout`. Call it at least once a second.
    pub fn poll(&mut self, timeout: Duration) -> Result<Option<RangingEvent>> {
        let deadline = self.client.now().saturating_add(timeout);
        while !self.is_finished() {
            if let Some(notice) = self.notices.pop_front() {
                if let Notice::Arrived(node) | Notice::Back(node) = notice {
                    self.welcome(node);
                }
                return Ok(Some(RangingEvent::Notice(notice)));
            }
            if !self.paused && !self.client.has_event() {
                self.check_patience()?;
                self.search()?;
            }
            match self.client.poll(deadline.saturating_sub(self.client.now()).min(POLL_INTERVAL))? {
                Some(Event::Round(round)) if self.progress.is_over(round.time) => self.finished = true,
                Some(Event::Round(round)) if !self.paused => {
                    self.take_round(&round);
                    return Ok(Some(RangingEvent::Round(round)));
                }
                Some(Event::Notice(notice)) => return Ok(Some(RangingEvent::Notice(notice))),
                Some(Event::Found(peer)) => self.add_late_tag(peer)?,
                Some(Event::PeersWanted(tag)) => self.assign_peers(tag)?,
                Some(_) => {}
                None => self.finished = self.progress.is_over(self.client.time()),
            }
            if self.client.now() >= deadline {
                break;
            }
        }
        Ok(None)
    }

    /// Whether the limit is reached, or the client is [cancelled](Client::cancel_when).
    pub fn is_finished(&self) -> bool {
        self.finished || self.client.is_cancelled()
    }

    /// The nodes that take turns to range.
    pub fn initiators(&self) -> &[Address] {
        &self.plan.askers
    }

    /// Whom they range to.
    pub fn responders(&self) -> &[Address] {
        &self.plan.peers
    }

    /// Whether a node has stopped answering.
    pub fn is_silent(&self, node: Address) -> bool {
        self.presence.is_silent(node)
    }

    /// Changes the initiators. A tag that is left out stays out until it is named again.
    pub fn set_initiators(&mut self, initiators: &[Address]) -> Result<()> {
        let initiators = distinct(initiators, MAX_INITIATORS, Error::TooManyAskers)?;
        self.removed.extend(&self.plan.askers);
        self.removed.retain(|tag| !initiators.contains(tag));
        let before = std::mem::replace(&mut self.plan.askers, initiators);
        self.retune(self.plan.askers.iter().filter(|node| !before.contains(node)).copied().collect())?;
        self.send_plan()
    }

    /// Changes the responders.
    pub fn set_responders(&mut self, peers: &[Address]) -> Result<()> {
        let (peers, selector) = arrange(peers, self.plan.selection.as_ref())?;
        self.selector = selector;
        let before = std::mem::replace(&mut self.plan.peers, peers);
        self.retune(self.plan.peers.iter().filter(|node| !before.contains(node)).copied().collect())?;
        self.send_plan()
    }

    /// Changes the responders, and their places for the plan's [`Selection`].
    pub fn set_anchors(&mut self, places: BTreeMap<Address, [f64; 3]>) -> Result<()> {
        let anchors = Vec::from_iter(places.keys().copied());
        if let Some(selection) = &mut self.plan.selection {
            selection.places = places;
        }
        self.set_responders(&anchors)
    }

    /// The most responders that it takes.
    pub fn most_responders(&self) -> usize {
        self.plan.most_responders()
    }

    /// Stops the rounds, or starts them again. Keep polling meanwhile.
    pub fn set_paused(&mut self, paused: bool) -> Result<()> {
        self.paused = paused;
        self.send_plan()
    }

    /// The client underneath.
    pub fn client(&self) -> &Client {
        &self.client
    }

    /// Ends the rounds, and gives the client back.
    pub fn stop(mut self) -> Result<Client> {
        self.command(Command::Stop)?;
        while self.client.has_event() {
            self.client.poll(Duration::ZERO)?;
        }
        Ok(self.client)
    }

    fn take_round(&mut self, round: &Round) {
        self.last_round = round.time;
        if round.ranges.iter().any(|(_, outcome)| *outcome != Err(Cause::TagSilent)) {
            self.last_answer = round.time;
        }
        self.progress.count();
        self.finished = self.progress.is_over(round.time);
        if let Some(selector) = &mut self.selector {
            selector.observe(round);
        }
        let expected =
            |peer| self.selector.as_ref().is_none_or(|selector| selector.should_reach(round.asker, peer));
        self.notices.extend(self.presence.observe(round, expected));
    }

    fn assign_peers(&mut self, initiator: Address) -> Result<()> {
        let Some(selector) = &mut self.selector else { return Ok(()) };
        let (peers, rounds) = selector.choose(initiator, self.client.time());
        self.command(Command::AssignPeers { initiator, rounds, peers: peers[..].into() })
    }

    fn check_patience(&self) -> Result<()> {
        let silence = self.client.time().since(self.last_answer);
        match self.plan.patience {
            Some(patience) if silence.saturating_sub(self.plan.interval) > patience => {
                Err(Error::NoRounds(silence.as_secs()))
            }
            _ => Ok(()),
        }
    }

    /// Tells the node the lists, and starts or stops its job to match.
    fn send_plan(&mut self) -> Result<()> {
        let (initiators, peers) = (self.plan.askers.clone(), self.plan.peers.clone());
        self.presence.retain(|node| initiators.contains(node) || peers.contains(node));
        let was_running = self.running;
        self.running =
            !self.paused && initiators.iter().any(|initiator| peers.iter().any(|peer| peer != initiator));
        if !self.running {
            return self.command(Command::Stop);
        }
        self.command(Command::SetAskers { askers: initiators[..].into() })?;
        if let Some(selector) = &mut self.selector {
            selector.retain(&initiators);
            self.command(Command::AskForPeers)?;
        } else {
            self.command(Command::SetPeers { peers: peers[..].into() })?;
        }
        if was_running { Ok(()) } else { self.command(Command::Range { job: self.plan.job() }) }
    }

    fn command(&mut self, command: Command<'_>) -> Result<()> {
        let outcome = self.client.request(command);
        self.client.unless_interrupted(outcome).map(drop)
    }

    fn retune(&mut self, mut nodes: Vec<Address>) -> Result<()> {
        nodes.retain(|&node| node != self.client.address());
        if nodes.is_empty() || !self.client.borrows_peers() {
            return Ok(());
        }
        let interrupts = self.running && !self.is_between_slow_rounds();
        if interrupts {
            self.command(Command::Stop)?;
        }
        let outcome = self.client.retune(&nodes);
        self.client.unless_interrupted(outcome)?;
        if interrupts { self.command(Command::Range { job: self.plan.job() }) } else { Ok(()) }
    }

    /// Whether a cycle has just ended, and the next is far enough off for a visit to the stored settings.
    fn is_between_slow_rounds(&self) -> bool {
        self.plan.interval >= SLOW_INTERVAL
            && IDLE_WINDOW.contains(&self.client.time().since(self.last_round))
    }

    /// Looks for nodes that have arrived or come back, when that is due.
    fn search(&mut self) -> Result<()> {
        let time = self.client.time();
        let keeps_the_pace =
            !self.running || self.plan.interval < SLOW_INTERVAL || self.is_between_slow_rounds();
        if time >= self.next_retune && keeps_the_pace {
            self.next_retune = time + RETUNE_PERIOD;
            let called = self.plan.askers.iter().chain(&self.plan.peers).copied();
            // On the stored radio settings a silent node is heard once it is back, so nobody waits for it here.
            let silent = called.filter(|&node| self.client.is_tuned() && self.presence.is_silent(node));
            let known = silent.chain(std::mem::take(&mut self.newcomers)).collect();
            // On the stored radio settings, the search below hears new tags by itself.
            let calls_everyone = self.plan.find_tags && self.client.is_tuned();
            self.retune(if calls_everyone { vec![Address::BROADCAST] } else { known })?;
        }
        if time >= self.next_search && self.plan.find_tags {
            self.next_search = time + SEARCH_PERIOD;
            let window_ms = std::mem::replace(&mut self.search_window_ms, SEARCH_WINDOW_MS);
            self.command(Command::Discover { audience: Audience::IdleTags, window_ms })?;
        }
        Ok(())
    }

    /// A node that is heard on leased radio settings has been given the timing with them. Any other needs it soon.
    fn welcome(&mut self, node: Address) {
        if self.client.timing().is_some() && !self.client.is_tuned() {
            self.newcomers.insert(node);
            self.next_retune = Time::ZERO;
        }
    }

    fn add_late_tag(&mut self, peer: Peer) -> Result<()> {
        if self.plan.find_tags && self.admit(peer) {
            self.notices.push_back(Notice::Arrived(peer.address));
            (self.next_search, self.search_window_ms) = (Time::ZERO, CROWD_WINDOW_MS);
            self.send_plan()?;
        }
        Ok(())
    }

    /// Gives a new tag a turn, if need be that of a silent one.
    fn admit(&mut self, Peer { address, role }: Peer) -> bool {
        let Plan { askers: initiators, peers, .. } = &mut self.plan;
        let is_known =
            initiators.contains(&address) || peers.contains(&address) || self.removed.contains(&address);
        if role != Role::Tag || is_known || address.is_broadcast() {
            return false;
        }
        if initiators.len() < MAX_INITIATORS {
            initiators.push(address);
        } else if let Some(place) =
            initiators.iter_mut().find(|initiator| self.presence.is_silent(**initiator))
        {
            *place = address;
        } else {
            if self.rejected.len() < MAX_REJECTED && self.rejected.insert(address) {
                self.notices.push_back(Notice::NoRoom(address));
            }
            return false;
        }
        true
    }
}

impl Iterator for Ranging {
    type Item = Result<RangingEvent>;

    /// Waits for the next event. After an error there is none.
    fn next(&mut self) -> Option<Self::Item> {
        let event = self.poll(Duration::MAX).transpose();
        self.finished |= matches!(event, Some(Err(_)));
        event
    }
}

/// The firmware of version 0.1.0 cannot.
fn can_ask_for_peers(client: &mut Client) -> Result<bool> {
    match client.request(Command::AskForPeers) {
        Err(Error::Refused(Refusal::Unknown)) => Ok(false),
        outcome => outcome.map(|_| true),
    }
}

/// The responders, each once, and what chooses among them if a round is not to have them all.
fn arrange(peers: &[Address], selection: Option<&Selection>) -> Result<(Vec<Address>, Option<Selector>)> {
    if let Some(selection) = selection {
        let peers = distinct(peers, Selection::MAX_ANCHORS, Error::TooManyAnchors)?;
        if let Some(selector) = Selector::new(selection, &peers) {
            return Ok((peers, Some(selector)));
        }
    }
    Ok((distinct(peers, MAX_PEERS, Error::TooManyPeers)?, None))
}

fn distinct(nodes: &[Address], most: usize, too_many: fn(usize) -> Error) -> Result<Vec<Address>> {
    let mut seen = BTreeSet::new();
    let nodes: Vec<_> = nodes.iter().copied().filter(|&node| seen.insert(node)).collect();
    if nodes.len() > most { Err(too_many(nodes.len())) } else { Ok(nodes) }
}
