//! The committed image's two timings and its probes, on boards that give the unfriendly answers.

use nanoloc_emulator::{Emulator, Host, Program};
use nanoloc_formats::site::Chip;
use nanoloc_protocol::link::{Command, RangeJob, Record, Reply, ThroughputJob};
use nanoloc_protocol::settings::Stored;
use nanoloc_protocol::{Address, Finding, Method, Micros, Quirk, Timing};
use nanoloc_sim::setup::SENSOR_PINS;

use crate::support::{NODE, least_friendly, millis, site};

const OTHER: Address = Address([2, 0, 0, 0, 0, 0]);
const METHODS: [Method; 3] = [Method::ThreeWayA, Method::ThreeWayB, Method::PingPong];

/// A friendly chip, one with each quirk, and the least friendly.
fn chips() -> impl Iterator<Item = Chip> {
    let single = Chip::quirk_names().map(|name| Chip::with_quirks([name]).unwrap());
    [Chip::default()].into_iter().chain(single).chain(least_friendly())
}

/// A host at node 1, and a tag 10 m from it. It checks, when dropped, that neither went wrong.
struct Pair {
    emulator: Emulator,
    host: Host,
}

impl Pair {
    /// `more` goes on with the tag's keys.
    fn new(chip: Chip, timings: [Timing; 2], more: &str) -> Self {
        let site = site(&format!(
            "air = {{}}
            node = [
                {{ address = 1, role = 'base', position = [0, 0] }},
                {{ address = 2, role = 'tag', position = [10, 0]{more} }},
            ]"
        ));
        let mut emulator = Emulator::new(&site, 0, &Program::committed());
        emulator.set_chip(chip);
        for (node, timing) in
            [NODE, OTHER].into_iter().zip(timings).filter(|(_, timing)| *timing != Timing::Safe)
        {
            let area = emulator[node].eeprom().first_chunk_mut().unwrap();
            let mut settings = Stored::load(area).unwrap().settings;
            settings.timing = timing;
            settings.store(area);
        }
        emulator.run_for(millis(100));
        Self { host: Host::connect(&mut emulator, NODE).unwrap(), emulator }
    }

    fn safe(chip: Chip) -> Self {
        Self::new(chip, [Timing::Safe; 2], "")
    }

    fn request(&mut self, command: Command<'_>) -> Reply {
        self.host.request(&mut self.emulator, command).unwrap()
    }

    /// How many of so many rounds, of one exchange each, give a distance. Each must be right.
    #[track_caller]
    fn range(&mut self, initiator: Address, method: Method, cycles: u32, interval_ms: u32) -> u32 {
        let peer = if initiator == NODE { OTHER } else { NODE };
        let interval = Micros::from_millis(interval_ms);
        let job =
            RangeJob { method, interval, cycles, attempts: 1, skip_silent: false, let_tags_sleep: true };
        self.request(Command::SetAskers { askers: [initiator][..].into() });
        self.request(Command::SetPeers { peers: [peer][..].into() });
        self.request(Command::Range { job });
        let mut distances = Vec::new();
        let finished = self.host.wait_for(&mut self.emulator, millis(20_000), |record| {
            if let Record::Round { ranges, .. } = record {
                distances.extend(ranges.iter().filter_map(|(_, outcome)| Some(outcome.ok()?.metres())));
            }
            (record == Record::Finished).then_some(())
        });
        assert!(finished.is_some() && distances.iter().all(|m| (m - 10.0).abs() < 0.05), "{distances:?}");
        distances.len() as u32
    }
}

impl Drop for Pair {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            assert_eq!(self.emulator.take_incidents(), []);
        }
    }
}

#[test]
fn safe_ranges_and_sends_on_any_chip() {
    for chip in chips() {
        let mut pair = Pair::safe(chip);
        for (method, initiator) in METHODS.into_iter().flat_map(|method| [(method, NODE), (method, OTHER)]) {
            // A node that is busy with its serial line or its sensor just then can lose a timing value.
            let good = pair.range(initiator, method, 40, 0);
            assert!(good >= 38, "{good} in {method:?} from {initiator} on {chip:?}");
        }
        let job =
            ThroughputJob { to: OTHER, size: 128, acknowledged: true, count: 40, duration: Micros(200_000) };
        pair.request(Command::Blast { job });
        let result = pair.host.wait_for(&mut pair.emulator, millis(300), |record| match record {
            Record::Blasted { result } => Some(result.acknowledged),
            _ => None,
        });
        assert_eq!(result, Some(40), "{chip:?}");
    }
}

#[test]
fn safe_ranges_with_the_vendors_demo_in_both_directions_on_any_chip() {
    for chip in chips() {
        let mut asked = Pair::new(chip, [Timing::Safe; 2], ", stock_demo = true, peer = 1");
        asked.emulator.run_for(millis(600));
        let lines = String::from_utf8(asked.emulator[OTHER].take_serial()).unwrap();
        let right = |line: &&str| {
            line.ends_with("0x0F") && (line.starts_with("#0010.0") || line.starts_with("#0009.9"))
        };
        assert_eq!(lines.lines().skip(1).filter(right).count(), 5, "{lines} on {chip:?}");

        let mut asking = Pair::new(chip, [Timing::Safe; 2], ", stock_demo = true");
        assert_eq!(asking.range(NODE, Method::ThreeWayA, 20, 0), 20, "{chip:?}");
    }
}

#[test]
fn a_tag_wakes_for_every_round_and_the_sensor_is_found_on_the_least_friendly_board() {
    let mut pair = Pair::safe(least_friendly()[0]);
    assert_eq!(pair.range(OTHER, Method::ThreeWayA, 3, 1500), 3);
    assert_eq!(pair.request(Command::FindSensor), Reply::Sensor { idle_high: 0, pins: Some(SENSOR_PINS) });
}

#[test]
fn any_two_timings_work_on_a_friendly_chip_and_give_no_wrong_distance_on_another() {
    for timings in [[Timing::Fast; 2], [Timing::Fast, Timing::Safe], [Timing::Safe, Timing::Fast]] {
        for chip in chips() {
            let mut pair = Pair::new(chip, timings, "");
            for method in METHODS {
                let good = pair.range(NODE, method, 12, 0);
                assert!(good == 12 || chip != Chip::default(), "{good} in {method:?} with {timings:?}");
            }
        }
    }
}

#[test]
fn the_probes_are_quick_enough_on_the_avr_to_find_each_quirk_and_no_other() {
    for chip in chips() {
        let mut pair = Pair::safe(chip);
        for &quirk in Quirk::ALL {
            let finding = if chip.has(quirk) { Finding::Present } else { Finding::Absent };
            let replies = [(); 4].map(|()| pair.request(Command::Probe { quirk, peer: OTHER }));
            let conclusive: Vec<_> = replies
                .into_iter()
                .filter(|reply| *reply != Reply::Probe { finding: Finding::Inconclusive })
                .collect();
            assert!(conclusive.len() >= 2, "{replies:?} for {quirk:?} on {chip:?}");
            assert!(
                conclusive.iter().all(|reply| *reply == Reply::Probe { finding }),
                "{quirk:?} on {chip:?}"
            );
        }
    }
}
