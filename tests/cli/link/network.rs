//! The ranging stream on a network whose nodes come and go.

use std::collections::BTreeMap;
use std::time::Duration;

use nanoloc::protocol::{Address, RadioSettings};
use nanoloc::sim::Simulation;
use nanoloc_link::{Error, Notice, Plan, Ranging, Round};

use super::{addresses, attach, gather};

/// Anchors from 1 and tags from 101. The first anchor is attached.
fn site(anchors: u32, tags: u32) -> String {
    let node = |address, role, x, y| {
        format!("[[node]]\naddress = {address}\nrole = \"{role}\"\nposition = [{x}, {y}]\n")
    };
    let anchors = (0..anchors).map(|n| node(1 + n, "anchor", n / 2 * 10, n % 2 * 20));
    let tags = (0..tags).map(|n| node(101 + n, "tag", 1 + n % 8 * 3, 2 + n / 8 * 3));
    std::iter::once("[air]\nloss = 0.01\n".to_owned()).chain(anchors).chain(tags).collect()
}

fn switch(simulation: &Simulation, node: u32, on: bool) {
    simulation.board(node.into()).unwrap().set_powered(on);
}

/// For each initiator, its rounds with at least three distances.
fn good_rounds(rounds: &[Round]) -> BTreeMap<Address, usize> {
    let mut counts = BTreeMap::new();
    for round in
        rounds.iter().filter(|round| round.ranges.iter().filter(|range| range.1.is_ok()).count() >= 3)
    {
        *counts.entry(round.asker).or_default() += 1;
    }
    counts
}

fn initiators(rounds: &[Round]) -> Vec<Address> {
    good_rounds(rounds).into_keys().collect()
}

#[test]
fn thirty_two_tags_are_found_and_share_the_air_while_two_nodes_die() {
    let (client, simulation) = attach(&site(8, 32));
    let mut ranging = Ranging::start(client, Plan::locating(addresses(1..=8))).unwrap();
    assert_eq!(ranging.initiators().len(), 32);
    switch(&simulation, 5, false);
    switch(&simulation, 110, false);
    let (rounds, notices) = gather(&mut ranging, 20.0);
    assert_eq!(notices.len(), 2, "{notices:?}");
    assert!([5, 110].iter().all(|&node| notices.contains(&Notice::Silent(node.into()))), "{notices:?}");
    let counts = good_rounds(&rounds);
    assert_eq!(counts.len(), 31);
    assert!(counts.values().min().unwrap() * 10 >= counts.values().max().unwrap() * 8, "{counts:?}");
}

#[test]
fn nodes_that_die_come_back_or_arrive_late_are_noticed() {
    let (client, simulation) = attach(&site(4, 3));
    switch(&simulation, 103, false);
    let mut ranging = Ranging::start(client, Plan::locating(addresses(1..=4))).unwrap();
    for node in [4, 102] {
        switch(&simulation, node, false);
        let (rounds, notices) = gather(&mut ranging, 4.0);
        assert_eq!(notices, [Notice::Silent(node.into())]);
        assert!(good_rounds(&rounds)[&Address::from(101)] >= 36, "the others are not held up");
        switch(&simulation, node, true);
        assert_eq!(gather(&mut ranging, 4.0).1, [Notice::Back(node.into())]);
    }
    switch(&simulation, 103, true);
    let (rounds, notices) = gather(&mut ranging, 5.0);
    assert_eq!(notices, [Notice::Arrived(103.into())]);
    assert_eq!(initiators(&rounds), addresses(101..=103));
}

#[test]
fn the_attached_node_may_be_the_tag() {
    let (client, _) = attach(&site(4, 1).replacen("anchor", "tag", 1));
    let mut ranging = Ranging::start(client, Plan::locating(addresses(2..=4))).unwrap();
    assert_eq!(initiators(&gather(&mut ranging, 1.0).0), addresses([1, 101]));
}

