//! A cell of corners, with the points that some but not all of its boxes hold.
//!
//! A *slot* of an axis is a run of ranks that hold the same points of the cell. Its closed box ends at
//! the run's first rank and its open box at the last, since those beat the others. A point undecided on
//! one axis is only a weight on a slot. A point undecided on several is *entangled*, and is listed.

use std::sync::Mutex;

use super::sieve::Sieve;
pub use super::sieve::{MAX_AXES, PerAxis};
use crate::Result;
use crate::base::simd::{MAX_LANES, with_lanes};
use crate::base::team::{STRIDE, Team};
use crate::discrepancy::cell::Cell;
use crate::discrepancy::ranks::Ranked;
use crate::discrepancy::side::Side;

/// The corners from the ranks `lo` to the ranks `hi`.
#[derive(Clone, Copy, Default)]
pub struct Span {
    pub lo: PerAxis<u32>,
    pub hi: PerAxis<u32>,
}

impl Span {
    pub fn of(cell: &Cell) -> Self {
        let mut span = Self::default();
        span.lo[..cell.lo.len()].copy_from_slice(&cell.lo);
        span.hi[..cell.hi.len()].copy_from_slice(&cell.hi);
        span
    }
}

#[derive(Default)]
pub struct Node {
    pub dimension: usize,
    /// By axis: its last slot, and where its slots start in `ranks` and `singles`.
    pub last: PerAxis<usize>,
    starts: PerAxis<usize>,
    /// Each slot's first rank, and after each axis the rank past its end.
    ranks: Vec<u32>,
    /// By slot: the points that enter there and are undecided on that axis alone.
    singles: Vec<i32>,
    /// The slots at which the entangled points enter, a column for each axis.
    columns: Vec<i32>,
    stride: usize,
    pub entangled: usize,
    /// The points in every box, and those in some but not all.
    pub inside: u64,
    pub undecided: i32,
    /// By axis: the points undecided on it.
    pub entering: PerAxis<usize>,
}

/// Where the boxes of an axis's slots end, on one side.
#[derive(Clone, Copy)]
pub struct Ends<'a> {
    ranks: &'a [u32],
    ends: &'a [f64],
    past: usize,
}

impl Ends<'_> {
    #[inline(always)]
    pub fn at(&self, slot: usize) -> f64 {
        self.ends[self.ranks[slot] as usize - self.past]
    }
}

/// Makes room without touching memory that may never be used.
pub fn reserve<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) {
    if buffer.len() < length {
        // The old one goes first, so that the two never take memory together.
        *buffer = Vec::new();
        *buffer = vec![T::default(); length];
    }
}

impl Node {
    #[inline(always)]
    pub fn ranks(&self, j: usize) -> &[u32] {
        &self.ranks[self.starts[j]..][..self.last[j] + 2]
    }

