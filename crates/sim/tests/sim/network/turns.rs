//! Several tags take turns. Each request is written while the round before is on the air, and a tag starts on one
//! that it has had before without reading it. Neither must show in the results.

use na5tr1::Flags;
use nanoloc_formats::site::{Air, Node, Site};
use nanoloc_protocol::air::Audience;
use nanoloc_protocol::link::{Command, RangeJob, Record, Reply};
use nanoloc_protocol::{Address, Cause, Method, Micros, Role, Timing};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::host::ReportedRound;
use super::ranging::METHODS;
use super::{Network, distances, millis};

const ANCHORS: [[f64; 2]; 4] = [[0.0, 0.0], [20.0, 0.0], [20.0, 12.0], [0.0, 12.0]];
const TAGS: [[f64; 2]; 4] = [[6.0, 4.0], [15.0, 3.0], [11.0, 9.0], [3.0, 8.0]];

/// Four anchors, the first at the host, and four tags, in air with no noise.
struct Yard {
    network: Network,
    site: Site,
    anchors: Vec<Address>,
    tags: Vec<Address>,
}

impl Yard {
    /// The addresses count up from `first`.
    fn new(first: u64, loss: f64) -> Self {
        let places = ANCHORS.map(|at| (Role::Anchor, at)).into_iter().chain(TAGS.map(|at| (Role::Tag, at)));
        let nodes = (first..).zip(places).map(|(number, (role, [x, y]))| {
            Node::new(Address::from_number(number).unwrap(), role, [x, y, 0.0])
        });
        let site =
            Site { air: Some(Air { loss, ..Air::default() }), walls: Vec::new(), nodes: nodes.collect() };
        let (anchors, tags) = (
            site.anchors().map(|node| node.address).collect(),
            site.tags().map(|node| node.address).collect(),
        );
        let network = Network::new(&site, 1);
        network.simulation.run_for(millis(100));
        Self { network, site, anchors, tags }
    }

    fn start(&mut self, method: Method) {
        self.network.host.range(&self.tags, &self.anchors, method);
    }

    /// The rounds of the next `ms` milliseconds, each distance of which must be right for its pair.
    #[track_caller]
    fn rounds(&mut self, ms: u64) -> Vec<ReportedRound> {
        let rounds = self.network.host.rounds(millis(ms));
        let place = |node| self.site.node(node).unwrap().position.unwrap().xyz();
        for round in &rounds {
            for &(peer, outcome) in &round.ranges {
                let (from, to) = (place(round.initiator), place(peer));
                let true_m = (from[0] - to[0]).hypot(from[1] - to[1]);
                assert!(outcome.map_or(true, |range| (range.metres() - true_m).abs() < 0.05), "{round:?}");
            }
        }
        rounds
    }

    /// The initiator whose peers the host has last been asked for, since the call before.
    fn last_question(&mut self) -> Option<Address> {
        let wanted = |record: Record| {
            if let Record::PeersWanted { initiator } = record { Some(initiator) } else { None }
        };
        self.network.host.records(wanted).pop()
    }

    /// How many distances each tag has.
    fn shares(&self, rounds: &[ReportedRound]) -> Vec<usize> {
        let of = |tag| rounds.iter().filter(|round| round.initiator == tag).cloned().collect::<Vec<_>>();
        self.tags.iter().map(|&tag| distances(&of(tag)).len()).collect()
    }
}

#[test]
fn a_job_has_exactly_its_cycles_with_the_tags_in_order() {
    for (cycles, first_address) in [(1, 1), (2, 1), (7, 1), (7, 0xA1B2_C3D4_E5F6)] {
        let mut yard = Yard::new(first_address, 0.0);
        yard.network.host.range_for(cycles, &yard.tags, &yard.anchors, Method::ThreeWayA);
        let rounds = yard.rounds(600);
        assert_eq!(
            Vec::from_iter(rounds.iter().map(|round| round.initiator)),
            yard.tags.repeat(cycles as usize)
        );
        assert_eq!(distances(&rounds).len(), 4 * rounds.len());
        assert_eq!(yard.network.host.records(|record| (record == Record::Finished).then_some(())).len(), 1);
    }
}

