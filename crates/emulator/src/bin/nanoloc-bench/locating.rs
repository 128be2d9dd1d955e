//! Tags whose anchors the host chooses: the ranging stream of `nanoloc locate`, on the emulated serial line.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::bail;
use nanoloc_emulator::{Emulator, Port};
use nanoloc_formats::site::Site;
use nanoloc_link::{Client, Plan, Ranging, RangingEvent, Selection};
use nanoloc_protocol::link::{Baud, Command};

use crate::network::Network;
use crate::ranges::Ranges;
use crate::sites::BASE;

/// Long enough for the host to find every tag's place.
const SEARCH: Duration = Duration::from_millis(500);

/// Has the site's tags range at full speed, and counts what reaches the host in `time`, once they are found.
pub fn collect_ranges(
    mut network: Network,
    time: Duration,
    on_start: impl FnOnce(&mut Emulator),
) -> Result<(Ranges, Network)> {
    network.request(Command::Release)?;
    let emulator = Rc::new(RefCell::new(network.emulator));
    let ranges = follow(&emulator, &network.site, network.baud, time, on_start)?;
    network.emulator = Rc::into_inner(emulator).expect("the port is closed").into_inner();
    Ok((ranges, network))
}

fn follow(
    emulator: &Rc<RefCell<Emulator>>,
    site: &Site,
    baud: Baud,
    time: Duration,
    on_start: impl FnOnce(&mut Emulator),
) -> Result<Ranges> {
    let mut client = Client::open(Port::open(emulator, BASE))?;
    client.set_baud(baud)?;
    let mut ranging = Ranging::start(client, plan(site))?;
    count(&mut ranging, site, SEARCH)?;
    on_start(&mut emulator.borrow_mut());
    count(&mut ranging, site, time)
}

fn count(ranging: &mut Ranging, site: &Site, time: Duration) -> Result<Ranges> {
    let end = ranging.client().now() + time;
    let mut ranges = Ranges::default();
    while ranging.client().now() < end {
        match ranging.poll(end - ranging.client().now())? {
            Some(RangingEvent::Round(round)) => ranges.add(site, round.asker, &round.ranges)?,
            Some(RangingEvent::Notice(notice)) => bail!("the host reports: {notice}"),
            None => {}
        }
    }
    Ok(ranges)
}

/// What `nanoloc locate --interval 0` does with this site's file.
fn plan(site: &Site) -> Plan {
    let places = site.anchors().filter_map(|anchor| Some((anchor.address, anchor.position?.xyz())));
    let mut plan = Plan::locating(site.anchors().map(|anchor| anchor.address).collect());
    plan.askers = site.tags().map(|tag| tag.address).collect();
    plan.selection = Some(Selection::new(Selection::DEFAULT_PER_ROUND, places.collect()));
    plan.interval = Duration::ZERO;
    plan
}
