//! What all clients share: the plan that they edit, and what has been heard of each node.

use std::collections::{BTreeMap, BTreeSet};

use nanoloc_formats::site::Point;
use nanoloc_protocol::{Address, MAX_INITIATORS, MAX_PEERS};

use super::command::Edit;
use super::lines::{Event, Listed, Position};

/// The most tags that are remembered as heard, and the most that are remembered as removed.
const MAX_REMEMBERED: usize = 256;
/// A node is listed as silent when its last answer is this much older than the latest attempt to reach it.
const SILENCE_S: f64 = 3.0;

/// What the clients want of the network.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Plan {
    /// Whether ranging is to rest.
    pub paused: bool,
    /// The anchors, and where they are.
    pub anchors: BTreeMap<Address, Point>,
    /// Tags that are to range, whether or not they have been found.
    pub tags: BTreeSet<Address>,
    /// Tags that are not to range, even if they are found.
    pub removed_tags: BTreeSet<Address>,
}

pub struct Network {
    plan: Plan,
    changed: bool,
    most_anchors: usize,
    anchors: BTreeMap<Address, Heard>,
    tags: BTreeMap<Address, Heard>,
}

#[derive(Default)]
struct Heard {
    tried_s: f64,
    answered_s: Option<f64>,
    place: Option<Point>,
}

impl Heard {
    fn state(heard: Option<&Self>) -> &'static str {
        match heard {
            None => "waiting",
            Some(heard) if heard.answered_s.is_some_and(|time_s| heard.tried_s - time_s < SILENCE_S) => "ok",
            Some(_) => "silent",
        }
    }
}

impl Network {
    pub fn new(plan: Plan) -> Self {
        Self {
            plan,
            changed: false,
            most_anchors: MAX_PEERS,
            anchors: BTreeMap::new(),
            tags: BTreeMap::new(),
        }
    }

    pub fn set_most_anchors(&mut self, most: usize) {
        self.most_anchors = most;
    }

    pub fn changed_plan(&mut self) -> Option<Plan> {
        std::mem::take(&mut self.changed).then(|| self.plan.clone())
    }

    pub fn is_paused(&self) -> bool {
        self.plan.paused
    }

    /// Takes note of an event. One that was under way while the plan changed may no longer be wanted.
    pub fn observe(&mut self, event: &Event) -> bool {
        let (Event::Range { tag, .. } | Event::Position(Position { tag, .. })) = *event;
        let stray = matches!(event, Event::Range { anchor, .. } if !self.plan.anchors.contains_key(anchor));
        if self.plan.paused
            || stray
            || self.plan.removed_tags.contains(&tag)
            || self.plan.anchors.contains_key(&tag)
        {
            return false;
        }
        let remembered = self.tags.len() < MAX_REMEMBERED || self.tags.contains_key(&tag);
        let tag = remembered.then(|| self.tags.entry(tag).or_default());
        match *event {
            Event::Position(position) => tag.into_iter().for_each(|tag| tag.place = Some(position.place)),
            Event::Range { time_s, anchor, distance_m, .. } => {
                for heard in tag.into_iter().chain([self.anchors.entry(anchor).or_default()]) {
                    heard.tried_s = time_s;
                    heard.answered_s = distance_m.ok().map(|_| time_s).or(heard.answered_s);
                }
            }
        }
        true
    }

    /// Forgets the answers of a node that has fallen silent, or with `None` those of all, when the board is lost.
    /// No round reports either, so the last answers would stand for ever.
    pub fn mark_silent(&mut self, node: Option<Address>) {
        let known = self.anchors.iter_mut().chain(&mut self.tags);
        for (_, heard) in known.filter(|(address, _)| node.is_none_or(|node| node == **address)) {
            heard.answered_s = None;
        }
    }

    pub fn list(&self) -> Vec<Listed> {
        let anchors = self.plan.anchors.iter().map(|(&address, &place)| Listed {
            role: "anchor",
            address,
            place: Some(place),
            state: Heard::state(self.anchors.get(&address)),
        });
        let tags = self.known_tags().into_iter().map(|address| {
            let heard = self.tags.get(&address);
            Listed {
                role: "tag",
                address,
                place: heard.and_then(|heard| heard.place),
                state: Heard::state(heard),
            }
        });
        anchors.chain(tags).collect()
    }

    fn known_tags(&self) -> BTreeSet<Address> {
        self.tags.keys().chain(&self.plan.tags).copied().collect()
    }

    /// Changes the plan and says what was done, or says why not.
    pub fn edit(&mut self, edit: Edit) -> Result<String, String> {
        let done = match edit {
            Edit::Ranging(on) => {
                self.plan.paused = !on;
                format!("ranging {}", if on { "runs" } else { "is stopped, for every client" })
            }
            Edit::AddTag(tag) => self.add_tag(tag)?,
            Edit::RemoveTag(tag) => self.remove_tag(tag)?,
            Edit::AddAnchor(anchor, place) => self.add_anchor(anchor, place)?,
            Edit::RemoveAnchor(anchor) => self.remove_anchor(anchor)?,
        };
        self.changed = true;
        Ok(done)
    }

    fn add_tag(&mut self, tag: Address) -> Result<String, String> {
        let known = self.known_tags();
        if self.plan.anchors.contains_key(&tag) {
            return Err(format!("{tag} is an anchor; remove anchor {tag} first"));
        } else if known.len() >= MAX_INITIATORS && !known.contains(&tag) {
            return Err(format!("the network takes at most {MAX_INITIATORS} tags; remove one first"));
        }
        self.plan.removed_tags.remove(&tag);
        self.plan.tags.insert(tag);
        Ok(format!("added tag {tag}"))
    }

    fn remove_tag(&mut self, tag: Address) -> Result<String, String> {
        if !self.known_tags().contains(&tag) {
            return Err(format!("there is no tag {tag}; list shows them"));
        } else if self.plan.removed_tags.len() >= MAX_REMEMBERED {
            return Err(format!(
                "{MAX_REMEMBERED} tags are removed already; restart the server to remove more"
            ));
        }
        self.tags.remove(&tag);
        self.plan.tags.remove(&tag);
        self.plan.removed_tags.insert(tag);
        Ok(format!("removed tag {tag}"))
    }

    fn add_anchor(&mut self, anchor: Address, place: Point) -> Result<String, String> {
        if self.known_tags().contains(&anchor) {
            return Err(format!("{anchor} is a tag; remove tag {anchor} first"));
        } else if self.plan.anchors.len() >= self.most_anchors && !self.plan.anchors.contains_key(&anchor) {
            let most = self.most_anchors;
            let other_way =
                if most == MAX_PEERS { ", or restart the server with a number for --per-round" } else { "" };
            return Err(format!("the network takes at most {most} anchors; remove one first{other_way}"));
        }
        let verb = if self.plan.anchors.insert(anchor, place).is_some() { "moved" } else { "added" };
        Ok(format!("{verb} anchor {anchor}"))
    }

    fn remove_anchor(&mut self, anchor: Address) -> Result<String, String> {
        self.plan
            .anchors
            .remove(&anchor)
            .ok_or_else(|| format!("there is no anchor {anchor}; list shows them"))?;
        self.anchors.remove(&anchor);
        let remark = if self.plan.anchors.len() < 3 { "; a position takes at least 3 anchors" } else { "" };
        Ok(format!("removed anchor {anchor}{remark}"))
    }
}
