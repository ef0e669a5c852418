//! The corners of the last three axes of a node, once the faces before them are chosen.
//!
//! Each lane takes a *run* of faces on the first of the three, with the points of one end of the run and
//! the volume of the other. A run that this does not rule out is divided. The second axis goes up row by
//! row as the points enter, and each point changes the counts from its own column of the third on. Only
//! those are scored, since a face that no point supports can move and do better.

use super::meshed::MeshedNode;
use super::node::PerAxis;
use super::tuning;
use crate::Result;
use crate::base::simd::{Buffer, Lanes, MAX_LANES};
use crate::discrepancy::side::Side;

/// Some faces of a box, and the points that they leave undecided.
#[derive(Clone, Copy)]
pub struct Partial {
    pub side: Side,
    /// The faces before this axis are chosen.
    pub axis: usize,
    /// The chosen slots, and on later axes the lowest that may be.
    pub slots: PerAxis<usize>,
    /// n times the chosen ends.
    pub product: f64,
    /// The points that are in the box whatever the later faces, and how many others are listed.
    pub count: i32,
    pub listed: usize,
}

/// The slots of the listed points on the three axes, and their weights, by rising row.
pub type List<'a> = [&'a [i32]; 4];

/// Scratch space.
#[derive(Default)]
pub struct Solid {
    /// By slot: how far the end of a row and of a column lie past the first, and the end of a row.
    lengths: [Vec<f32>; 2],
    ends: Vec<f32>,
    /// The first and last slot of the runs to come.
    runs: Vec<(usize, usize)>,
    /// By column: the counts, negative for open boxes. By row: its slot, and its best scores.
    counts: Buffer,
    rows: Vec<usize>,
    bests: Buffer,
}

impl Solid {
    pub fn prepare(&mut self, meshed: &MeshedNode, side: Side) {
        let (node, s) = (meshed.node, meshed.node.dimension);
        for (j, lengths) in (s - 2..).zip(&mut self.lengths) {
            let ends = node.ends(meshed.ranked, side, j);
            lengths.clear();
            lengths.extend((0..node.last[j] + 1).map(|slot| (ends.at(slot) - ends.at(0)) as f32));
        }
        let ends = node.ends(meshed.ranked, side, s - 2);
        self.ends.clear();
        self.ends.extend((0..node.last[s - 2] + 1).map(|slot| ends.at(slot) as f32));
        self.counts.grow((node.last[s - 1] + 1) * MAX_LANES);
    }

