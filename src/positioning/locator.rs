//! Gathers ranges into rounds, corrects them, and hands them to the solver.

use foldhash::HashMap;
use nanoloc_link::Round;
use nanoloc_protocol::Address;

use super::anchors::Anchors;
use super::clock::{Clock, JITTER_S, Sequence};
use super::plausibility::Plausibility;
use super::refusal::{Anomaly, Refusal};
use super::residuals::LocatedRound;
use super::solver::Solver;
use crate::formats::anchors::AnchorList;
use crate::formats::limits::MAX_TAGS;
use crate::formats::log::Record;
use crate::formats::names::key;
use crate::formats::site::Point;
use crate::locate::{
    Anchor, AnchorId, Estimate, Fix, MAX_DISTANCE_M, Method, Range, Settings, Smoother, TagId, Tracker,
};

/// Rows that all have one time are solved in batches of this many, so that memory stays bounded.
const MAX_OPEN_RANGES: usize = 1 << 18;

#[derive(Default)]
struct Tag {
    name: String,
    offset_m: f64,
    clock: Clock,
    /// Its place among the open rounds.
    open: Option<usize>,
    /// The most records that one of its rounds has had.
    fullest: usize,
    last_fix_s: Option<f64>,
}

/// The ranges of a round that has not ended, corrected and ready for the solver.
struct OpenRound {
    number: u64,
    tag: TagId,
    /// Failures included.
    records: usize,
    ranges: Vec<Range>,
}

/// Turns records into fixes. A round is the records of one tag at one time; it ends when the time changes, or at
/// [`Locator::end_rounds`].
pub struct Locator {
    solver: Solver,
    anchors: Anchors,
    tags: Vec<Tag>,
    tag_ids: HashMap<String, TagId>,
    tags_by_address: HashMap<Address, TagId>,
    /// A site's corrections, by the key of each node's name.
    offsets: HashMap<String, f64>,
    time_s: f64,
    open: Vec<OpenRound>,
    open_records: usize,
    spare: Vec<Vec<Range>>,
    rounds: u64,
    part: u64,
    repeat_reported: bool,
    /// What was wrong with the latest record, if it came late by more than jitter and counts all the same.
    late: Option<Refusal>,
    plausibility: Plausibility,
    warnings: Vec<String>,
}

impl Locator {
    /// Gives each fix as its round ends, from earlier rounds only.
    pub fn new(settings: Settings, anchors: &AnchorList) -> Self {
        Self::with_method(settings, Method::default(), anchors)
    }

    /// The same, with a choice of method.
    pub fn with_method(settings: Settings, method: Method, anchors: &AnchorList) -> Self {
        Self::with(Solver::live(Tracker::with_method(settings, method)), anchors)
    }

    /// Gives fixes from later rounds too. They come in large batches, and the last at [`Locator::finish`].
    pub fn smoothing(settings: Settings, anchors: &AnchorList) -> Self {
        Self::with(Solver::smoothing(Smoother::new(settings)), anchors)
    }

    /// Has each round from now on come with the residuals of its ranges.
    pub fn keep_residuals(&mut self) {
        self.solver.keeps_residuals = true;
    }

    fn with(solver: Solver, list: &AnchorList) -> Self {
        let nodes = list
            .site
            .iter()
            .flat_map(|site| &site.nodes)
            .map(|node| (node.address.to_string(), node.offset_m));
        let listed = list.anchors.iter().map(|anchor| (key(&anchor.name).into_owned(), anchor.offset_m));
        let mut locator = Self {
            solver,
            anchors: Anchors::default(),
            tags: Vec::new(),
            tag_ids: HashMap::default(),
            tags_by_address: HashMap::default(),
            offsets: nodes.chain(listed).collect(),
            time_s: 0.0,
            open: Vec::new(),
            open_records: 0,
            spare: Vec::new(),
            rounds: 0,
            part: 0,
            repeat_reported: false,
            late: None,
            plausibility: Plausibility::default(),
            warnings: Vec::new(),
        };
        for anchor in &list.anchors {
            // A list that was read from a file is within the limit.
            if let Ok(id) = locator.anchors.add(&anchor.name, true, anchor.offset_m) {
                locator.place(id, anchor.position);
            }
        }
        locator
    }

    /// Adds an anchor, or moves it.
    pub fn set_anchor(&mut self, name: &str, position: Point) -> Result<(), Refusal> {
        let id = match self.anchors.find(name) {
            Some(id) => id,
            None => self.anchors.add(name, true, self.offset_of(name))?,
        };
        self.place(id, position);
        Ok(())
    }

    /// Leaves an anchor's ranges out from now on. Returns whether there was one of that name.
    pub fn remove_anchor(&mut self, name: &str) -> bool {
        self.end_rounds();
        let removed = self.anchors.remove(name);
        if let Some((id, tracker)) = removed.zip(self.solver.tracker()) {
            tracker.remove_anchor(id);
        }
        removed.is_some()
    }

