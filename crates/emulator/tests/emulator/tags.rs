//! Four tags that take turns among four anchors, as fast as the AVR lets them.

use std::path::Path;

use nanoloc_emulator::{Emulator, Host, Program};
use nanoloc_formats::site::{Chip, Site};
use nanoloc_protocol::link::{Command, RangeJob, Record};
use nanoloc_protocol::settings::Stored;
use nanoloc_protocol::{Address, Method, Micros, Timing};

use crate::support::{NODE, least_friendly, millis, site};

const SITE: &str = "
    air = {}
    node = [
        { address = 1, role = 'anchor', position = [0, 0], clock_ppm = 40 },
        { address = 2, role = 'anchor', position = [20, 0], clock_ppm = -40 },
        { address = 3, role = 'anchor', position = [20, 12] },
        { address = 4, role = 'anchor', position = [0, 12] },
        { address = 17, role = 'tag', position = [6, 4], clock_ppm = -40 },
        { address = 18, role = 'tag', position = [15, 3], clock_ppm = 40 },
        { address = 19, role = 'tag', position = [11, 9] },
        { address = 20, role = 'tag', position = [3, 8] },
    ]";
const RELEASED_IMAGE: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/released/files/nanoloc-dk.hex");

#[derive(Clone, Copy, Debug, Default)]
struct Run {
    timing: Timing,
    chip: Chip,
    loss: f64,
    /// The nodes that have the released image.
    released: &'static [u64],
}

impl Run {
    fn start(&self, site: &Site) -> Emulator {
        let (current, released) = (Program::committed(), Program::load(Path::new(RELEASED_IMAGE)).unwrap());
        let is_released = |node: Address| self.released.contains(&node.number());
        let mut emulator =
            Emulator::with_programs(
                site,
                0,
                |node| if is_released(node.address) { &released } else { &current },
            );
        emulator.set_chip(self.chip);
        emulator.air().conditions_mut().loss = self.loss;
        for node in site.nodes.iter().filter(|node| !is_released(node.address)) {
            let area = emulator[node.address].eeprom().first_chunk_mut().unwrap();
            let mut settings = Stored::load(area).unwrap().settings;
            settings.timing = self.timing;
            settings.store(area);
        }
        emulator.run_for(millis(100));
        emulator
    }

    /// How many distances each tag gets in so many milliseconds. Each must be right.
    #[track_caller]
    fn distances(&self, method: Method, ms: u64) -> [u32; 4] {
        let site = site(SITE);
        let [anchors, tags] = [&site.nodes[..4], &site.nodes[4..]]
            .map(|nodes| Vec::from_iter(nodes.iter().map(|node| node.address)));
        let mut emulator = self.start(&site);
        let mut host = Host::connect(&mut emulator, NODE).unwrap();
        let job = RangeJob {
            method,
            interval: Micros(0),
            cycles: 0,
            attempts: 2,
            skip_silent: true,
            let_tags_sleep: true,
        };
        for command in [
            Command::SetAskers { askers: tags[..].into() },
            Command::SetPeers { peers: anchors[..].into() },
            Command::Range { job },
        ] {
            host.request(&mut emulator, command).unwrap();
        }
        let mut counts = [0; 4];
        host.listen(&mut emulator, millis(ms), |record| {
            let Record::Round { asker: tag, ranges, .. } = record else { return };
            for (anchor, range) in ranges.iter().filter_map(|(anchor, outcome)| Some((anchor, outcome.ok()?)))
            {
                let [from, to] = [tag, anchor].map(|node| site.node(node).unwrap().position.unwrap().xyz());
                let error_m = range.metres() - (from[0] - to[0]).hypot(from[1] - to[1]);
                assert!(error_m.abs() < 0.05, "{error_m} m from {tag} to {anchor} in {method:?}, {self:?}");
                counts[tags.iter().position(|other| *other == tag).unwrap()] += 1;
            }
        });
        assert_eq!(emulator.take_incidents(), []);
        counts
    }
}

#[test]
fn in_the_safe_timing_every_tag_has_its_rounds_on_the_least_friendly_chips() {
    for (chip, (method, rounds)) in least_friendly().into_iter().flat_map(|chip| {
        [(Method::ThreeWayA, 16), (Method::ThreeWayB, 12), (Method::PingPong, 19)].map(|row| (chip, row))
    }) {
        let counts = Run { chip, ..Run::default() }.distances(method, 1000);
        assert!(counts.iter().all(|&count| count >= 4 * rounds), "{counts:?} in {method:?} on {chip:?}");
    }
}

#[test]
fn no_distance_is_wrong_when_one_frame_in_five_is_lost() {
    for (timing, method) in
        Timing::ALL.into_iter().flat_map(|timing| [(timing, Method::ThreeWayA), (timing, Method::PingPong)])
    {
        let counts = Run { timing, loss: 0.2, ..Run::default() }.distances(method, 8000);
        assert!(counts.iter().all(|&count| count >= 100), "{counts:?} in {method:?}, {timing}");
    }
}

#[test]
fn nodes_on_the_released_image_take_part_as_tags_as_anchors_and_at_the_host() {
    for released in [&[18, 19][..], &[2, 3], &[1], &[2, 3, 4, 17, 18, 19, 20]] {
        for (method, rounds) in [(Method::ThreeWayA, 19), (Method::PingPong, 23)] {
            let run = Run { timing: Timing::Fast, released, ..Run::default() };
            let counts = run.distances(method, 1000);
            assert!(counts.iter().all(|&count| count >= 4 * rounds), "{counts:?} in {method:?}, {run:?}");
            let counts = Run { loss: 0.2, ..run }.distances(method, 4000);
            assert!(counts.iter().all(|&count| count >= 5), "{counts:?} with loss in {method:?}, {run:?}");
        }
    }
}
