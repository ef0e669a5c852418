//! A cell of corners, with the points that some but not all of its boxes hold.
//!
//! A *slot* of an axis is a run of ranks that hold the same points of the cell. Its closed box ends at
//! the run's first rank and its open box at the last, since those beat the others. A point undecided on
//! one axis is only a weight on a slot. A point undecided on several is *entangled*, and is listed.

use crate::Result;
use crate::base::simd::{Lanes, MAX_LANES, with_lanes};
use crate::base::team::{STRIDE, Team};
use crate::discrepancy::ranks::Ranked;
use crate::discrepancy::side::Side;

/// A mesh has at least 2^s vertices, so the sweep takes no more axes than this.
pub const MAX_AXES: usize = 7;

pub type PerAxis<T> = [T; MAX_AXES];

/// The corners from the ranks `lo` to the ranks `hi`.
#[derive(Clone, Copy, Default)]
pub struct Span {
    pub lo: PerAxis<u32>,
    pub hi: PerAxis<u32>,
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
    pub inside: i32,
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
fn reserve<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) {
    if buffer.len() < length {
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

    /// Becomes the part of `parent`, or of the whole set, within `span`.
    pub fn build(&mut self, ranked: &Ranked, parent: Option<&Self>, span: &Span, team: &Team) -> Result<()> {
        let s = ranked.dimension();
        let (mut first, mut sources): (PerAxis<usize>, PerAxis<&[i32]>) = Default::default();
        let mut slots = 0;
        for j in 0..s {
            let slot =
                |rank: u32| parent.map_or(rank as usize, |node| node.ranks(j).partition_point(|&r| r <= rank) - 1);
            first[j] = slot(span.lo[j]);
            (self.last[j], self.starts[j]) = (slot(span.hi[j]) - first[j], slots);
            slots += self.last[j] + 2;
            sources[j] = parent.map_or(ranked.axes[j].padded_ranks(), |node| &node.columns[j * node.stride..]);
        }
        reserve(&mut self.ranks, slots);
        reserve(&mut self.singles, slots);
        (self.dimension, self.inside, self.undecided) = (s, parent.map_or(0, |node| node.inside), 0);
        for j in 0..s {
            team.check()?;
            let (ranks, singles) = (&mut self.ranks[self.starts[j]..], &mut self.singles[self.starts[j]..]);
            let (ranks, singles) = (&mut ranks[..self.last[j] + 2], &mut singles[..=self.last[j]]);
            if let Some(parent) = parent {
                ranks.copy_from_slice(&parent.ranks(j)[first[j]..][..ranks.len()]);
                singles.copy_from_slice(&parent.singles(j)[first[j]..][..singles.len()]);
                self.inside += parent.singles(j)[..=first[j]].iter().sum::<i32>();
                singles[0] = 0;
            } else {
                ranks.iter_mut().zip(span.lo[j]..).for_each(|(slot, rank)| *slot = rank);
                singles.fill(0);
            }
            (ranks[0], ranks[self.last[j] + 1]) = (span.lo[j], span.hi[j] + 1);
        }
        let count = parent.map_or(ranked.live, |node| node.entangled);
        with_lanes!(team.resources.cpu, |v| self.sift(v, &sources[..s], &first, count, team))?;
        for j in 0..s {
            let singles: i32 = self.singles(j).iter().sum();
            self.entering[j] += singles as usize;
            self.undecided += singles;
        }
        Ok(())
    }

    /// Sorts `count` points into outside, inside, single and entangled. `first` is the node's first
    /// slot in their numbering.
    #[inline(always)]
    fn sift<L: Lanes>(
        &mut self,
        v: L,
        sources: &[&[i32]],
        first: &PerAxis<usize>,
        count: usize,
        team: &Team,
    ) -> Result<()> {
        const CHUNK: usize = 256;
        self.stride = count + MAX_LANES;
        reserve(&mut self.columns, self.stride * sources.len());
        let (zero, one, mut kept) = (v.int(0), v.int(1), 0);
        let (mut held, mut entering, mut places) = ([zero; MAX_AXES], [zero; MAX_AXES], [0; CHUNK + MAX_LANES]);
        let mut inside = zero;
        for start in (0..count).step_by(CHUNK) {
            if start % STRIDE == STRIDE - CHUNK {
                team.check()?;
            }
            let mut singles = 0;
            for at in (start..count.min(start + CHUNK)).step_by(L::N) {
                let (mut alive, mut axes, mut place) = (v.leading(count - at), zero, zero);
                for (j, (held, source)) in held.iter_mut().zip(sources).enumerate() {
                    *held = v.max(v.sub(v.load(source, at), v.int(first[j] as i32)), zero);
                    let undecided = v.gt(*held, zero);
                    alive = v.without(alive, v.gt(*held, v.int(self.last[j] as i32)));
                    axes = v.tally(axes, undecided);
                    place = v.add(place, v.keep(undecided, v.add(*held, v.int(self.starts[j] as i32))));
                }
                let (single, entangled) = (v.and(alive, v.eq(axes, one)), v.and(alive, v.gt(axes, one)));
                inside = v.tally(inside, v.and(alive, v.eq(axes, zero)));
                v.store(&mut places, singles, v.compress(single, place));
                singles += v.count(single);
                for (j, (&held, entering)) in held.iter().zip(&mut entering).take(sources.len()).enumerate() {
                    v.store(&mut self.columns, j * self.stride + kept, v.compress(entangled, held));
                    *entering = v.tally(*entering, v.and(entangled, v.gt(held, zero)));
                }
                kept += v.count(entangled);
            }
            places[..singles].iter().for_each(|&place| self.singles[place as usize] += 1);
        }
        for (total, &entering) in self.entering.iter_mut().zip(&entering).take(sources.len()) {
            *total = v.sum(entering) as usize;
        }
        (self.entangled, self.undecided) = (kept, kept as i32);
        self.inside += v.sum(inside);
        Ok(())
    }

    /// Joins each slot at which no point enters to the one before it, on axes where that `pays`
    /// for so many points and slots.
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
