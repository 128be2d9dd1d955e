//! A first path: the better of two tracks, one run forwards and one backwards.
//!
//! A track is wrong for a while after a bad start or a jump, but the one that comes from the other side is not.

use super::Round;
use crate::site::Site;
use crate::track::{Scratch, Step, Track};

/// The log-likelihood that it costs to change between tracks that are far apart.
const JUMP_COST: f64 = 10.0;
/// Two positions are far apart beyond this many standard deviations.
const FAR_DEVIATIONS: f64 = 4.0;
/// What a change must gain in any case, so that the path does not flit between two tracks that agree.
const SWITCH_COST: f64 = 1.0;

/// A position for each round, with `restarted` set where the tag jumps. Nothing if the tag never has a fix.
pub fn path(site: &Site, rounds: &[Round]) -> Option<Vec<Step>> {
    let forward = follow(site, rounds.iter().copied())?;
    let mut backward =
        follow(site, rounds.iter().rev().map(|round| Round { time_s: -round.time_s, ..*round }))?;
    backward.reverse();
    let tracks = [forward, backward];

    // Whether the tag jumps if it follows one track up to a round, and then the same or the other.
    let jumps = |from: usize, to: usize, round: usize| {
        let broken = from != to || tracks[to][round - to].restarted;
        broken && far_apart(&tracks[from][round - 1], &tracks[to][round])
    };
    // Viterbi's algorithm.
    let mut costs = [0.0; 2];
    let mut origins = Vec::with_capacity(rounds.len());
    for (index, round) in rounds.iter().enumerate() {
        let choices = [0, 1].map(|to| {
            let via = [0, 1]
                .map(|from| costs[from] + if index > 0 && jumps(from, to, index) { JUMP_COST } else { 0.0 });
            let from = if via[1 - to] + SWITCH_COST < via[to] { 1 - to } else { to };
            let spheres =
                round.ranges.iter().filter_map(|range| site.sphere(range.anchor.0, range.distance_m));
            (from, via[from] + spheres.map(|sphere| sphere.cost(&tracks[to][index].position)).sum::<f64>())
        });
        origins.push(choices.map(|(from, _)| from));
        costs = choices.map(|(_, cost)| cost);
    }
    let mut to = usize::from(costs[1] < costs[0]);
    let mut path = tracks[0].clone();
    for (index, origin) in origins.iter().enumerate().rev() {
        let from = origin[to];
        path[index] = Step { restarted: index > 0 && jumps(from, to, index), ..tracks[to][index] };
        to = from;
    }
    Some(path)
}

fn far_apart(a: &Step, b: &Step) -> bool {
    let variance = a.passing + a.lasting + b.passing + b.lasting;
    (a.position - b.position).xy().norm_squared() > FAR_DEVIATIONS * FAR_DEVIATIONS * variance
}

/// Runs a track. A round without a fix takes the next one, or else the last.
fn follow<'a>(site: &Site, rounds: impl ExactSizeIterator<Item = Round<'a>>) -> Option<Vec<Step>> {
    let (mut track, mut scratch) = (Track::default(), Scratch::default());
    let count = rounds.len();
    let mut steps = Vec::with_capacity(count);
    for (index, round) in rounds.enumerate() {
        if let Some(step) = track.update(site, round.time_s, round.ranges, &mut scratch) {
            steps.resize(index + 1, step);
        }
    }
    steps.resize(count, *steps.last()?);
    Some(steps)
}
