//! The site as the page gets it.

use serde_json::{Value, json};

use super::picture::Picture;
use crate::formats::anchors::{Anchor, SiteMap};
use crate::formats::geo::Geo;
use crate::formats::site::Point;
use crate::locate::Settings;

/// A site whose anchors may come, move and go.
pub struct SiteView {
    title: String,
    map: SiteMap,
    settings: Settings,
    plan: Option<Value>,
}

impl SiteView {
    pub fn new(title: &str, map: &SiteMap, settings: Settings) -> Self {
        Self { title: title.to_owned(), map: map.clone(), settings, plan: None }
    }

    /// Has the page load the floor plan's picture from `url`.
    pub(super) fn show_plan(&mut self, picture: &Picture, url: &str) {
        self.plan = self.map.plan.as_ref().map(|plan| {
            let marks =
                plan.marks.map(|it| json!({ "pixel": it.pixel, "position": [it.position.x, it.position.y] }));
            json!({ "image": url, "marks": marks, "to_metres": plan.to_metres(), "size": picture.size() })
        });
    }

    pub(super) fn name_of(&self, node: &str) -> Option<&str> {
        self.map.name_of(node)
    }

    pub(super) fn anchor_count(&self) -> usize {
        self.map.list.anchors.len()
    }

    pub(super) fn geo(&self) -> Option<&Geo> {
        self.map.geo.as_ref()
    }

    /// Adds, moves or removes an anchor. Returns whether that changed anything.
    pub(super) fn set_anchor(&mut self, name: &str, position: Option<Point>) -> bool {
        let anchors = &mut self.map.list.anchors;
        match (anchors.iter().position(|anchor| anchor.name == name), position) {
            (Some(index), Some(position)) if anchors[index].position != position => {
                anchors[index].position = position
            }
            (None, Some(position)) => anchors.push(Anchor { name: name.to_owned(), position, offset_m: 0.0 }),
            (Some(index), None) => _ = anchors.remove(index),
            _ => return false,
        }
        true
    }

    pub(super) fn json(&self) -> String {
        let anchors = self.map.list.anchors.iter().map(|Anchor { name, position: Point { x, y, z }, .. }| {
            json!({ "anchor": name, "name": self.name_of(name), "x": x, "y": y, "z": z })
        });
        let walls = self.map.list.site.iter().flat_map(|site| &site.walls);
        let mut site = json!({
            "title": self.title,
            "anchors": anchors.collect::<Value>(),
            "walls": Vec::from_iter(walls.map(|wall| [wall.from, wall.to].map(|end| [end.x, end.y]))),
            "noise_m": self.settings.noise_m,
            "height_m": self.settings.height_m,
        });
        if let Some(plan) = &self.plan {
            site["plan"] = plan.clone();
        }
        site.to_string()
    }
}
