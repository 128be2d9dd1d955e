mod commands;
mod sockets;

use nanoloc_formats::site::Point;

use super::{Event, Plan, Position};

fn plan() -> Plan {
    let anchor = |n: u32| (n.into(), Point { x: f64::from(n), y: 0.0, z: Some(2.0) });
    Plan { anchors: (1..=3).map(anchor).collect(), ..Plan::default() }
}

/// A round of tag 17, in which anchor 2 fails and anchor 3 is not asked.
fn round(time_s: f64) -> [Event<'static>; 3] {
    let tag = 17.into();
    let place = Point { x: 1.5, y: -0.0001, z: None };
    [
        Event::Range { time_s, tag, anchor: 1.into(), distance_m: Ok(4.25) },
        Event::Range { time_s, tag, anchor: 2.into(), distance_m: Err("no_ack") },
        Event::Position(Position { time_s, tag, place, sigma_m: 0.4, anchors: 3 }),
    ]
}
