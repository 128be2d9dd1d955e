//! Finding tags among 64 anchors at the default interval, in air that each signal crosses only in part.

use nanoloc::sim::air::Track;
use nanoloc_link::{Plan, Selection};

use super::*;

const TAG: u32 = 200;
const CORNERS: [[f64; 3]; 4] = [[2.0, 3.0, 2.0], [68.0, 66.0, 2.0], [67.0, 2.0, 2.0], [4.0, 69.0, 2.0]];

/// A base in the middle of a square of anchors, whose addresses follow no order, and a tag in each corner.
fn hall(tags_are_on: bool) -> (Ranging, Simulation) {
    let node =
        |address, role, at| format!("[[node]]\naddress = {address}\nrole = '{role}'\nposition = {at:?}\n");
    let anchors = (0..64).map(|n| (n * 27 % 64 + 1, [f64::from(n % 8) * 10.0, f64::from(n / 8) * 10.0, 2.0]));
    let mut site = format!("[air]\npath_loss_exponent = 2.8\n{}", node(100, "base", [35.0, 35.0, 2.0]));
    site.extend(anchors.clone().map(|(address, at)| node(address, "anchor", at)));
    site.extend((TAG..).zip(CORNERS).map(|(address, at)| node(address, "tag", at)));
    let (client, simulation) = attach(&site);
    tags(&simulation).iter().for_each(|tag| tag.set_powered(tags_are_on));
    let mut plan = Plan::locating(addresses(1..=64));
    plan.selection = Some(Selection::new(6, anchors.map(|(address, at)| (address.into(), at)).collect()));
    (Ranging::start(client, plan).unwrap(), simulation)
}

fn tags(simulation: &Simulation) -> Vec<nanoloc::sim::Board> {
    (TAG..).map_while(|tag| simulation.board(tag.into())).collect()
}

/// Within two seconds, each tag must have a round of no more than six calls that gives a position.
#[track_caller]
fn assert_found(ranging: &mut Ranging, simulation: &Simulation) {
    let (rounds, _) = gather(ranging, 2.0);
    let is_located = |round: &Round| {
        round.ranges.len() <= 6 && round.ranges.iter().filter(|(_, outcome)| outcome.is_ok()).count() >= 4
    };
    for tag in tags(simulation) {
        let own: Vec<_> = rounds.iter().filter(|round| round.asker == tag.address()).collect();
        assert!(own.iter().rev().take(2).any(|round| is_located(round)), "tag {}: {own:?}", tag.address());
    }
}

#[test]
fn four_tags_are_found_at_the_start_after_a_power_cut_and_when_carried_elsewhere() {
    let (mut ranging, simulation) = hall(true);
    assert!(simulation.now() < Duration::from_millis(500), "the anchors delay the start");
    assert_found(&mut ranging, &simulation);
    for (moves, off_s) in [(1, 0.0), (1, 3.3), (2, 0.0), (3, 1.1)] {
        for (tag, &corner) in tags(&simulation).iter().zip(CORNERS.iter().cycle().skip(moves)) {
            let radio = tag.radio();
            simulation.with_air(|air| air.set_track(radio, Track::still(corner)));
            tag.set_powered(off_s == 0.0);
        }
        gather(&mut ranging, off_s);
        tags(&simulation).iter().for_each(|tag| tag.set_powered(true));
        assert_found(&mut ranging, &simulation);
    }
}

#[test]
fn new_tags_are_found_whenever_they_are_switched_on() {
    for on_s in [0.4, 1.05, 2.05] {
        let (mut ranging, simulation) = hall(false);
        gather(&mut ranging, on_s);
        tags(&simulation).iter().for_each(|tag| tag.set_powered(true));
        assert_found(&mut ranging, &simulation);
    }
}
