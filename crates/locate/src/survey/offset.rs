//! Solves a network for an offset that all its distances share, where the distances show one.

use super::network::{Edge, Network};

/// The chance that a survey with only Gaussian noise is given an offset.
const FALSE_ALARM: f64 = 0.01;
const MOST_STEPS: usize = 20;

/// The best fit, with an offset only if that fits better than chance would.
pub fn solve(count: usize, edges: Vec<Edge>) -> Network {
    let plain = Network::solve(count, edges.clone(), 0.0);
    let lengths = edges.iter().map(|edge| edge.distance_m);
    let (shortest_m, longest_m) =
        (lengths.clone().fold(f64::MAX, f64::min), lengths.fold(f64::MIN, f64::max));
    // Under an offset far greater than the site the distances have no shape to start from.
    let large_m = shortest_m - (longest_m - shortest_m) / 2.0;
    let from_large = (large_m > 0.0).then(|| Network::solve(count, edges.clone(), large_m));
    let first_fits = [Some(plain.clone()), from_large].into_iter().flatten().filter_map(with_offset);
    // Baselines that seemed wrong may fit once the offset is known.
    let fits = first_fits.filter_map(|fit| with_offset(Network::solve(count, edges.clone(), fit.offset_m)));
    let best = fits
        .filter(|fit| fit.used().count() >= plain.used().count())
        .min_by(|a, b| a.misfit().total_cmp(&b.misfit()));
    let is_significant = |fit: &Network| {
        let mut without = Network { offset_m: 0.0, solves_offset: false, ..fit.clone() };
        without.fit_afresh();
        fit.offset_m.abs() >= 0.01
            && (fit.misfit() / without.misfit()).powf(fit.redundancy() as f64 / 2.0) < FALSE_ALARM
    };
    best.filter(is_significant).unwrap_or(plain)
}

/// Nothing, if no baseline would be left to check the offset.
fn with_offset(mut network: Network) -> Option<Network> {
    network.solves_offset = true;
    if network.redundancy() == 0 {
        return None;
    }
    for _ in 0..MOST_STEPS {
        let step_m =
            network.used().map(|edge| network.residual(edge)).sum::<f64>() / network.offset_information().0;
        network.offset_m += step_m;
        network.descend();
        if step_m.abs() < 1e-4 {
            network.turn_into_frame();
            return Some(network);
        }
    }
    None
}
