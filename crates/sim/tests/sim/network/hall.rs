//! The largest site that the network is meant for.

use nanoloc_formats::site::{Air, Node, Site};
use nanoloc_protocol::{Address, Role};

/// 8 anchors round a hall of 30 by 20 m, and 32 tags in it; the anchors' and the tags' addresses.
pub fn hall() -> (Site, Vec<Address>, Vec<Address>) {
    let anchors = (0..8).map(|n| {
        Node::new(Address::from(1 + n), Role::Anchor, [f64::from(n % 4) * 10.0, f64::from(n / 4) * 20.0, 2.5])
    });
    let tags = (0..32).map(|n| {
        let position = [1.0 + f64::from(n % 8) * 4.0, 2.5 + f64::from(n / 8) * 5.0, 1.0];
        Node::new(Address::from(101 + n), Role::Tag, position)
    });
    let air = Some(Air { noise_m: 0.3, loss: 0.01, ..Air::default() });
    let site = Site { air, walls: Vec::new(), nodes: anchors.chain(tags).collect() };
    let (anchors, tags) =
        (site.anchors().map(|n| n.address).collect(), site.tags().map(|n| n.address).collect());
    (site, anchors, tags)
}
