//! New points on the midpoints of strata, beside any fixed ones.
//!
//! An axis has n strata. New points take those that the fixed ones leave empty. Each such stratum that no new
//! point takes is held by a *ghost*, a point of no weight, so that a swap with it moves a point there.
//!
//! Any axes with [levels](super::levels) come after these real ones.

use super::levels::{Axis, Tally};
use super::tuning;
use crate::base::simd::MAX_LANES;
use crate::base::source::{Source, Table};
use crate::search::descent::kernel::Kernel;

#[derive(Clone)]
pub struct Hypercube {
    /// The fixed points come first, then the new ones up to n, and then the ghosts.
    pub given: usize,
    pub n: usize,
    /// A column for each axis, measured from the centre, and the weight of each point. Both are padded.
    pub columns: Vec<Vec<f32>>,
    pub weights: Vec<f32>,
    /// For each axis: the new points and ghosts by rising coordinate, and the stratum of each.
    pub movers: Vec<Vec<u32>>,
    strata: Vec<Vec<u32>>,
    pub levels: Tally,
    /// The axes that are not frozen.
    pub free_axes: Vec<usize>,
}

impl Hypercube {
    /// On each real axis the new points are in the order of `start`, and evenly spread over the open strata.
    pub fn new(n: usize, fixed: &Table, start: &[Vec<f32>], levels: Tally) -> Self {
        let (given, s) = fixed.shape();
        let new = n - given;
        let free_axes = (0..s).filter(|&j| j < start.len() || !levels.axes[j - start.len()].is_frozen).collect();
        let (columns, movers, strata) = Default::default();
        let mut set = Self { given, n, columns, weights: vec![1.0; n], movers, strata, levels, free_axes };
        set.weights.resize(n.next_multiple_of(MAX_LANES), 0.0);
        for (j, start) in start.iter().enumerate() {
            let old = || fixed.values.iter().skip(j).step_by(s).copied();
            let strata = open_strata(old(), n, new);
            let mut order: Vec<u32> = (0..new as u32).collect();
            order.sort_by(|&a, &b| start[a as usize].total_cmp(&start[b as usize]));

            let mut movers = vec![u32::MAX; strata.len()];
            for (rank, point) in order.into_iter().enumerate() {
                movers[(2 * rank + 1) * strata.len() / (2 * new)] = given as u32 + point;
            }
            let ghosts = movers.iter_mut().filter(|mover| **mover == u32::MAX);
            ghosts.zip(n as u32..).for_each(|(mover, ghost)| *mover = ghost);

            let mut column: Vec<f32> = old().map(|x| (x - 0.5) as f32).collect();
            column.resize((given + strata.len()).next_multiple_of(MAX_LANES), 0.0);
            for (&mover, &stratum) in movers.iter().zip(&strata) {
                column[mover as usize] = (midpoint(stratum, n) - 0.5) as f32;
            }
            set.columns.push(column);
            set.movers.push(movers);
            set.strata.push(strata);
        }
        for axis in &set.levels.axes {
            let mut column: Vec<f32> = positions(axis, n).map(|x| (x - 0.5) as f32).collect();
            column.resize(set.weights.len(), 0.0);
            set.columns.push(column);
            set.movers.push((given as u32..n as u32).collect());
        }
        set
    }

    pub fn dimension(&self) -> usize {
        self.columns.len()
    }

    #[inline(always)]
    pub fn real_axes(&self) -> usize {
        self.strata.len()
    }

    /// The kernel's terms for an axis, if its levels have no order.
    #[inline(always)]
    pub fn unordered(&self, axis: usize, kernel: impl Kernel) -> Option<[f32; 2]> {
        let axis = &self.levels.axes[axis.checked_sub(self.real_axes())?];
        (!axis.is_ordered).then(|| kernel.unordered(axis.positions.len(), self.dimension()))
    }

    /// How the tally counts an axis with levels, and two points on it.
    #[inline(always)]
    fn in_the_tally(&self, axis: usize, points: [usize; 2]) -> Option<(usize, [usize; 2])> {
        let axis = axis.checked_sub(self.real_axes())?;
        Some((axis, points.map(|point| point + self.levels.axes[axis].codes.len() - self.n)))
    }

    /// Whether two points may swap: their levels must stay as even as they are.
    #[inline(always)]
    pub fn allows(&self, axis: usize, points: [usize; 2]) -> bool {
        self.in_the_tally(axis, points).is_none_or(|(axis, runs)| self.levels.allows(axis, runs))
    }

    /// Exchanges the coordinates of the movers at two ranks of an axis.
    #[inline(always)]
    pub fn swap(&mut self, axis: usize, ranks: [usize; 2]) {
        let [a, b] = ranks.map(|rank| self.movers[axis][rank] as usize);
        if let Some((axis, runs)) = self.in_the_tally(axis, [a, b]) {
            self.levels.swap(axis, runs);
        }
        self.columns[axis].swap(a, b);
        self.movers[axis].swap(ranks[0], ranks[1]);
    }

    /// The new points, row after row.
    pub fn rows(&self) -> Vec<f64> {
        let s = self.dimension();
        let mut rows = vec![0.0; (self.n - self.given) * s];
        for (j, (movers, strata)) in self.movers.iter().zip(&self.strata).enumerate() {
            for (&mover, &stratum) in movers.iter().zip(strata).filter(|(mover, _)| (**mover as usize) < self.n) {
                rows[(mover as usize - self.given) * s + j] = midpoint(stratum, self.n);
            }
        }
        for (j, axis) in (self.real_axes()..).zip(&self.levels.axes) {
            rows.chunks_mut(s).zip(positions(axis, self.n - self.given)).for_each(|(row, x)| row[j] = x);
        }
        rows
    }
}

/// The positions of the last runs on an axis.
fn positions(axis: &Axis, last: usize) -> impl Iterator<Item = f64> {
    axis.codes[axis.codes.len() - last..].iter().map(|&code| axis.positions[code as usize])
}

fn midpoint(stratum: u32, n: usize) -> f64 {
    (f64::from(stratum) + 0.5) / n as f64
}

/// The strata that `new` points may take, in rising order: the empty ones. A long stretch that is crowded on
/// this axis may still have room on the others, so it offers as many as its share of the new points.
fn open_strata(old: impl Iterator<Item = f64>, n: usize, new: usize) -> Vec<u32> {
    let mut counts = vec![0usize; n];
    old.for_each(|x| counts[((x * n as f64) as usize).min(n - 1)] += 1);
    let spacing = n / new;
    let mut open = Vec::new();
    let mut first = 0;
    for stretch in counts.chunk_by(|a, b| (*a == 0) == (*b == 0)) {
        let strata = first as u32..(first + stretch.len()) as u32;
        if stretch[0] == 0 {
            open.extend(strata);
        } else if tuning::is_crowded_stretch(stretch.len(), stretch.iter().sum(), n, new) {
            open.extend(strata.skip(spacing / 2).step_by(spacing));
        }
        first += stretch.len();
    }
    open
}
