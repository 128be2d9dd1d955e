//! The nodes, the walls and the air of a site.

use nanoloc_protocol::{Address, Role};
use serde::Deserialize;

use super::values::{self, Outage, Point};

/// A parsed and checked site file: every number is finite and in range, and no address is repeated.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Site {
    /// The `[air]` table. Without it the simulator chooses an ordinary indoor air.
    pub air: Option<Air>,
    /// The `[[wall]]` tables.
    pub walls: Vec<Wall>,
    /// The `[[node]]` tables, in the file's order; there is at least one.
    pub nodes: Vec<Node>,
}

impl Site {
    /// The node with this address.
    pub fn node(&self, address: Address) -> Option<&Node> {
        self.nodes.iter().find(|node| node.address == address)
    }

    /// The nodes whose role is `anchor`. Each has a position.
    pub fn anchors(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().filter(|node| node.role == Role::Anchor)
    }

    /// The nodes whose role is `tag`.
    pub fn tags(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().filter(|node| node.role == Role::Tag)
    }
}

/// The simulated air. A key that is left out adds no fault.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Air {
    /// The standard deviation of a range.
    #[serde(deserialize_with = "values::not_negative")]
    pub noise_m: f64,
    /// The share of frames lost, acknowledgements included.
    #[serde(deserialize_with = "values::share")]
    pub loss: f64,
    /// The share of ranges that follow a reflected path.
    #[serde(deserialize_with = "values::share")]
    pub reflections: f64,
    /// The mean extra length of a reflected path, if not the simulator's own.
    #[serde(deserialize_with = "values::some_not_negative")]
    pub reflection_m: Option<f64>,
    /// How fast the signal fades with distance (2 in free space), if not the simulator's own.
    #[serde(deserialize_with = "values::some_not_negative")]
    pub path_loss_exponent: Option<f64>,
}

/// A simulated wall, from floor to ceiling.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wall {
    /// One end.
    pub from: Point,
    /// The other end.
    pub to: Point,
    /// What it adds to a range that crosses it; 1 m unless given.
    #[serde(default = "values::one", deserialize_with = "values::not_negative")]
    pub extra_m: f64,
    /// What it takes from a signal that crosses it.
    #[serde(default, deserialize_with = "values::not_negative")]
    pub loss_db: f64,
}

/// One board.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Node {
    /// Its address.
    #[serde(deserialize_with = "values::address")]
    pub address: Address,
    /// What it does by itself.
    #[serde(deserialize_with = "values::role")]
    pub role: Role,
    /// Where it stands. Only an anchor must have one.
    pub position: Option<Point>,
    /// The correction that the host adds to each range of this node.
    #[serde(default, deserialize_with = "values::finite")]
    pub offset_m: f64,
    /// The node that a stand-alone role talks to.
    #[serde(default, deserialize_with = "values::some_address")]
    pub peer: Option<Address>,
    /// Simulator only: the error of its crystal, if not the simulator's choice.
    #[serde(default, deserialize_with = "values::clock_ppm")]
    pub clock_ppm: Option<f64>,
    /// Simulator only: what its hardware adds to each range, which `offset_m = -bias_m` corrects.
    #[serde(default, deserialize_with = "values::finite")]
    pub bias_m: f64,
    /// Simulator only: the corners of a loop that it walks.
    #[serde(default)]
    pub path: Vec<Point>,
    /// Simulator only: its speed along `path`, in metres a second; 1 unless given.
    #[serde(default = "values::one", deserialize_with = "values::not_negative")]
    pub speed_mps: f64,
    /// Simulator only: when it has no power.
    #[serde(default)]
    pub off: Vec<Outage>,
    /// Simulator only: the light at its sensor, if not the simulator's choice.
    #[serde(default, deserialize_with = "values::some_not_negative")]
    pub light_lux: Option<f64>,
    /// Simulator only: it imitates the vendor's ranging demo, and ranges to `peer` if it has one.
    #[serde(default)]
    pub stock_demo: bool,
}

impl Node {
    /// A node that stands still at `position`, with every other key at its default.
    pub fn new(address: Address, role: Role, [x, y, z]: [f64; 3]) -> Self {
        Self {
            address,
            role,
            position: Some(Point { x, y, z: Some(z) }),
            offset_m: 0.0,
            peer: None,
            clock_ppm: None,
            bias_m: 0.0,
            path: Vec::new(),
            speed_mps: values::one(),
            off: Vec::new(),
            light_lux: None,
            stock_demo: false,
        }
    }
}
