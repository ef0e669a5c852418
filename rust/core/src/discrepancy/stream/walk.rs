//! All lattices stepping along one axis together, at one XOR for each other coordinate.

use std::ops::Range;

use super::region::Region;
use super::set::{BLOCK, Set};
use crate::Result;
use crate::base::simd::{Buffer, Cpu, Lanes, MAX_LANES, with_lanes};
use crate::base::team::Team;
use crate::discrepancy::sweep::PerAxis;

/// Lattices that go through a run of intervals together, while their values are in the nearest cache.
const CHUNK: usize = 512;

/// Which points a walk reports: those that are below `hi` on all axes but the swept one.
#[derive(Clone, Copy)]
pub struct Window {
    pub region: Region,
    pub swept: usize,
    /// By axis: the positions that a vertex may have lie 2 to this many intervals apart.
    pub shifts: PerAxis<u32>,
    /// The most lattices in a batch: a power of two, and at least [`BLOCK`].
    pub batch: usize,
    /// Whether to list singles too, and the lattice of each point.
    pub lists_all: bool,
}

/// The points of some lattices in one interval.
pub struct Batch<'a> {
    pub interval: usize,
    /// The index of its first lattice in the axis's order.
    pub first: usize,
    /// How many are below `lo` on all other axes, unless those are listed.
    pub singles: i32,
    pub listed: usize,
    columns: &'a Columns,
}

/// Each column has room for one vector more.
type Columns = PerAxis<[i32; CHUNK + MAX_LANES]>;

impl Batch<'_> {
    /// For each listed point, on the `row`-th of the other axes: 0 if it is below `lo`, and otherwise one
    /// more than the whole positions that it lies past `lo`. After those axes comes its lattice's index in the order.
    /// Rubbish follows.
    #[inline(always)]
    pub fn column(&self, row: usize) -> &[i32] {
        &self.columns[row]
    }
}

/// Scratch space.
pub struct Walk {
    /// Laid out like a table of the axis.
    values: Buffer,
    columns: Box<Columns>,
}

impl Default for Walk {
    fn default() -> Self {
        Self { values: Buffer::default(), columns: Box::new([[0; _]; _]) }
    }
}

impl Walk {
    /// Moves all lattices to an interval of the swept axis, and returns their other intervals.
    pub fn seek(&mut self, cpu: Cpu, set: &Set, swept: usize, interval: usize) -> &[i32] {
        let axis = &set.axes[swept];
        let first = axis.table(set.m());
        self.values.grow(first.len());
        let values = &mut self.values.get_mut::<i32>()[..first.len()];
        values.copy_from_slice(first);
        // Counting up to the interval takes these steps an odd number of times.
        let odd = interval ^ (interval >> 1);
        for table in (0..set.m()).filter(|table| odd >> table & 1 == 1).map(|table| axis.table(table)) {
            with_lanes!(cpu, |_v| values.iter_mut().zip(table).for_each(|(value, step)| *value ^= step));
        }
        values
    }

    /// Goes through `intervals`, from the first, where the walk must be. Batches come in no fixed order.
    pub fn go(
        &mut self,
        set: &Set,
        window: &Window,
        intervals: Range<usize>,
        team: &Team,
        mut visit: impl FnMut(&Batch) -> Result<()>,
    ) -> Result<()> {
        let (axis, rows) = (&set.axes[window.swept], set.dimension() - 1);
        let chunk = CHUNK.min(set.size);
        let batch = window.batch.min(chunk);
        let mut sieve = Sieve { lists_all: window.lists_all, ..Sieve::default() };
        for (row, j) in window.region.others(window.swept).enumerate() {
            sieve.origins[row] = window.region.lo[j] as i32 - (1 << window.shifts[j]);
            sieve.lasts[row] = window.region.hi[j] as i32 - 1;
            sieve.shifts[row] = window.shifts[j];
        }
        for start in (0..set.size).step_by(chunk) {
            team.check_after(intervals.len() * set.size / 8)?;
            for interval in intervals.clone() {
                let table = axis.table((interval + 1).trailing_zeros() as usize);
                for first in (start..start + chunk).step_by(batch) {
                    let words = first * rows..(first + batch) * rows;
                    let lattices =
                        Lattices { first, values: &mut self.values.get_mut()[words.clone()], steps: &table[words] };
                    let (singles, listed) = sieve.step(team.resources.cpu, rows, lattices, &mut self.columns);
                    visit(&Batch { interval, first, singles, listed, columns: &self.columns })?;
                }
            }
        }
        Ok(())
    }
}