    #[inline(always)]
    pub fn singles(&self, j: usize) -> &[i32] {
        &self.singles[self.starts[j]..][..=self.last[j]]
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> &[i32] {
        &self.columns[j * self.stride..][..self.entangled]
    }

    #[inline(always)]
    pub fn ends<'a>(&'a self, ranked: &'a Ranked, side: Side, j: usize) -> Ends<'a> {
        let past = usize::from(side == Side::Open);
        Ends { ranks: &self.ranks[self.starts[j] + past..], ends: ranked.axes[j].ends(side), past }
    }

    /// n times the volume of the lowest and of the highest box.
    pub fn volumes(&self, ranked: &Ranked, side: Side) -> (f64, f64) {
        (0..self.dimension).fold((ranked.n as f64, ranked.n as f64), |(least, most), j| {
            let ends = self.ends(ranked, side, j);
            (least * ends.at(0), most * ends.at(self.last[j]))
        })
    }

    /// A node with a slot for each rank. It takes the singles and the entangled points' slots by axis,
    /// and serves only as a parent.
    pub fn of_points(inside: u64, singles: &[Vec<i32>], columns: &[Vec<i32>]) -> Self {
        let entangled = columns[0].len();
        let stride = entangled + MAX_LANES;
        let mut node = Self { dimension: singles.len(), inside, entangled, stride, ..Self::default() };
        for (j, (singles, column)) in singles.iter().zip(columns).enumerate() {
            node.last[j] = singles.len() - 1;
            node.starts[j] = node.ranks.len();
            node.ranks.extend(0..singles.len() as u32 + 1);
            node.singles.extend_from_slice(singles);
            node.singles.push(0);
            node.columns.extend_from_slice(column);
            node.columns.extend([0; MAX_LANES]);
        }
        node
    }

    /// The memory that [`Self::build`] may add to this node's.
    pub fn growth(&self, ranked: &Ranked, parent: Option<&Self>, span: &Span) -> usize {
        let s = ranked.dimension();
        let slots = |j: usize| ((span.hi[j] - span.lo[j]) as usize).min(parent.map_or(usize::MAX, |node| node.last[j]));
        let slots: usize = (0..s).map(slots).sum();
        let words = s * parent.map_or(ranked.live, |node| node.entangled);
        4 * words.saturating_sub(self.columns.len()) + 8 * slots.saturating_sub(self.ranks.len())
    }

    /// Becomes the part of `parent`, or of the whole set, within `span`.
    pub fn build(&mut self, ranked: &Ranked, parent: Option<&Self>, span: &Span, team: &Team) -> Result<()> {
        let s = ranked.dimension();
        let mut sieve = Sieve { dimension: s, ..Sieve::default() };
        let mut slots = 0;
        for j in 0..s {
            let slot =
                |rank: u32| parent.map_or(rank as usize, |node| node.ranks(j).partition_point(|&r| r <= rank) - 1);
            sieve.first[j] = slot(span.lo[j]);
            self.last[j] = slot(span.hi[j]) - sieve.first[j];
            self.starts[j] = slots;
            slots += self.last[j] + 2;
            sieve.sources[j] = parent.map_or(ranked.axes[j].padded_ranks(), |node| &node.columns[j * node.stride..]);
        }
        sieve.last = self.last;
        sieve.starts = self.starts;
        reserve(&mut self.ranks, slots);
        reserve(&mut self.singles, slots);
        self.dimension = s;
        self.inside = parent.map_or(0, |node| node.inside);
        for j in 0..s {
            team.check()?;
            self.inherit_slots(j, parent, sieve.first[j], span, team)?;
        }
        self.sift(&sieve, parent.map_or(ranked.live, |node| node.entangled), team)?;
        self.undecided = self.entangled as i32;
        for j in 0..s {
            let singles: i32 = self.singles(j).iter().sum();
            self.entering[j] += singles as usize;
            self.undecided += singles;
        }
        Ok(())
    }

    /// Takes the slots of axis `j` from the parent's slot `first` on, with their singles.
    fn inherit_slots(&mut self, j: usize, parent: Option<&Self>, first: usize, span: &Span, team: &Team) -> Result<()> {
        let last = self.last[j];
        let ranks = &mut self.ranks[self.starts[j]..][..last + 2];
        let singles = &mut self.singles[self.starts[j]..][..last + 1];
        let blocks = ranks.chunks_mut(8 * STRIDE).zip(singles.chunks_mut(8 * STRIDE));
        team.try_for_each((first..).step_by(8 * STRIDE).zip(blocks), |(start, (ranks, singles))| {
            if let Some(parent) = parent {
                ranks.copy_from_slice(&parent.ranks(j)[start..][..ranks.len()]);
                singles.copy_from_slice(&parent.singles(j)[start..][..singles.len()]);
            } else {
                ranks.iter_mut().zip(start as u32..).for_each(|(slot, rank)| *slot = rank);
                singles.fill(0);
            }
            Ok(())
        })?;
        self.inside += parent.map_or(0, |node| node.singles(j)[..=first].iter().sum::<i32>() as u64);
        singles[0] = 0;
        ranks[0] = span.lo[j];
        ranks[last + 1] = span.hi[j] + 1;
        Ok(())
    }

    /// Sorts `count` points into outside, inside, single and entangled. Each thread takes a run of them, and
    /// has a stretch of each column to itself. The gaps are closed afterwards.
    fn sift(&mut self, sieve: &Sieve, count: usize, team: &Team) -> Result<()> {
        let s = self.dimension;
        let length = count.div_ceil(team.resources.workers).max(STRIDE);
        let runs = count.div_ceil(length).max(1);
        self.stride = count + runs * MAX_LANES;
        reserve(&mut self.columns, self.stride * s);
        let mut columns = self.columns.chunks_mut(self.stride).map(|column| column.chunks_mut(length + MAX_LANES));
        let mut stretches: PerAxis<_> = std::array::from_fn(|j| columns.next().filter(|_| j < s));
        let jobs = (0..runs).map(|run| {
            let columns =
                stretches.each_mut().map(|column| column.as_mut().and_then(Iterator::next).unwrap_or_default());
            (run * length..count.min((run + 1) * length), columns)
        });
        let singles = Mutex::new(self.singles.as_mut_slice());
        let sifted = team.try_map(jobs, |(points, columns)| {
            with_lanes!(team.resources.cpu, |v| sieve.sift(v, points, columns, &singles, team))
        })?;

        self.entangled = 0;
        self.entering = [0; _];
        for (run, found) in sifted.iter().enumerate() {
            for (j, column) in self.columns.chunks_mut(self.stride).take(s).enumerate() {
                if run > 0 {
                    let start = run * (length + MAX_LANES);
                    column.copy_within(start..start + found.entangled, self.entangled);
                }
                self.entering[j] += found.entering[j];
            }
            self.entangled += found.entangled;
            self.inside += found.inside;
        }
        Ok(())
    }

    /// Joins each slot at which no point enters to the one before it, on axes where that `pays`
    /// for the given numbers of points and slots.
    /// Besides saving work, this flattens plateaus of boxes that rounding could not tell apart.
    pub fn merge_slots(&mut self, pays: fn(usize, usize) -> bool, moves: &mut Vec<i32>, team: &Team) -> Result<()> {
        for j in (0..self.dimension).filter(|&j| pays(self.entering[j], self.last[j])).collect::<Vec<_>>() {
            let column = &mut self.columns[j * self.stride..][..self.entangled];
            let (ranks, singles) = (&mut self.ranks[self.starts[j]..], &mut self.singles[self.starts[j]..]);
            moves.clear();
            moves.extend_from_slice(&singles[..=self.last[j]]);
            team.count_to(column.len(), |i| moves[column[i] as usize] = 1)?;
            let mut next = 1;
            team.count_to(self.last[j], |i| {
                (ranks[next], singles[next]) = (ranks[i + 1], singles[i + 1]);
                next += usize::from(moves[i + 1] > 0);
                moves[i + 1] = next as i32 - 1;
            })?;
            (ranks[next], moves[0]) = (ranks[self.last[j] + 1], 0);
            team.count_to(column.len(), |i| column[i] = moves[column[i] as usize])?;
            self.last[j] = next - 1;
        }
        Ok(())
    }
}
