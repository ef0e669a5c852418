//! The worst box of a union on one axis.
//!
//! But for the lines, every interval has the same points. Each line takes a point from every interval, so from one
//! interval to the next the count falls behind the volume, until a line makes up for it. A worst closed box thus ends
//! soon after 0 or a line, and a worst open box shortly before a line or 1.

use super::set::Set;
use crate::discrepancy::exact::Witness;
use crate::discrepancy::incumbent::Incumbent;
use crate::discrepancy::side::Side;

/// A box's end: an interval, and the grade of an offset in it.
type End = (usize, usize);

struct Counts<'a> {
    set: &'a Set,
    /// For each grade, and past the last: the lattices of lower grades that are no lines.
    below: Vec<usize>,
    /// In rising order.
    lines: Vec<End>,
}

impl<'a> Counts<'a> {
    fn new(set: &'a Set) -> Self {
        let axis = &set.axes[0];
        let end = |&(interval, lattice): &(usize, usize)| (interval, axis.grades[lattice] as usize);
        let mut lines: Vec<End> = axis.lines(0..set.size).iter().map(end).collect();
        lines.sort_unstable();
        let mut below = vec![0; axis.offsets.len() + 1];
        axis.grades.iter().for_each(|&grade| below[grade as usize + 1] += 1);
        lines.iter().for_each(|&(_, grade)| below[grade + 1] -= 1);
        (1..below.len()).for_each(|grade| below[grade] += below[grade - 1]);
        Self { set, below, lines }
    }

    /// A coarse grid has several intervals in a cell, and no lines.
    fn witness(&self, side: Side, (interval, grade): End) -> Witness {
        let set = self.set;
        let is_closed = side == Side::Closed;
        let first_outside = grade + usize::from(is_closed);
        let of_lattices = interval * (set.size - self.lines.len()) + self.below[first_outside] * set.unit;
        let of_lines = set.size * self.lines.partition_point(|&line| line < (interval, first_outside));
        let end = set.start(interval) + set.axes[0].offsets[grade] + if is_closed { set.reach } else { 0.0 };
        Witness { side, count: (of_lattices + of_lines) as u64, corner: vec![end] }
    }

    /// For each grade: the best among it and the later ones for a closed box, or the earlier ones for an open box.
    fn best_grades(&self, side: Side) -> Vec<usize> {
        let offsets = &self.set.axes[0].offsets;
        // This is exact: it is at most 2^m, and a multiple of 2^(2m - 53).
        let score = |grade: usize| {
            let count = self.below[grade + usize::from(side == Side::Closed)] * self.set.unit;
            side.sign() * (count as f64 - self.set.n as f64 * offsets[grade])
        };
        let mut best: Vec<usize> = (0..offsets.len()).collect();
        for step in 1..best.len() {
            let (grade, seen) = match side {
                Side::Closed => (best.len() - 1 - step, best.len() - step),
                Side::Open => (step, step - 1),
            };
            if score(best[seen]) > score(grade) {
                best[grade] = best[seen];
            }
        }
        best
    }
}

pub fn worst_box(set: &Set) -> Witness {
    let counts = Counts::new(set);
    let best = Incumbent::new(set.n, set.first_witness());
    let [closed, open] = Side::BOTH.map(|side| counts.best_grades(side));
    let (best_closed, best_open) = (closed[0], open[open.len() - 1]);
    best.offer(counts.witness(Side::Closed, (0, best_closed)));
    best.offer(counts.witness(Side::Open, (0, best_open)));
    if !counts.lines.is_empty() {
        best.offer(counts.witness(Side::Open, (set.size - 1, best_open)));
    }
    for &(interval, grade) in &counts.lines {
        best.offer(counts.witness(Side::Closed, (interval, closed[grade])));
        best.offer(counts.witness(Side::Open, (interval, open[grade])));
        if interval + 1 < set.size {
            best.offer(counts.witness(Side::Closed, (interval + 1, best_closed)));
        }
        if interval > 0 {
            best.offer(counts.witness(Side::Open, (interval - 1, best_open)));
        }
    }
    best.witness()
}
