//! What each candidate for a row would add to the loss.
//!
//! The first 2^k points read only the low k bits of a row. So folding a table again and again scores all sizes, for
//! twice the work of one.

use super::goal::Goal;
use super::matrix::Recurrence;
use super::table;
use crate::base::simd::Cpu;
use crate::unions::gf2::sums;

pub struct Scores<'a> {
    goal: &'a Goal,
    cpu: Cpu,
    /// The bits that all candidates have in the kept columns. A candidate's index is its other bits.
    kept_bits: usize,
    /// A table for each size. That of the whole net is the last.
    by_size: Vec<Vec<f32>>,
    /// Working space of the same lengths.
    spare: Vec<Vec<f32>>,
}

impl<'a> Scores<'a> {
    pub fn new(goal: &'a Goal, cpu: Cpu) -> Self {
        let by_size: Vec<_> = goal.sizes.clone().map(|k| vec![0.0; 1 << (k - goal.kept_columns)]).collect();
        Self { goal, cpu, kept_bits: 0, spare: by_size.clone(), by_size }
    }

    /// Begins with the candidates for the place of an `old` row.
    pub fn begin(&mut self, old: u32) {
        self.kept_bits = old as usize % (1 << self.goal.kept_columns);
        self.by_size.iter_mut().for_each(|scores| scores.fill(0.0));
    }

    /// Adds a table by the sum of rows, with a weight for each size.
    pub fn add(&mut self, table: &[f32], weights: &[f32]) {
        let mut table = &table[..1 << self.goal.m()];
        let mut spare = self.spare.iter_mut().rev();
        if let Some(gathered) = spare.next().filter(|_| self.goal.kept_columns > 0) {
            let of_candidates = table[self.kept_bits..].iter().step_by(1 << self.goal.kept_columns);
            gathered.iter_mut().zip(of_candidates).for_each(|(to, entry)| *to = *entry);
            table = gathered;
        }
        for (scores, &weight) in self.by_size.iter_mut().zip(weights).rev() {
            table::add_multiple(self.cpu, scores, weight, table);
            let Some(folded) = spare.next() else { break };
            table::fold(self.cpu, table, folded);
            table = folded;
        }
    }

    /// Keeps the axis stratified, at the first size that has a stratum for each value of the digits so far.
    pub fn rule_out_sums_of(&mut self, earlier: &[u32]) {
        let (digits, first) = (earlier.len() as u32 + 1, *self.goal.sizes.start());
        let (k, kept) = (digits.max(first), self.goal.kept_columns);
        if digits <= kept || k > self.goal.m() {
            return;
        }
        let scores = &mut self.by_size[(k - first) as usize];
        for sum in sums(0, earlier).filter(|sum| sum % (1 << kept) == self.kept_bits) {
            scores[(sum % (1 << k)) >> kept] = f32::INFINITY;
        }
    }

    pub fn rule_out_all_but(&mut self, recurrence: Recurrence) {
        let (m, kept) = (self.goal.m(), self.goal.kept_columns);
        if recurrence.free_bits() >= m {
            return;
        }
        let last = self.by_size.len() - 1;
        let (scores, allowed) = (&mut self.by_size[last], &mut self.spare[last]);
        allowed.fill(f32::INFINITY);
        let basis: Vec<u32> = (kept..recurrence.free_bits()).map(|bit| recurrence.complete(1 << bit)).collect();
        for row in sums(recurrence.complete(self.kept_bits as u32), &basis) {
            let index = (row % (1 << m)) >> kept;
            allowed[index] = scores[index];
        }
        std::mem::swap(scores, allowed);
    }

    /// The low m bits of the best row over all sizes, once the `skipped` best are passed over.
    pub fn best(&mut self, skipped: usize) -> u32 {
        let last = self.by_size.len() - 1;
        for size in 0..last {
            let (smaller, larger) = self.by_size.split_at_mut(size + 1);
            let smaller = &smaller[size];
            larger[0].chunks_mut(smaller.len()).for_each(|half| table::add_multiple(self.cpu, half, 1.0, smaller));
        }
        let totals = &mut self.by_size[last];
        let mut best = table::least(self.cpu, totals);
        for _ in 0..skipped {
            totals[best] = f32::INFINITY;
            let next = table::least(self.cpu, totals);
            if totals[next].is_finite() {
                best = next;
            }
        }
        (best << self.goal.kept_columns | self.kept_bits) as u32
    }
}
