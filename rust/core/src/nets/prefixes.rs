//! An order of a net's points in which each prefix of 2^k is good.
//!
//! A half of the net is the indices orthogonal to some sum of rows r, and its dual gains the frequencies with that
//! sum. So the best half has the r of least mass. Folding the table along r gives that of the half, and so on.

use super::mass::Mass;
use crate::Result;
use crate::base::team::Team;

/// Masses that differ by this share are tied, so that rounding decides nothing.
const TIED: f64 = 1e-9;

/// A basis of the indices below 2^m. Its first k vectors span the first 2^k points.
pub fn basis(m: u32, mass: &Mass, team: &Team) -> Result<Vec<u64>> {
    let mut table: Vec<f64> = (0..1 << m).map(|sum| mass.at(sum)).collect();
    let mut open: Vec<u64> = (0..m).map(|bit| 1 << bit).collect();
    let mut last_first = Vec::new();
    while !open.is_empty() {
        team.check()?;
        let least = table[1..].iter().copied().fold(f64::INFINITY, f64::min);
        let sum = 1 + table[1..].iter().position(|&mass| mass <= least * (1.0 + TIED)).unwrap_or(0);
        // The vector at the sum's top bit leaves the half. Added to the others at its bits, it brings them in.
        let top = sum.ilog2() as usize;
        let leaving = open.remove(top);
        (0..top).filter(|bit| (sum >> bit) & 1 == 1).for_each(|bit| open[bit] ^= leaving);
        last_first.push(leaving);
        let with_top_bit_clear = |index: usize| (index >> top << (top + 1)) | (index & ((1 << top) - 1));
        table = (0..table.len() / 2).map(with_top_bit_clear).map(|index| table[index] + table[index ^ sum]).collect();
    }
    last_first.reverse();
    Ok(last_first)
}
