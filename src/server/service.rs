//! Joins a server to a live network.

use std::time::Duration;

use nanoloc_formats::site::Point;
use nanoloc_link::{self as link, Notice, Ranging, RangingEvent, Round};
use nanoloc_protocol::Address;

use super::lines::{Event, Position};
use super::listener::Server;
use super::network::Plan;
use crate::positioning::{Locator, Observer};

/// How soon a client's edit takes effect.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Something for the operator to know.
#[derive(Debug, Clone, PartialEq)]
pub enum Remark {
    /// News of the network.
    Notice(Notice),
    /// Something that harms the positions, or an edit that could not be carried out.
    Warning(String),
}

/// Those who follow a run, apart from the TCP clients.
struct Audience<'a, T> {
    observer: Option<&'a mut (dyn Observer + 'static)>,
    tell: T,
}

impl<T: FnMut(Remark)> Audience<'_, T> {
    fn observe(&mut self, show: impl FnOnce(&mut dyn Observer)) {
        if let Some(observer) = &mut self.observer {
            show(*observer);
        }
    }

    fn warn(&mut self, text: String) {
        self.observe(|observer| observer.warning(&text));
        (self.tell)(Remark::Warning(text));
    }

    fn notice(&mut self, notice: Notice) {
        self.observe(|observer| observer.notice(&notice));
        (self.tell)(Remark::Notice(notice));
    }
}

impl Plan {
    /// What a network that has just started is doing.
    pub fn of(ranging: &Ranging, locator: &mut Locator) -> Self {
        let placed = |&anchor: &Address| Some((anchor, locator.listed_by_address(anchor)?.1));
        let anchors = ranging.responders().iter().filter_map(placed).collect();
        Self { anchors, tags: ranging.initiators().iter().copied().collect(), ..Self::default() }
    }
}

impl Server {
    /// Publishes the ranges and positions of a network, and has it follow the plan, until its stream ends.
    pub fn run(
        &self,
        ranging: &mut Ranging,
        locator: &mut Locator,
        tell: impl FnMut(Remark),
    ) -> Result<(), link::Error> {
        self.run_observed(ranging, locator, None, |_| Ok(()), tell)
    }

    /// Like [`run`](Self::run). `record` gets each round before it is solved, and its failure ends the run.
    pub(crate) fn run_observed<E: From<link::Error>>(
        &self,
        ranging: &mut Ranging,
        locator: &mut Locator,
        observer: Option<&mut (dyn Observer + 'static)>,
        mut record: impl FnMut(&Round) -> Result<(), E>,
        tell: impl FnMut(Remark),
    ) -> Result<(), E> {
        if observer.is_some() {
            locator.keep_residuals();
        }
        let mut audience = Audience { observer, tell };
        let mut plan = Plan::of(ranging, locator);
        self.set_most_anchors(ranging.most_responders());
        while !ranging.is_finished() {
            if let Some(edited) = self.changed_plan() {
                edit_locator(locator, &plan, &edited, &mut audience);
                match edit_network(ranging, &plan, &edited) {
                    Err(error @ link::Error::TooManyAskers(_)) => audience.warn(error.to_string()),
                    outcome => outcome?,
                }
                plan = edited;
            }
            match ranging.poll(POLL_INTERVAL)? {
                Some(RangingEvent::Notice(notice)) => {
                    match notice {
                        Notice::Lost { .. } | Notice::Reset(_) => self.mark_silent(None),
                        Notice::Silent(node) => self.mark_silent(Some(node)),
                        _ => {}
                    }
                    audience.notice(notice);
                }
                Some(RangingEvent::Round(mut round)) => {
                    // A round may have been under way when its anchor was removed.
                    round.ranges.retain(|(anchor, _)| plan.anchors.contains_key(anchor));
                    record(&round)?;
                    self.publish_round(&round, locator, &mut audience);
                }
                None => {}
            }
        }
        Ok(())
    }

    fn publish_round(
        &self,
        round: &Round,
        locator: &mut Locator,
        audience: &mut Audience<impl FnMut(Remark)>,
    ) {
        let refusals = locator.push_round(round);
        let (time_s, tag) = (round.time.seconds(), round.asker);
        for (anchor, outcome) in &round.ranges {
            if let Some((observer, (name, _))) =
                audience.observer.as_mut().zip(locator.listed_by_address(*anchor))
            {
                observer.attempt(time_s, name, outcome.is_ok());
            }
        }
        let ranges = round.ranges.iter().map(|&(anchor, outcome)| {
            let distance_m = outcome.map(|distance| distance.metres()).map_err(|cause| cause.name());
            Event::Range { time_s, tag, anchor, distance_m }
        });
        let positions = locator.take_rounds().map(|located| {
            audience.observe(|observer| observer.round(&located, None));
            let fix = located.estimate.fix;
            let place = Point { x: fix.x, y: fix.y, z: fix.z };
            Event::Position(Position { time_s, tag, place, sigma_m: fix.sigma_m, anchors: fix.anchors })
        });
        self.publish(&ranges.chain(positions).collect::<Vec<_>>());
        let refusal = refusals.first().map(|(_, why)| why.to_string());
        refusal.into_iter().chain(locator.take_warnings()).for_each(|warning| audience.warn(warning));
        audience.observe(|observer| observer.idle());
    }
}

fn edit_locator(locator: &mut Locator, old: &Plan, new: &Plan, audience: &mut Audience<impl FnMut(Remark)>) {
    for anchor in old.anchors.keys().filter(|anchor| !new.anchors.contains_key(anchor)) {
        if let Some((name, _)) = locator.listed_by_address(*anchor) {
            audience.observe(|observer| observer.anchor(name, None));
        }
        locator.remove_anchor(&anchor.to_string());
    }
    for tag in new.removed_tags.difference(&old.removed_tags) {
        locator.remove_tag(&tag.to_string());
    }
    for (&anchor, &place) in &new.anchors {
        if let Err(refusal) = locator.set_anchor(&anchor.to_string(), place) {
            audience.warn(refusal.to_string());
        } else if let Some((name, _)) = locator.listed_by_address(anchor) {
            audience.observe(|observer| observer.anchor(name, Some(place)));
        }
    }
}

fn edit_network(ranging: &mut Ranging, old: &Plan, new: &Plan) -> Result<(), link::Error> {
    if new.paused != old.paused {
        ranging.set_paused(new.paused)?;
    }
    if new.anchors != old.anchors {
        ranging.set_anchors(new.anchors.iter().map(|(&anchor, place)| (anchor, place.xyz())).collect())?;
    }
    // The network finds tags by itself too, and those keep their turns.
    let initiators = ranging.initiators().iter().chain(new.tags.difference(&old.tags)).copied();
    let initiators: Vec<_> =
        initiators.filter(|tag| !new.removed_tags.contains(tag) && !new.anchors.contains_key(tag)).collect();
    if initiators == ranging.initiators() { Ok(()) } else { ranging.set_initiators(&initiators) }
}
