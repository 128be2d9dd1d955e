//! Joins a server to a live network.

use std::time::Duration;

use nanoloc_formats::site::Point;
use nanoloc_link::{self as link, Notice, Ranging, RangingEvent, Round};
use nanoloc_protocol::Address;

use super::lines::{Event, Position};
use super::listener::Server;
use super::network::Plan;
use crate::positioning::Locator;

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
        mut tell: impl FnMut(Remark),
    ) -> Result<(), link::Error> {
        let mut plan = Plan::of(ranging, locator);
        while !ranging.is_finished() {
            if let Some(edited) = self.changed_plan() {
                let refusals = edit_locator(locator, &plan, &edited);
                refusals.into_iter().map(Remark::Warning).for_each(&mut tell);
                match edit_network(ranging, &plan, &edited) {
                    Err(error @ link::Error::TooManyAskers(_)) => tell(Remark::Warning(error.to_string())),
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
                    tell(Remark::Notice(notice));
                }
                Some(RangingEvent::Round(mut round)) => {
                    // A round may have been under way when its anchor was removed.
                    round.ranges.retain(|(anchor, _)| plan.anchors.contains_key(anchor));
                    self.publish_round(&round, locator).into_iter().map(Remark::Warning).for_each(&mut tell);
                }
                None => {}
            }
        }
        Ok(())
    }

    /// Returns the locator's warnings.
    fn publish_round(&self, round: &Round, locator: &mut Locator) -> Vec<String> {
        let refusals = locator.push_round(round);
        let (time_s, tag) = (round.time.seconds(), round.asker);
        let ranges = round.ranges.iter().map(|&(anchor, outcome)| {
            let distance_m = outcome.map(|distance| distance.metres()).map_err(|cause| cause.name());
            Event::Range { time_s, tag, anchor, distance_m }
        });
        let positions = locator.take_fixes().map(|(_, fix)| {
            let place = Point { x: fix.x, y: fix.y, z: fix.z };
            Event::Position(Position { time_s, tag, place, sigma_m: fix.sigma_m, anchors: fix.anchors })
        });
        self.publish(&ranges.chain(positions).collect::<Vec<_>>());
        refusals.first().map(|(_, why)| why.to_string()).into_iter().chain(locator.take_warnings()).collect()
    }
}

/// Returns what the locator refused.
fn edit_locator(locator: &mut Locator, old: &Plan, new: &Plan) -> Vec<String> {
    for anchor in old.anchors.keys().filter(|anchor| !new.anchors.contains_key(anchor)) {
        locator.remove_anchor(&anchor.to_string());
    }
    for tag in new.removed_tags.difference(&old.removed_tags) {
        locator.remove_tag(&tag.to_string());
    }
    let placed = new.anchors.iter().map(|(anchor, &place)| locator.set_anchor(&anchor.to_string(), place));
    placed.filter_map(|outcome| Some(outcome.err()?.to_string())).collect()
}

fn edit_network(ranging: &mut Ranging, old: &Plan, new: &Plan) -> Result<(), link::Error> {
    if new.paused != old.paused {
        ranging.set_paused(new.paused)?;
    }
    if !new.anchors.keys().eq(old.anchors.keys()) {
        ranging.set_responders(&Vec::from_iter(new.anchors.keys().copied()))?;
    }
    // The network finds tags by itself too, and those keep their turns.
    let initiators = ranging.initiators().iter().chain(new.tags.difference(&old.tags)).copied();
    let initiators: Vec<_> =
        initiators.filter(|tag| !new.removed_tags.contains(tag) && !new.anchors.contains_key(tag)).collect();
    if initiators == ranging.initiators() { Ok(()) } else { ranging.set_initiators(&initiators) }
}
