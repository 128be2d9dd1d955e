//! A program of the released library, from ranges to a position. `api/` checks that the rest compiles.

use nanoloc::formats::anchors::AnchorList;
use nanoloc::formats::site::Site;
use nanoloc::link::{Client, Pace, Plan, Ranging, Round, Simulated, Step};
use nanoloc::locate::{Anchor, AnchorId, Fix, Range, Settings, TagId, Tracker};
use nanoloc::positioning::{Locator, each_record};

const SITE: &str = r#"
air = {}
node = [
    { address = 1, role = "anchor", position = [0, 0] },
    { address = 2, role = "anchor", position = [10, 0] },
    { address = 3, role = "anchor", position = [10, 8] },
    { address = 4, role = "anchor", position = [0, 8] },
    { address = 17, role = "tag", position = [3, 4] },
]
"#;
const ROUNDS: usize = 20;

fn site() -> Site {
    Site::parse(SITE, "the site").unwrap()
}

fn rounds() -> Vec<Round> {
    let client = Client::open(Simulated::new(&site(), 1, Pace::Fast)).unwrap();
    let mut plan = Plan::locating(site().anchors().map(|node| node.address).collect());
    plan.limit.count = Some(ROUNDS as u64);
    let steps = Ranging::start(client, plan).unwrap();
    let rounds = steps.filter_map(|step| match step.unwrap() {
        Step::Round(round) => Some(round),
        Step::Notice(_) => None,
    });
    rounds.collect()
}

#[track_caller]
fn assert_finds_the_tag(fixes: &[Fix]) {
    assert_eq!(fixes.len(), ROUNDS);
    let Fix { x, y, .. } = fixes[ROUNDS - 1];
    assert!((x - 3.0).hypot(y - 4.0) < 0.2, "{x}, {y}");
}

#[test]
fn live_rounds_go_through_the_locator() {
    let mut locator = Locator::new(Settings::default(), &AnchorList::from(site()));
    for round in rounds() {
        each_record(&round, |record| locator.push(record).map(drop)).unwrap();
    }
    locator.finish();
    let (tags, fixes): (Vec<_>, Vec<_>) = locator.take_fixes().unzip();
    assert_eq!(tags, ["17"; ROUNDS]);
    assert_finds_the_tag(&fixes);
}

#[test]
fn live_rounds_go_through_the_tracker() {
    let mut tracker = Tracker::new(Settings { noise_m: 0.3, height_m: None });
    for (index, node) in site().anchors().enumerate() {
        let place = node.position.unwrap();
        tracker.set_anchor(AnchorId(index), Anchor { x: place.x, y: place.y, z: place.z });
    }
    let update = |Round { time, ranges, .. }| {
        let ranges = ranges.into_iter().enumerate().filter_map(|(index, (_, outcome))| {
            Some(Range { anchor: AnchorId(index), distance_m: outcome.ok()?.metres() })
        });
        tracker.update(time.seconds(), TagId(0), &ranges.collect::<Vec<_>>())
    };
    assert_finds_the_tag(&rounds().into_iter().filter_map(update).collect::<Vec<_>>());
}