    /// Forgets a tag's track, so that it starts afresh if it comes back.
    pub fn remove_tag(&mut self, name: &str) {
        self.end_rounds();
        if let Some((&id, tracker)) = self.tag_ids.get(name).zip(self.solver.tracker()) {
            tracker.remove_tag(id);
        }
    }

    fn place(&mut self, id: AnchorId, position: Point) {
        self.anchors.get_mut(id).into_iter().for_each(|entry| entry.position = position);
        let Point { x, y, z } = position;
        self.solver.set_anchor(id, Anchor { x, y, z });
    }

    fn offset_of(&self, name: &str) -> f64 {
        self.offsets.get(key(name).as_ref()).copied().unwrap_or_default()
    }

    /// Takes one record of a log, and adds the offsets of both its ends.
    pub fn push(&mut self, record: &Record) -> Result<Option<Anomaly>, Refusal> {
        let distance_m = within_reach(record.distance_m.ok())?;
        let anchor = match (self.anchors.find(record.anchor), record.anchor_position) {
            (Some(id), _) => id,
            (None, Some(_)) => self.anchors.add(record.anchor, false, self.offset_of(record.anchor))?,
            (None, None) => return self.pass_over(record.anchor).map(|()| None),
        };
        let tag = self.tag_id(record.tag)?;
        let anomaly = self.add(record.time_s, tag, anchor, distance_m)?;
        if let Some(position) = record.anchor_position
            && self.anchors.get_mut(anchor).is_some_and(|entry| !entry.pinned)
        {
            self.place(anchor, position);
        }
        Ok(anomaly)
    }

    /// Takes a whole round from a live network and solves it, with the same result as from its log.
    /// Returns the responders whose ranges were refused, and why.
    pub fn push_round(&mut self, round: &Round) -> Vec<(Address, Refusal)> {
        let mut push = |responder: Address, distance_m| {
            let distance_m = within_reach(distance_m)?;
            let Some(anchor) = self.anchors.find_address(responder) else {
                return self.pass_over(&responder.to_string());
            };
            let tag = self.tag_with_address(round.asker)?;
            self.add(round.time.seconds(), tag, anchor, distance_m).map(drop)
        };
        let refusals = round.ranges.iter().filter_map(|&(responder, outcome)| {
            Some((responder, push(responder, outcome.ok().map(|distance| distance.metres())).err()?))
        });
        let refusals = refusals.collect();
        self.end_rounds();
        refusals
    }

    /// A site's tags and base respond too, and it is no fault to have ranged to them.
    fn pass_over(&mut self, responder: &str) -> Result<(), Refusal> {
        let is_of_site = self.offsets.contains_key(key(responder).as_ref());
        if is_of_site { Ok(()) } else { Err(self.anchors.refuse(responder)) }
    }

    /// Adds an attempt to its round; a failed one has no distance.
    fn add(
        &mut self,
        time_s: f64,
        tag: TagId,
        anchor: AnchorId,
        distance_m: Option<f64>,
    ) -> Result<Option<Anomaly>, Refusal> {
        let Tag { name, clock, .. } = &mut self.tags[tag.0];
        let backwards = |latest_s| Refusal::Backwards { tag: name.clone(), latest_s, time_s };
        let (time_s, mut anomaly) = match clock.advance(time_s, self.part) {
            Sequence::InOrder => (time_s, None),
            Sequence::Late(latest_s) => {
                self.late = (latest_s - time_s > JITTER_S).then(|| backwards(latest_s));
                (latest_s, None)
            }
            Sequence::OutOfOrder(latest_s) => return Err(backwards(latest_s)),
            Sequence::Restart(latest_s) => (time_s, Some(Anomaly::Restart(backwards(latest_s)))),
        };
        if time_s != self.time_s || self.open_records == MAX_OPEN_RANGES {
            self.end_rounds();
            self.time_s = time_s;
        }
        let place = self.open_round(tag);
        let round = &mut self.open[place];
        round.records += 1;
        self.open_records += 1;
        let Some(entry) = self.anchors.get_mut(anchor) else { return Ok(anomaly) };
        if let Some(distance_m) = distance_m {
            round
                .ranges
                .push(Range { anchor, distance_m: distance_m + entry.offset_m + self.tags[tag.0].offset_m });
            if std::mem::replace(&mut entry.heard_in, round.number) == round.number && !self.repeat_reported {
                self.repeat_reported = true;
                anomaly = Some(Anomaly::RepeatedAnchor(entry.name.clone()));
            }
        }
        Ok(anomaly)
    }

    fn tag_id(&mut self, name: &str) -> Result<TagId, Refusal> {
        let latest = self.open.last().map(|round| round.tag).filter(|id| self.tags[id.0].name == name);
        if let Some(id) = latest.or_else(|| self.tag_ids.get(name).copied()) {
            return Ok(id);
        }
        if self.tags.len() == MAX_TAGS {
            return Err(Refusal::TooManyTags);
        }
        let id = TagId(self.tags.len());
        self.tags.push(Tag { name: name.to_owned(), offset_m: self.offset_of(name), ..Tag::default() });
        self.tag_ids.insert(name.to_owned(), id);
        Ok(id)
    }

