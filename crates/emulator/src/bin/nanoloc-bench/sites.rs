//! Where the nodes stand: still, and in air that loses nothing.

use nanoloc_formats::site::{Air, Node, Site};
use nanoloc_protocol::{Address, Role};

/// The node that the host is attached to.
pub const BASE: Address = address(1);
pub const ANCHORS: [Address; 4] = [BASE, address(2), address(3), address(4)];
pub const TAG: Address = address(17);
pub const TAGS: [Address; 4] = [TAG, address(18), address(19), address(20)];
pub const NODES: [Address; 5] = [ANCHORS[0], ANCHORS[1], ANCHORS[2], ANCHORS[3], TAG];

const HALL_SPACING_M: f64 = 10.0;
const HALL_TAGS: [(Address, [f64; 3]); 4] = [
    (address(201), [6.0, 4.0, 1.0]),
    (address(202), [25.0, 3.0, 1.0]),
    (address(203), [17.0, 16.0, 1.0]),
    (address(204), [3.0, 28.0, 1.0]),
];

const fn address(number: u8) -> Address {
    Address([number, 0, 0, 0, 0, 0])
}

/// The first `count` of four anchors and four tags. Their crystals are as far apart as the radio allows.
pub fn room(count: usize) -> Site {
    let nodes = [
        (ANCHORS[0], Role::Anchor, [0.0, 0.0, 2.0], 40.0),
        (ANCHORS[1], Role::Anchor, [20.0, 0.0, 2.0], -40.0),
        (ANCHORS[2], Role::Anchor, [20.0, 12.0, 2.0], 15.0),
        (ANCHORS[3], Role::Anchor, [0.0, 12.0, 2.0], 0.0),
        (TAG, Role::Tag, [6.0, 4.0, 1.0], -25.0),
        (TAGS[1], Role::Tag, [15.0, 3.0, 1.0], 30.0),
        (TAGS[2], Role::Tag, [11.0, 9.0, 1.0], -10.0),
        (TAGS[3], Role::Tag, [3.0, 8.0, 1.0], 5.0),
    ];
    let nodes = nodes.into_iter().take(count);
    site(nodes.map(|(address, role, at, ppm)| Node { clock_ppm: Some(ppm), ..Node::new(address, role, at) }))
}

/// Anchors 1 and up in a square with `side` of them along each edge, and up to four tags.
pub fn hall(side: u8, tags: usize) -> Site {
    let anchors = (0..side * side).map(|number| {
        let [x, y] = [number % side, number / side].map(|steps| HALL_SPACING_M * f64::from(steps));
        Node::new(address(number + 1), Role::Anchor, [x, y, 2.0])
    });
    site(anchors.chain(HALL_TAGS[..tags].iter().map(|&(tag, at)| Node::new(tag, Role::Tag, at))))
}

fn site(nodes: impl Iterator<Item = Node>) -> Site {
    Site { air: Some(Air::default()), walls: Vec::new(), nodes: nodes.collect() }
}
