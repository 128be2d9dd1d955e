//! Prints ten ranges from the board on a port to node 2: `cargo run --example ranges /dev/ttyUSB0`.

use nanoloc_link::{Client, Plan, Ranging, RangingEvent, Serial};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let port = std::env::args().nth(1).ok_or("name a serial port")?;
    let client = Client::open(Serial::open(&port)?)?;
    let mut plan = Plan::measuring(vec![client.address()], vec![2.into()]);
    plan.limit.count = Some(10);
    for event in Ranging::start(client, plan)? {
        let RangingEvent::Round(round) = event? else { continue };
        for (responder, outcome) in round.ranges {
            match outcome {
                Ok(distance) => println!("node {responder}: {:.3} m", distance.metres()),
                Err(cause) => println!("node {responder}: {}", cause.meaning()),
            }
        }
    }
    Ok(())
}
