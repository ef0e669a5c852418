//! A small region of a union with deep shifts as a node of the sweep, which then finishes it.
//!
//! Slot 0 of an axis is all that lies below the region. A slot for each offset of each interval follows.
//! Some slots may have no point, which does no harm: their boxes are boxes too.

use super::region::Region;
use super::set::Set;
use super::walk::{Batch, Walk, Window};
use crate::base::team::Team;
use crate::discrepancy::ranks::{Axis, Ranked};
use crate::discrepancy::side::Side;
use crate::discrepancy::sweep::{Node, PerAxis, scratch_bytes};
use crate::{Error, Result};

/// The most undecided points that a node of the sweep can count.
pub const MOST_UNDECIDED: usize = 1 << 30;

/// The points that some but not all boxes of a region hold, by axis.
pub struct Leaf<'a> {
    set: &'a Set,
    region: Region,
    /// By slot.
    singles: Vec<Vec<i32>>,
    /// The slots of the entangled points, and how many points there is room for.
    columns: Vec<Vec<i32>>,
    room: usize,
}

impl<'a> Leaf<'a> {
    /// Walks through the region along each axis. It fails if the region has too many points, or more than
    /// `room` of them are entangled.
    pub fn gather(set: &'a Set, region: Region, room: usize, walk: &mut Walk, team: &Team) -> Result<Self> {
        if undecided(set, &region) > MOST_UNDECIDED {
            return Err(too_many());
        }
        let singles = region.axes().map(|j| vec![0; slots_along(set, &region, j)]).collect();
        let mut leaf = Self { set, region, singles, columns: vec![Vec::new(); region.dimension], room };
        // A point is taken by the first axis on which it is not below the region.
        let mut window = Window { region, swept: 0, shifts: [0; _], batch: set.size, lists_all: true };
        for j in region.axes() {
            window.swept = j;
            walk.seek(team.resources.cpu, set, j, region.lo[j]);
            walk.go(set, &window, region.intervals(j), team, |batch| leaf.add_batch(&window, batch))?;
            leaf.add_lines(&window)?;
            window.region.hi[j] = region.lo[j];
        }
        Ok(leaf)
    }

    /// The slot on axis `j` of a lattice's point that lies `past` the region's start, as in a [`Batch`].
    #[inline(always)]
    fn slot(&self, j: usize, past: usize, lattice: usize) -> usize {
        let axis = &self.set.axes[j];
        past.checked_sub(1).map_or(0, |before| 1 + before * axis.offsets.len() + axis.grades[lattice] as usize)
    }

    fn add_batch(&mut self, window: &Window, batch: &Batch) -> Result<()> {
        let (region, j) = (self.region, window.swept);
        let past = batch.interval + 1 - region.lo[j];
        for i in 0..batch.listed {
            let lattice = self.set.axes[j].order[batch.column(region.dimension - 1)[i] as usize] as usize;
            let mut slots = PerAxis::default();
            slots[j] = self.slot(j, past, lattice);
            for (row, k) in region.others(j).enumerate() {
                slots[k] = self.slot(k, batch.column(row)[i] as usize, lattice);
            }
            self.add(j, &slots, 1)?;
        }
        Ok(())
    }

    /// The first walk has met the points of a long line that are not below the region on axis 0.
    fn add_lines(&mut self, window: &Window) -> Result<()> {
        let (set, region, j) = (self.set, self.region, window.swept);
        let (first_constant, copies) = if set.has_long_lines() { (1, region.lo[0]) } else { (0, set.size) };
        for &(_, lattice) in set.axes[j].lines(region.intervals(j)) {
            if (first_constant..region.dimension).all(|k| set.first_interval(lattice, k) < window.region.hi[k]) {
                let mut slots = PerAxis::default();
                for (k, slot) in slots[..region.dimension].iter_mut().enumerate().skip(first_constant) {
                    let past = (set.first_interval(lattice, k) + 1).saturating_sub(region.lo[k]);
                    *slot = self.slot(k, past, lattice);
                }
                self.add(j, &slots, copies)?;
            }
        }
        Ok(())
    }

    /// Adds copies of a point that is at slot 0 on the axes before `first`.
    #[inline(always)]
    fn add(&mut self, first: usize, slots: &PerAxis<usize>, copies: usize) -> Result<()> {
        if slots[first + 1..].iter().all(|&slot| slot == 0) {
            self.singles[first][slots[first]] += copies as i32;
            return Ok(());
        }
        if self.columns[0].len() + copies > self.room {
            return Err(too_many());
        }
        for (column, &slot) in self.columns.iter_mut().zip(slots) {
            column.extend(std::iter::repeat_n(slot as i32, copies));
        }
        Ok(())
    }

    /// The node, above `inside` points, and the ends of its slots.
    pub fn into_node(self, inside: u64) -> (Ranked, Node) {
        let axes = self.region.axes().map(|j| self.axis(j)).collect();
        (Ranked { n: self.set.n, live: self.set.n, axes }, Node::of_points(inside, &self.singles, &self.columns))
    }

    fn axis(&self, j: usize) -> Axis {
        let (set, intervals) = (self.set, self.region.intervals(j));
        let below = set.end(Side::Closed, j, intervals.start);
        let mut levels = Vec::with_capacity(self.singles[j].len() + 1);
        levels.push(below);
        for interval in intervals.clone() {
            let start = set.start(interval);
            levels.extend(set.axes[j].offsets.iter().map(|offset| start + offset));
        }
        let reached = levels[1..].iter().map(|level| level + set.reach);
        let cell_ends = (set.reach > 0.0).then(|| [below].into_iter().chain(reached).collect());
        levels.push(set.end(Side::Open, j, intervals.end));
        Axis::bare(levels, cell_ends)
    }
}

fn too_many() -> Error {
    Error::TooLarge("a region has too many points to list".into())
}

/// At least the points that some but not all boxes of a region hold.
fn undecided(set: &Set, region: &Region) -> usize {
    let load = |j: usize| region.width(j) + set.axes[j].lines(region.intervals(j)).len();
    set.size * region.axes().map(load).sum::<usize>()
}

/// The memory of a leaf as it is gathered, copied into a node and swept.
pub fn bytes(set: &Set, region: &Region, room: usize) -> f64 {
    let (s, points) = (region.dimension, undecided(set, region).min(room));
    (40 * slots(set, region) + 16 * s * points) as f64 + scratch_bytes(points, s)
}

/// The slots of a region on axis `j`.
fn slots_along(set: &Set, region: &Region, j: usize) -> usize {
    1 + region.width(j) * set.axes[j].offsets.len()
}

pub fn slots(set: &Set, region: &Region) -> usize {
    region.axes().map(|j| slots_along(set, region, j)).sum()
}