    fn tag_with_address(&mut self, address: Address) -> Result<TagId, Refusal> {
        if let Some(&id) = self.tags_by_address.get(&address) {
            return Ok(id);
        }
        let id = self.tag_id(&address.to_string())?;
        self.tags_by_address.insert(address, id);
        Ok(id)
    }

    fn open_round(&mut self, tag: TagId) -> usize {
        *self.tags[tag.0].open.get_or_insert_with(|| {
            self.rounds += 1;
            let ranges = self.spare.pop().unwrap_or_default();
            self.open.push(OpenRound { number: self.rounds, tag, records: 0, ranges });
            self.open.len() - 1
        })
    }

    /// Solves the rounds gathered so far.
    pub fn end_rounds(&mut self) {
        self.open_records = 0;
        for mut round in self.open.drain(..) {
            let tag = &mut self.tags[round.tag.0];
            (tag.open, tag.fullest) = (None, tag.fullest.max(round.records));
            self.warnings.extend(self.plausibility.observe(round.tag, &round.ranges, &self.anchors));
            if !round.ranges.is_empty() {
                self.solver.push(self.time_s, round.tag, &round.ranges);
            }
            round.ranges.clear();
            self.spare.push(round.ranges);
        }
        self.word_diagnostics();
    }

    /// Ends the input, which gives a smoothing locator's last fixes.
    pub fn finish(&mut self) {
        self.end_rounds();
        self.warnings.extend(self.plausibility.finish(&self.anchors));
        self.solver.finish();
        self.word_diagnostics();
    }

    fn word_diagnostics(&mut self) {
        for diagnostic in self.solver.diagnostics.drain(..).filter(|_| !self.plausibility.places_are_void()) {
            let anchor_name = |id| self.anchors.name(id).to_owned();
            self.warnings.push(diagnostic.message(anchor_name, |id: TagId| self.tags[id.0].name.clone()));
        }
    }

    /// The rounds solved since the last call. A tag has at most one for each time.
    pub fn take_rounds(&mut self) -> impl Iterator<Item = LocatedRound<'_>> {
        let Self { solver, tags, anchors, .. } = self;
        solver.solved.retain(|(Estimate { fix, .. }, _)| {
            tags[fix.tag.0].last_fix_s.replace(fix.time_s) != Some(fix.time_s)
        });
        let (tags, anchors) = (&*tags, &*anchors);
        solver.solved.drain(..).map(move |(estimate, residuals)| LocatedRound {
            tag: &tags[estimate.fix.tag.0].name,
            estimate,
            residuals,
            anchors,
        })
    }

    /// Like [`take_rounds`](Self::take_rounds), with only each tag's name and fix.
    pub fn take_fixes(&mut self) -> impl Iterator<Item = (&str, Fix)> {
        self.take_rounds().map(|round| (round.tag, round.estimate.fix))
    }

    /// The solver's warnings since the last call, in words.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// Whether there are fixes or warnings to take.
    pub fn has_news(&self) -> bool {
        !self.solver.solved.is_empty() || !self.warnings.is_empty()
    }

    /// An anchor's name as listed, which may be another spelling of the same address, and its place.
    pub fn listed(&mut self, anchor: &str) -> Option<(&str, Point)> {
        let id = self.anchors.find(anchor)?;
        self.anchors.get_mut(id).map(|entry| (entry.name.as_str(), entry.position))
    }

    /// Like [`listed`](Self::listed), for a node of a live network.
    pub fn listed_by_address(&mut self, anchor: Address) -> Option<(&str, Point)> {
        let id = self.anchors.find_address(anchor)?;
        self.anchors.get_mut(id).map(|entry| (entry.name.as_str(), entry.position))
    }

    /// How many rounds have begun.
    pub fn rounds(&self) -> u64 {
        self.rounds
    }

    /// Whether this record would begin a round.
    pub(super) fn begins_round(&self, record: &Record) -> bool {
        record.time_s != self.time_s
            || self.tag_ids.get(record.tag).is_none_or(|id| self.tags[id.0].open.is_none())
    }

    /// Why the latest record was counted for a later time than its own, if that is worth a warning.
    pub(super) fn take_lateness(&mut self) -> Option<Refusal> {
        self.late.take()
    }

    /// Says that what follows is another log, whose times may start again.
    pub(super) fn start_part(&mut self) {
        self.part += 1;
    }

    /// Whether rounds are open whose fixes would appear if they ended now.
    pub(super) fn is_waiting(&self) -> bool {
        !self.open.is_empty() && self.solver.is_live()
    }

    /// Whether each open round has tried every anchor, or as many as its tag ever has.
    pub(super) fn rounds_look_whole(&self) -> bool {
        let anchors = self.anchors.len();
        self.open.iter().all(|round| {
            round.records >= anchors || (1..=round.records).contains(&self.tags[round.tag.0].fullest)
        })
    }
}

fn within_reach(distance_m: Option<f64>) -> Result<Option<f64>, Refusal> {
    match distance_m {
        Some(distance_m) if distance_m.abs() > MAX_DISTANCE_M => Err(Refusal::TooFar(distance_m)),
        _ => Ok(distance_m),
    }
}