    /// Offers the best boxes that complete `partial`.
    #[inline(always)]
    pub fn finish<L: Lanes>(&mut self, v: L, meshed: &MeshedNode, partial: &Partial, list: List) -> Result<()> {
        let (&Partial { side, axis: j, .. }, node) = (partial, meshed.node);
        let ends = [0, 1, 2].map(|k| node.ends(meshed.ranked, side, j + k));
        let area = ends[1].at(0) * ends[2].at(0);
        let base = side.sign() * ((node.inside + partial.count as u64) as f64 - partial.product * ends[0].at(0) * area);
        let volume = partial.product * (ends[0].at(node.last[j]) - ends[0].at(partial.slots[j]));
        self.runs.clear();
        self.divide((partial.slots[j], node.last[j]), tuning::runs(volume, meshed.incumbent.floor(), L::N));
        while !self.runs.is_empty() {
            // Spare lanes repeat a run.
            let (taken, mut runs) = (self.runs.len().min(L::N), [(0, 0); MAX_LANES]);
            let (mut counted, mut products, mut offsets) = ([0; MAX_LANES], [0.0; MAX_LANES], [0.0; MAX_LANES]);
            for i in 0..L::N {
                runs[i] = self.runs[self.runs.len() - 1 - i.min(taken - 1)];
                let (held, measured) = if side == Side::Open { runs[i] } else { (runs[i].1, runs[i].0) };
                let (end, product) = (ends[0].at(measured), -side.sign() * partial.product);
                (counted[i], products[i]) = (held as i32, (product * end) as f32);
                offsets[i] = (product * (end - ends[0].at(0)) * area) as f32;
            }
            self.runs.truncate(self.runs.len() - taken);
            let lanes = (v.load(&counted, 0), v.fload(&products, 0), v.fload(&offsets, 0));
            let tops = self.score(v, partial, list, lanes, ends[2].at(0) as f32);

            let needed = meshed.incumbent.floor() - base;
            let close = v.bits(v.and(v.fgt(tops, v.float(meshed.below(needed))), v.leading(taken)));
            if close == 0 {
                continue;
            }
            let tops: &[f32] = bytemuck::cast_slice(std::slice::from_ref(&tops));
            let (single, wide): (Vec<_>, Vec<_>) =
                (0..taken).filter(|i| close >> i & 1 == 1).partition(|&i| runs[i].0 == runs[i].1);
            let needed = single.iter().fold(needed, |needed, &i| needed.max(f64::from(tops[i]) - meshed.margin));
            for &i in single.iter().filter(|&&i| tops[i] > meshed.below(needed)) {
                for (&row, bests) in self.rows.iter().zip(self.bests.get::<f32>().chunks_exact(L::N)) {
                    if bests[i] > meshed.below(needed) {
                        offer_row(meshed, partial, list, (runs[i].0, row), base + needed - meshed.margin)?;
                    }
                }
            }
            for &i in wide.iter().rev().filter(|&&i| tops[i] > meshed.below(needed)) {
                self.divide(runs[i], tuning::parts(wide.len(), L::N));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn divide(&mut self, (first, last): (usize, usize), parts: usize) {
        let (slots, mut start) = (last + 1 - first, first);
        let parts = parts.min(slots);
        let (width, wider) = (slots as u32 / parts as u32, slots as u32 % parts as u32);
        for part in 0..parts as u32 {
            let end = start + (width + u32::from(part < wider)) as usize;
            self.runs.push((start, end - 1));
            start = end;
        }
    }

    /// The best score of each lane, from the lowest corner. A lane has the slot up to which it counts,
    /// and with the sign of the score its product of ends and its volume at the first row and column.
    /// Amid the points of one row a score comes out too low, which does no harm.
    #[inline(always)]
    fn score<L: Lanes>(
        &mut self,
        v: L,
        partial: &Partial,
        list: List,
        lanes: (L::I, L::F, L::F),
        first_end: f32,
    ) -> L::F {
        let ((counted, products, offsets), [faces, rows, columns, weights]) = (lanes, list);
        let (open, first_row, first) =
            (partial.side == Side::Open, partial.slots[partial.axis + 1], partial.slots[partial.axis + 2]);
        let (lengths, zero) = (&self.lengths[1][first..], v.int(0));
        let counts = &mut self.counts.get_mut::<L::I>()[..lengths.len()];
        let column = |i: usize| (columns[i] as usize).saturating_sub(first);
        let weight = |i: usize| if open { -weights[i] } else { weights[i] };
        counts.fill(zero);
        let mut low = 0;
        while low < rows.len() && rows[low] as usize <= first_row {
            let count = &mut counts[column(low)];
            *count = v.add(*count, v.select(v.gt(v.int(faces[low]), counted), zero, v.int(weight(low))));
            low += 1;
        }
        let mut sum = zero;
        for count in counts.iter_mut() {
            sum = v.add(sum, *count);
            *count = sum;
        }

        self.rows.clear();
        self.bests.grow((rows.len() + 1) * L::N);
        let (mut tops, bests) = (v.float(f32::MIN), self.bests.get_mut::<L::F>());
        // An open row is scored before its point enters, and a closed one after. One row has no point.
        for (k, best) in (low..rows.len() + 1).zip(bests) {
            let (row, from, entering) = match if open { k } else { k.wrapping_sub(1) } {
                i if i == rows.len() => (self.ends.len() - 1, 0, zero),
                _ if k == low && !open => (first_row, 0, zero),
                i => {
                    let entering = v.select(v.gt(v.int(faces[i]), counted), zero, v.int(weight(i)));
                    (rows[i] as usize - usize::from(open), column(i), entering)
                }
            };
            // Two maxima take turns, so that neither waits for the other.
            let (slope, mut pair) = (v.fmul(products, v.float(self.ends[row])), (v.float(f32::MIN), v.float(f32::MIN)));
            for (count, &length) in counts[from..].iter_mut().zip(&lengths[from..]) {
                let score = v.fma(slope, v.float(length), v.to_float(*count));
                (*count, pair) = (v.add(*count, entering), (pair.1, v.fmax(pair.0, score)));
            }
            let rest = v.fma(products, v.float(self.lengths[0][row] * first_end), offsets);
            *best = v.fadd(v.fadd(v.fmax(pair.0, pair.1), v.to_float(if open { zero } else { entering })), rest);
            tops = v.fmax(tops, *best);
            self.rows.push(row);
        }
        tops
    }
}

/// Offers the boxes of one face and row that score `least` in f64.
fn offer_row(
    meshed: &MeshedNode,
    partial: &Partial,
    list: List,
    (face, row): (usize, usize),
    least: f64,
) -> Result<()> {
    let (&Partial { side, axis: j, mut slots, mut count, .. }, node) = (partial, meshed.node);
    let ends = [0, 1, 2].map(|k| node.ends(meshed.ranked, side, j + k));
    let ([faces, rows, columns, weights], mut entering) = (list, vec![0; node.last[j + 2] + 1]);
    for i in 0..rows.partition_point(|&slot| slot as usize <= row) {
        entering[columns[i] as usize] += weights[i] * i32::from(faces[i] as usize <= face);
    }
    let product = partial.product * ends[0].at(face) * ends[1].at(row);
    for (column, entering) in entering.into_iter().enumerate() {
        count += entering;
        let score = side.sign() * ((node.inside + count as u64) as f64 - product * ends[2].at(column));
        if score >= least && column >= partial.slots[j + 2] {
            slots[j..j + 3].copy_from_slice(&[face, row, column]);
            meshed.offer(side, &slots, count)?;
        }
    }
    Ok(())
}
