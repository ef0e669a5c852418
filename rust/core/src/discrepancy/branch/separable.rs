//! Finishing a node with no entangled point, exactly.
//!
//! The count is then a sum over axes, and of two partial corners with equal counts only the better
//! volume matters. Dynamic programming over counts thus crosses in polynomial time a plateau of
//! tied boxes, which a bound with a rounding margin would have to visit one by one.

use std::collections::HashMap;

use crate::Result;
use crate::discrepancy::exact::{Dyadic, Witness};
use crate::discrepancy::queue::Worker;
use crate::discrepancy::side::Side;

/// A position for one face: the points it adds, and its coordinate.
pub type Choice = (u64, f64);

/// Offers the best boxes that take one of `choices[j]` on each axis j, beyond `inside` points.
/// Choices rise, so ties go to the lexicographically first corner.
pub fn finish(side: Side, inside: u64, choices: &[Vec<Choice>], n: usize, worker: &Worker) -> Result<()> {
    let mut states = vec![(inside, Dyadic::integer(1), n as f64)];
    // For each axis and state: the state before it, and the coordinate taken.
    let mut trail: Vec<Vec<(usize, f64)>> = Vec::new();
    for choices in choices {
        let mut best: HashMap<u64, ((usize, usize), Dyadic)> = HashMap::new();
        for (from, (count, volume, _)) in states.iter().enumerate() {
            worker.team.check()?;
            for (pick, &(more, end)) in choices.iter().enumerate() {
                let volume = volume.clone().times(end);
                let wins = |(_, known): &(_, Dyadic)| match side {
                    Side::Closed => volume.compare(known).is_lt(),
                    Side::Open => volume.compare(known).is_gt(),
                };
                if best.get(&(count + more)).is_none_or(wins) {
                    best.insert(count + more, ((from, pick), volume));
                }
            }
        }
        let mut next: Vec<_> = best.into_iter().collect();
        next.sort_unstable_by_key(|(_, (origin, _))| *origin);
        trail.push(next.iter().map(|&(_, ((from, pick), _))| (from, choices[pick].1)).collect());
        states = next
            .into_iter()
            .map(|(count, ((from, pick), volume))| (count, volume, states[from].2 * choices[pick].1))
            .collect();
    }
    for (mut state, &(count, _, expected)) in states.iter().enumerate() {
        if side.sign() * (count as f64 - expected) >= worker.queue.incumbent.floor() {
            worker.team.check()?;
            let mut corner = vec![0.0; trail.len()];
            for (end, steps) in corner.iter_mut().zip(&trail).rev() {
                (state, *end) = steps[state];
            }
            worker.queue.incumbent.offer(Witness { side, count, corner });
        }
    }
    Ok(())
}
