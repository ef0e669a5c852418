//! Passes over a table that has a float32 for each sum of rows.
//!
//! They only add, multiply and compare, entry by entry. So every instruction set gives the same bits.

use crate::base::simd::{Cpu, Lanes, MAX_LANES, with_lanes};

/// The entries for 2^m points. A short table is padded to whole vectors.
pub fn length(m: u32) -> usize {
    MAX_LANES.max(1 << m)
}

/// A vector of the entries x ^ `row`, for the x from `at` on.
#[inline(always)]
fn partners<L: Lanes>(v: L, table: &[f32], at: usize, row: usize) -> L::F {
    let lanes = v.xor(v.iota(), v.int((row % L::N) as i32));
    let unordered = v.fload(table, (at ^ row) / L::N * L::N);
    bytemuck::cast(v.permute(bytemuck::cast(unordered), lanes))
}

/// `sums[x] += weight * terms[x ^ row]`
pub fn add_shifted(cpu: Cpu, sums: &mut [f32], weight: f32, terms: &[f32], row: usize) {
    #[inline(always)]
    fn pass<L: Lanes>(v: L, sums: &mut [f32], weight: f32, terms: &[f32], row: usize) {
        for (index, sum) in sums.chunks_exact_mut(L::N).enumerate() {
            let term = v.fmul(v.float(weight), partners(v, terms, index * L::N, row));
            v.fstore(sum, 0, v.fadd(v.fload(sum, 0), term));
        }
    }
    with_lanes!(cpu, |v| pass(v, sums, weight, terms, row));
}

/// `table[x] += weight * table[x ^ row]`, for all x at once.
pub fn add_own_shift(cpu: Cpu, table: &mut [f32], weight: f32, row: usize) {
    #[inline(always)]
    fn pass<L: Lanes>(v: L, table: &mut [f32], weight: f32, row: usize) {
        let (weight, stride) = (v.float(weight), row / L::N * L::N);
        // A vector and its partner are changed together, so only those without the stride's top bit are visited.
        let top_bit = stride.checked_ilog2().map_or(table.len(), |bit| 1 << bit);
        let mut at = 0;
        while at < table.len() {
            let other = at ^ stride;
            let of_this = v.fadd(v.fload(table, at), v.fmul(weight, partners(v, table, at, row)));
            let of_other = v.fadd(v.fload(table, other), v.fmul(weight, partners(v, table, other, row)));
            v.fstore(table, at, of_this);
            v.fstore(table, other, of_other);
            at += L::N;
            at += at & top_bit;
        }
    }
    with_lanes!(cpu, |v| pass(v, table, weight, row));
}

/// Adds `weight` times each entry to its score.
pub fn add_multiple(cpu: Cpu, scores: &mut [f32], weight: f32, table: &[f32]) {
    with_lanes!(cpu, |_v| scores.iter_mut().zip(table).for_each(|(score, entry)| *score += weight * entry));
}

/// The table of the first half of the points, for which a sum's top bit no longer counts.
pub fn fold(cpu: Cpu, table: &[f32], folded: &mut [f32]) {
    let (low, high) = table.split_at(folded.len());
    with_lanes!(cpu, |_v| folded.iter_mut().zip(low.iter().zip(high)).for_each(|(sum, (low, high))| *sum = low + high));
}

/// The first index of the least score. No score is negative, so they order as their bits do.
pub fn least(cpu: Cpu, scores: &[f32]) -> usize {
    const BLOCK: usize = 256;
    #[inline(always)]
    fn pass(bits: &[i32]) -> usize {
        let mut best = (i32::MAX, 0);
        for (index, block) in bits.chunks(BLOCK).enumerate() {
            best = best.min((block.iter().fold(i32::MAX, |least, &score| least.min(score)), index * BLOCK));
        }
        best.1 + bits[best.1..].iter().position(|&score| score == best.0).unwrap_or(0)
    }
    with_lanes!(cpu, |_v| pass(bytemuck::cast_slice(scores)))
}