#[test]
fn the_attached_node_takes_its_turn_among_the_tags() {
    let mut yard = Yard::new(1, 0.0);
    let initiators = [yard.tags[0], yard.anchors[0], yard.tags[1], yard.tags[2]];
    yard.network.host.range_for(5, &initiators, &yard.anchors, Method::ThreeWayA);
    let rounds = yard.rounds(500);
    assert_eq!(Vec::from_iter(rounds.iter().map(|round| round.initiator)), initiators.repeat(5));
    assert_eq!(distances(&rounds).len(), 5 * 15);
}

#[test]
fn at_a_loss_of_one_frame_in_five_no_distance_is_wrong_and_the_tags_share_alike() {
    for method in METHODS {
        let mut yard = Yard::new(1, 0.2);
        yard.start(method);
        let rounds = yard.rounds(15_000);
        let shares = yard.shares(&rounds);
        let (least, most) = (shares.iter().min().unwrap(), shares.iter().max().unwrap());
        assert!(*least > 100 && least * 10 >= most * 8, "{shares:?} in {method:?}");
    }
}

#[test]
fn lists_that_change_at_any_moment_give_no_distance_to_the_wrong_anchor_and_cost_no_turn() {
    for method in [Method::ThreeWayA, Method::PingPong] {
        let mut yard = Yard::new(1, 0.0);
        yard.start(method);
        let (mut peers, mut rounds) = (yard.anchors.clone(), Vec::new());
        for step in 0..120 {
            peers.swap(step % 4, step / 4 % 4);
            let peers = peers[..2 + step % 3].into();
            let command = match step % 5 {
                0 => Command::SetAskers { askers: yard.tags[..].into() },
                _ => Command::SetPeers { peers },
            };
            assert_eq!(yard.network.host.request(command), Some(Reply::Done));
            rounds.extend(yard.rounds(step as u64 % 60));
        }
        assert!(rounds.len() > 300);
        assert!(rounds.iter().zip(yard.tags.iter().cycle()).all(|(round, tag)| round.initiator == *tag));
    }
}

#[test]
fn a_tag_that_vanishes_at_any_moment_costs_the_others_little_and_comes_back() {
    for after_ms in (0..48).step_by(6) {
        let mut yard = Yard::new(1, 0.0);
        yard.start(Method::ThreeWayA);
        let before = yard.rounds(1000 + after_ms).len() as u64 * 1000 / (1000 + after_ms);
        let tag = yard.network.simulation.board(yard.tags[1]).unwrap();
        tag.set_powered(false);
        let heard = |rounds: Vec<ReportedRound>| {
            rounds.iter().filter(|round| round.ranges[0].1 != Err(Cause::TagSilent)).count() as u64
        };
        let (at_first, later) = (heard(yard.rounds(1000)), heard(yard.rounds(1000)));
        assert!(at_first * 100 >= before * 75 && later * 100 >= before * 97, "{before}, {at_first}, {later}");
        tag.set_powered(true);
        let rounds = yard.rounds(1000);
        assert!(yard.shares(&rounds)[1] >= 20, "{:?}", yard.shares(&rounds));
    }
}

#[test]
fn a_tag_that_was_asked_after_a_slow_round_wakes_in_time_for_its_next() {
    let mut yard = Yard::new(1, 0.0);
    let job = RangeJob {
        method: Method::ThreeWayA,
        interval: Micros::from_millis(1500),
        cycles: 2,
        attempts: 25,
        skip_silent: false,
        let_tags_sleep: true,
    };
    let far_anchors: Vec<_> =
        yard.anchors[1..].iter().map(|&anchor| yard.network.simulation.board(anchor).unwrap()).collect();
    far_anchors.iter().for_each(|anchor| anchor.set_powered(false));
    yard.network.host.start_job(job, &yard.tags, &yard.anchors);
    let slow = yard.rounds(1200);
    far_anchors.iter().for_each(|anchor| anchor.set_powered(true));
    let quick = yard.rounds(1000);
    let span_ms = |rounds: &[ReportedRound]| rounds[3].time.since(rounds[0].time).0 / 1000;
    assert!(span_ms(&slow) > 400 && span_ms(&quick) < 40, "{slow:?} {quick:?}");
    assert_eq!(distances(&quick).len(), 16);
}

