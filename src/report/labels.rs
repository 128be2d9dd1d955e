//! What views call the nodes.

use foldhash::HashMap;

use crate::formats::anchors::SiteMap;
use crate::formats::names::{address, key};

/// By the key of each node's address.
pub struct Labels(HashMap<String, String>);

impl Labels {
    /// Views tell nodes apart by their labels, so a name that could be another node's keeps its address.
    pub fn of(site: &SiteMap) -> Self {
        let mut counts = HashMap::<&str, usize>::default();
        site.names().for_each(|(_, name)| *counts.entry(name).or_default() += 1);
        let labels = site.names().map(|(node, name)| {
            let is_unique = counts[name] == 1 && address(name).is_none();
            (node.to_owned(), if is_unique { name.to_owned() } else { format!("{name} ({node})") })
        });
        Self(labels.collect())
    }

    pub fn get<'a>(&'a self, node: &'a str) -> &'a str {
        if self.0.is_empty() { node } else { self.0.get(key(node).as_ref()).map_or(node, String::as_str) }
    }
}
