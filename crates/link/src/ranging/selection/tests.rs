use std::time::Duration;

use nanoloc_protocol::Millimetres;

use super::geometry::{Place, distance};
use super::*;

const REACH_M: f64 = 30.0;

/// A tag at the default pace among anchors 1 and up.
struct Hall {
    selector: Selector,
    places: BTreeMap<Address, Place>,
    dead: Vec<Address>,
    time: Time,
}

impl Hall {
    /// The anchors stand 12 m apart, in rows of eight.
    fn new(anchors: u32, per_round: usize) -> Self {
        Self::with_plan(anchors, per_round, |n| [f64::from(n % 8) * 12.0, f64::from(n / 8) * 12.0, 2.0])
    }

    fn with_plan(anchors: u32, per_round: usize, place: impl Fn(u32) -> Place) -> Self {
        let place = |n: u32| (Address::from(n + 1), place(n));
        let places: BTreeMap<_, _> = (0..anchors).map(place).collect();
        let selection = Selection::new(per_round, places.clone());
        let selector = Selector::new(&selection, &Vec::from_iter(places.keys().copied())).unwrap();
        Self { selector, places, dead: Vec::new(), time: Time::ZERO }
    }

    fn round(&mut self, [x, y]: [f64; 2]) -> Round {
        self.time = self.time + Duration::from_millis(100);
        let range = |anchor: Address| {
            let metres = distance([x, y, 1.0], self.places[&anchor]);
            let answers = metres < REACH_M && !self.dead.contains(&anchor);
            (anchor, answers.then_some(Millimetres((metres * 1000.0) as i32)).ok_or(Cause::NoAck))
        };
        let tag = Address::from(200);
        let ranges = self.selector.choose(tag, self.time).0.into_iter().map(range).collect();
        let round = Round { time: self.time, asker: tag, ranges };
        assert!((1..=MAX_PEERS).contains(&round.ranges.len()));
        self.selector.observe(&round);
        round
    }

    fn rounds(&mut self, count: usize, spot: [f64; 2]) -> Vec<Round> {
        (0..count).map(|_| self.round(spot)).collect()
    }
}

fn answers(round: &Round) -> usize {
    round.ranges.iter().filter(|(_, outcome)| outcome.is_ok()).count()
}

#[test]
fn a_tag_is_found_within_two_seconds_wherever_it_is_carried() {
    for (anchors, far) in [(64, 84.0), (128, 180.0)] {
        let mut hall = Hall::new(anchors, 6);
        for spot in [[1.0, 2.0], [83.0, far], [40.0, 41.0], [-5.0, far], [80.0, 3.0], [62.0, 20.0]] {
            hall.rounds(19, spot);
            for round in hall.rounds(20, spot) {
                assert!(round.ranges.len() <= 6 && answers(&round) >= 4, "{spot:?}: {round:?}");
            }
        }
    }
}

#[test]
fn the_anchors_surround_the_tag_and_the_others_get_turns() {
    let mut hall = Hall::new(64, 4);
    let rounds = hall.rounds(80, [42.0, 42.0]).split_off(30);
    let calls = |anchor: u32| {
        rounds.iter().flat_map(|round| &round.ranges).filter(|call| call.0 == anchor.into()).count()
    };
    assert!([28, 29, 36, 37].into_iter().all(|corner| calls(corner) >= 25), "{rounds:?}");
    assert!((1..=64).filter(|&anchor| calls(anchor) > 0).count() >= 12);
}

#[test]
fn a_dead_anchor_is_called_once_a_second_at_most_and_used_again_when_it_is_back() {
    let (mut hall, anchor) = (Hall::new(16, 6), Address::from(2));
    let calls = |hall: &mut Hall| {
        let rounds = hall.rounds(100, [13.0, 3.0]).split_off(50);
        rounds.iter().flat_map(|round| &round.ranges).filter(|call| call.0 == anchor).count()
    };
    hall.dead.push(anchor);
    assert!((1..=5).contains(&calls(&mut hall)));
    hall.dead.clear();
    assert!(calls(&mut hall) >= 25);
}

#[test]
fn a_tag_out_of_all_reach_keeps_searching_the_whole_site() {
    let rounds = Hall::new(128, 3).rounds(10, [500.0, 500.0]);
    let called: BTreeMap<_, _> = rounds.into_iter().flat_map(|round| round.ranges).collect();
    assert_eq!(called.len(), 128);
}

#[test]
fn a_tag_whose_nearest_anchors_are_all_dead_keeps_to_further_ones() {
    for per_round in [3, 4, 6] {
        let mut hall =
            Hall::with_plan(64, per_round, |n| [f64::from(n % 8) * 4.0, f64::from(n / 8) * 4.0, 2.0]);
        hall.rounds(30, [3.0, 5.0]);
        hall.dead = (0..64).filter(|n| n % 8 < 5 && n / 8 < 5).map(|n| Address::from(n + 1)).collect();
        for round in hall.rounds(100, [3.0, 5.0]).split_off(19) {
            assert!(round.ranges.len() <= per_round.max(4) && answers(&round) >= 3, "{round:?}");
        }
        assert_eq!(hall.rounds(2, [3.0, 5.0]).iter().map(answers).max(), Some(per_round));
    }
}

#[test]
fn a_dense_row_of_anchors_does_not_hide_those_that_rule_out_the_mirror_image() {
    for per_round in [3, 4, 6] {
        let mut hall =
            Hall::with_plan(64, per_round, |n| [f64::from(n % 32) * 1.5, f64::from(n / 32) * 28.0, 2.0]);
        for spot in [[20.0, 6.0], [35.0, 23.0], [10.0, 4.0]] {
            for round in hall.rounds(80, spot).split_off(50) {
                let has_row =
                    |y| round.ranges.iter().any(|call| call.1.is_ok() && hall.places[&call.0][1] == y);
                assert!(has_row(0.0) && has_row(28.0), "{spot:?}: {round:?}");
            }
        }
    }
}

#[test]
fn a_tag_that_moves_to_another_cluster_takes_up_its_anchors() {
    let mut hall = Hall::with_plan(40, 6, |n| [f64::from(n / 20 * 20 + n % 5), f64::from(n % 20 / 5), 2.0]);
    hall.rounds(50, [2.0, 6.0]);
    for round in hall.rounds(40, [22.0, 6.0]).split_off(19) {
        assert!(round.ranges.iter().filter(|call| hall.places[&call.0][0] >= 20.0).count() >= 3, "{round:?}");
    }
}