/// A stretch of a walk's values, and of the table that takes them to the next interval.
struct Lattices<'a> {
    first: usize,
    values: &'a mut [i32],
    steps: &'a [i32],
}

/// A window, by the rows of a table.
#[derive(Default)]
struct Sieve {
    /// One position before `lo`, and the last interval before `hi`.
    origins: PerAxis<i32>,
    lasts: PerAxis<i32>,
    shifts: PerAxis<u32>,
    lists_all: bool,
}

impl Sieve {
    /// Lists the present points of some lattices, and steps on. Returns the singles and the listed.
    #[inline(never)]
    fn step(&self, cpu: Cpu, rows: usize, lattices: Lattices, columns: &mut Columns) -> (i32, usize) {
        with_lanes!(cpu, |v| match rows {
            1 => self.sift::<_, 1>(v, lattices, columns),
            2 => self.sift::<_, 2>(v, lattices, columns),
            3 => self.sift::<_, 3>(v, lattices, columns),
            4 => self.sift::<_, 4>(v, lattices, columns),
            5 => self.sift::<_, 5>(v, lattices, columns),
            _ => self.sift::<_, 6>(v, lattices, columns),
        })
    }

    #[inline(always)]
    fn sift<L: Lanes, const ROWS: usize>(&self, v: L, lattices: Lattices, columns: &mut Columns) -> (i32, usize) {
        let zero = v.int(0);
        let (mut origins, mut lasts, shifts) = ([zero; ROWS], [zero; ROWS], self.shifts);
        for row in 0..ROWS {
            origins[row] = v.int(self.origins[row]);
            lasts[row] = v.int(self.lasts[row]);
        }
        let lists_all = self.lists_all;
        let least_listed = v.int(i32::from(!lists_all));
        let (mut held, mut listed) = (zero, 0);
        let blocks = lattices.values.chunks_exact_mut(ROWS * BLOCK).zip(lattices.steps.chunks_exact(ROWS * BLOCK));
        for (first, (values, steps)) in (lattices.first..).step_by(BLOCK).zip(blocks) {
            // A block is read whole before any of it is listed. Some processors hold back every load until
            // they know where all earlier stores go, and that depends on the lengths of the lists.
            let mut lists = [[zero; ROWS]; BLOCK / 4];
            let mut masks = [v.eq(zero, zero); BLOCK / 4];
            for vector in 0..BLOCK / L::N {
                let mut is_held = v.eq(zero, zero);
                let mut furthest = zero;
                for row in 0..ROWS {
                    let at = row * BLOCK + vector * L::N;
                    let value = v.load(values, at);
                    v.store(values, at, v.xor(value, v.load(steps, at)));
                    lists[vector][row] = v.shr(v.max(v.sub(value, origins[row]), zero), shifts[row]);
                    is_held = v.without(is_held, v.gt(value, lasts[row]));
                    furthest = v.max(furthest, lists[vector][row]);
                }
                held = v.tally(held, is_held);
                masks[vector] = v.without(is_held, v.gt(least_listed, furthest));
                for list in &mut lists[vector] {
                    *list = v.compress(masks[vector], *list);
                }
            }
            for vector in 0..BLOCK / L::N {
                // The list is never longer than the lattices so far. Saying so spares the checks of bounds.
                let end = listed % CHUNK;
                for row in 0..ROWS {
                    v.store(&mut columns[row], end, lists[vector][row]);
                }
                if lists_all {
                    let indices = v.add(v.iota(), v.int((first + vector * L::N) as i32));
                    v.store(&mut columns[ROWS], end, v.compress(masks[vector], indices));
                }
                listed += v.count(masks[vector]);
            }
        }
        (v.sum(held) - listed as i32, listed)
    }
}