#[test]
fn no_command_or_reset_at_any_moment_gives_a_wrong_distance_or_stalls_the_turns() {
    for seed in 0..8 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut yard = Yard::new([1, 0xA1B2_C3D4_E5F6][seed as usize % 2], 0.0);
        let nodes = [&yard.anchors[..], &yard.tags[..]].concat();
        yard.start(Method::PingPong);
        for _ in 0..150 {
            let some: Vec<_> = nodes.iter().copied().filter(|_| random.random()).collect();
            let (node, list) = (nodes[random.random_range(1..nodes.len())], some[..].into());
            let job = RangeJob {
                method: METHODS[random.random_range(0..3)],
                interval: Micros::from_millis([0, 0, 40, 300][random.random_range(0..4)]),
                cycles: [0, 0, 3][random.random_range(0..3)],
                attempts: random.random_range(1..4),
                skip_silent: random.random(),
                let_tags_sleep: random.random(),
            };
            let mut command = match random.random_range(0..14) {
                0 => Command::Stop,
                1..4 => Command::Range { job },
                4 => Command::SetAskers { askers: list },
                5 => Command::SetPeers { peers: list },
                6 => Command::AskForPeers,
                7 => Command::Discover { audience: Audience::Everyone, window_ms: 10 },
                8 => Command::Send { to: node, flags: Flags::DATA, payload: &[7; 100] },
                9 => Command::SetTiming { timing: Timing::ALL[random.random_range(0..2)] },
                10 => Command::Sniff { snap: 0 },
                11 => {
                    yard.network.simulation.board(node).unwrap().reset();
                    Command::KeepAlive
                }
                _ => {
                    let loss = [0.0, 0.0, 0.1][random.random_range(0..3)];
                    yard.network.simulation.with_air(|air| air.conditions_mut().loss = loss);
                    Command::KeepAlive
                }
            };
            for _ in 0..random.random_range(1..12) {
                assert!(yard.network.host.request(command).is_some(), "seed {seed}");
                yard.rounds(random.random_range(0..12));
                command = yard.last_question().map_or(Command::KeepAlive, |initiator| Command::AssignPeers {
                    initiator,
                    rounds: 2,
                    peers: list,
                });
            }
        }
        yard.network.simulation.with_air(|air| air.conditions_mut().loss = 0.0);
        yard.start(Method::ThreeWayA);
        yard.rounds(1500);
        let rounds = yard.rounds(500);
        assert!(
            yard.shares(&rounds).iter().all(|&share| share >= 40),
            "seed {seed}: {:?}",
            yard.shares(&rounds)
        );
    }
}

#[test]
fn each_tag_gets_the_peers_that_the_host_chose_for_it_however_late_the_answer() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut yard = Yard::new(1, 0.0);
    yard.start(Method::PingPong);
    yard.network.host.request(Command::AskForPeers);
    yard.rounds(50);
    let (mut chosen, mut rounds) = (Vec::new(), Vec::new());
    while chosen.len() < 200 {
        rounds.extend(yard.rounds(random.random_range(1..8)));
        // One question in ten is lost on the line.
        if let Some(initiator) = yard.last_question().filter(|_| random.random_ratio(9, 10)) {
            let peers = yard.anchors[random.random_range(0..2)..random.random_range(3..5)].to_vec();
            yard.network.host.request(Command::AssignPeers { initiator, rounds: 1, peers: peers[..].into() });
            chosen.push((initiator, peers));
        }
    }
    rounds.extend(yard.rounds(50));
    let had =
        rounds.iter().map(|round| (round.initiator, round.ranges.iter().map(|range| range.0).collect()));
    assert_eq!(Vec::from_iter(had), chosen);
    assert!(chosen.iter().zip(&chosen[4..]).all(|(turn, next)| turn.0 == next.0));
}