#[test]
fn a_network_may_start_with_no_tag() {
    let (client, simulation) = attach(&site(4, 1));
    switch(&simulation, 101, false);
    let mut ranging = Ranging::start(client, Plan::locating(addresses(1..=4))).unwrap();
    assert_eq!(gather(&mut ranging, 5.0), (vec![], vec![Notice::NoTags]));
    switch(&simulation, 101, true);
    assert_eq!(initiators(&gather(&mut ranging, 5.0).0), addresses([101]));
}

#[test]
fn lists_change_while_it_runs_and_a_removed_tag_stays_out() {
    let (client, _) = attach(&site(4, 2));
    let mut ranging = Ranging::start(client, Plan::locating(addresses(1..=4))).unwrap();
    ranging.set_initiators(&addresses([102])).unwrap();
    ranging.set_responders(&addresses(2..=4)).unwrap();
    assert_eq!(ranging.set_responders(&addresses(1..=17)), Err(Error::TooManyPeers(17)));
    gather(&mut ranging, 0.3);
    let (rounds, notices) = gather(&mut ranging, 8.0);
    assert_eq!((initiators(&rounds), notices), (addresses([102]), vec![]));
    assert!(rounds.iter().all(|round| round.ranges.len() == 3));

    ranging.set_paused(true).unwrap();
    assert_eq!(gather(&mut ranging, 5.0), (vec![], vec![]));
    ranging.set_initiators(&addresses([101, 102])).unwrap();
    ranging.set_paused(false).unwrap();
    assert_eq!(initiators(&gather(&mut ranging, 1.0).0), addresses([101, 102]));
}

#[test]
fn a_thirty_third_tag_waits_for_the_place_of_a_silent_one() {
    let (client, simulation) = attach(&site(4, 33));
    let mut ranging = Ranging::start(client, Plan::locating(addresses(1..=4))).unwrap();
    assert_eq!(gather(&mut ranging, 3.0).1, [Notice::NoRoom(133.into())]);
    switch(&simulation, 101, false);
    assert_eq!(gather(&mut ranging, 8.0).1, [Notice::Silent(101.into()), Notice::Arrived(133.into())]);
}

#[test]
fn a_tag_sleeps_between_slow_rounds_and_misses_none() {
    let (client, simulation) = attach(&site(4, 1));
    let mut plan = Plan::locating(addresses(1..=4));
    plan.interval = Duration::from_secs(5);
    let mut ranging = Ranging::start(client, plan).unwrap();
    let (rounds, notices) = gather(&mut ranging, 22.0);
    assert_eq!((good_rounds(&rounds)[&Address::from(101)], notices), (5, vec![]));
    let radio = simulation.board(101.into()).unwrap().radio();
    assert!(!simulation.with_air(|air| air.radio(radio).is_listening()));
}

#[test]
fn leased_settings_do_not_disturb_a_slow_pace() {
    let mut plan = Plan::locating(addresses(1..=4));
    plan.interval = Duration::from_secs(15);
    plan.radio = Some(RadioSettings { fec: true, ..RadioSettings::default() });
    let mut ranging = Ranging::start(attach(&site(4, 1)).0, plan).unwrap();
    let (rounds, _) = gather(&mut ranging, 50.0);
    assert_eq!((rounds.len(), good_rounds(&rounds)[&Address::from(101)]), (4, 4));
}

#[test]
fn on_leased_settings_nodes_that_restart_or_arrive_are_fetched() {
    let (client, simulation) = attach(&site(4, 2));
    switch(&simulation, 102, false);
    let mut plan = Plan::locating(addresses(1..=4));
    plan.radio = Some(RadioSettings { fec: true, ..RadioSettings::default() });
    let mut ranging = Ranging::start(client, plan).unwrap();
    assert_eq!(initiators(&gather(&mut ranging, 5.0).0), addresses([101]));
    simulation.board(3.into()).unwrap().reset();
    switch(&simulation, 102, true);
    let (_, notices) = gather(&mut ranging, 12.0);
    assert_eq!(notices.len(), 3, "{notices:?}");
    assert!(notices.contains(&Notice::Back(3.into())) && notices.contains(&Notice::Arrived(102.into())));
}
