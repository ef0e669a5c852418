//! Polynomial lattices, component by component.

use super::mass::{self, Mass, Weights};
use super::scores::{self, Estimates, Scores};
use crate::Result;
use crate::base::memory;
use crate::base::team::Team;
use crate::unions::gf2::Ring;

/// This many scores are worked out one by one in about the time of one transform.
const MOST_FINALISTS: usize = 24;

/// Scores that differ by this share are tied, and the least residue wins. Rounding then decides nothing.
const TIED: f64 = 1e-13;

/// The estimates are made again if the best score lies below their ceiling by more than this factor.
const LOOSE: f64 = 8.0;

/// Of the powers that may have the least score: the first few by their residues, and whether those are all.
fn finalists(estimates: &Estimates, powers: &[u32]) -> (Vec<usize>, bool) {
    let least = estimates.scores.iter().copied().fold(f64::INFINITY, f64::min);
    let reach = least + 2.0 * estimates.error + TIED * least.abs();
    let mut found: Vec<u32> = (0..powers.len() as u32).filter(|&b| estimates.scores[b as usize] <= reach).collect();
    let are_all = found.len() <= MOST_FINALISTS;
    if !are_all {
        found.select_nth_unstable_by_key(MOST_FINALISTS, |&b| powers[b as usize]);
        found.truncate(MOST_FINALISTS);
    }
    found.sort_unstable_by_key(|&b| powers[b as usize]);
    let lowest = estimates.scores.iter().position(|&score| score == least);
    (found.into_iter().map(|b| b as usize).chain(lowest.filter(|_| !are_all)).collect(), are_all)
}

fn best_component(scores: &Scores, mass: &Mass, team: &Team) -> Result<u64> {
    let values = scores.in_logarithms(|sum| mass.at(sum), team)?;
    let mut ceiling = f64::INFINITY;
    loop {
        let estimates =
            if ceiling.is_finite() { scores.below(ceiling, &values, team)? } else { scores.quick(&values, team)? };
        let (finalists, are_all) = finalists(&estimates, &scores.powers);
        if let [only] = finalists[..] {
            return Ok(scores.powers[only].into());
        }
        let exact = team.try_map(&finalists, |&b| Ok(scores.exact(&values, b)))?;
        let least = exact.iter().copied().fold(f64::INFINITY, f64::min);
        let is_precise = estimates.error <= TIED * least || ceiling <= LOOSE * least;
        if are_all || is_precise || least == 0.0 {
            let winner = exact.iter().position(|&score| score <= least * (1.0 + TIED)).unwrap_or(0);
            return Ok(finalists.get(winner).map_or(1, |&b| scores.powers[b].into()));
        }
        ceiling = (2.0 * least).min(ceiling / 2.0);
    }
}

/// Hands each component to `found` in turn, and returns the merit.
pub fn construct(field: Ring, weights: &Weights, found: impl Fn(u64), team: &Team) -> Result<f64> {
    let m = field.degree();
    // The tables' working space is free while the scores need theirs.
    let bytes = Mass::bytes(m, weights) + (scores::BYTES - 24.0) * f64::from(m).exp2();
    memory::require(bytes, "the search", "lower m, or use fewer order weights")?;
    let scores = Scores::new(field, weights.alpha, team)?;
    let mut mass = Mass::new(m, weights)?;
    for axis in 0..weights.product.len() {
        team.check()?;
        let component = if axis == 0 { 1 } else { best_component(&scores, &mass, team)? };
        found(component);
        mass.add_axis(&mass::rows_of(field, component), team)?;
    }
    Ok(mass.merit)
}
