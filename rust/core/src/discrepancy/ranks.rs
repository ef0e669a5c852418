//! A point set in ranks, the form that every engine searches.
//!
//! A corner is one rank per axis, and holds the points whose ranks are all at most its own. It
//! stands for two boxes with those points: the smallest closed one and the largest open one.

use super::side::Side;
use super::sort::{Item, distribute, sort};
use crate::Result;
use crate::base::simd::MAX_LANES;
use crate::base::source::Source;
use crate::base::team::Team;

/// Coordinates read at a time.
const CHUNK: usize = 1 << 12;

/// Multiples of one over this are ranked by counting instead of sorting.
const LEVELS: usize = 1 << 14;

/// One axis of a ranked set.
pub struct Axis {
    /// The rank of each live point, then padding for vector loads.
    ranks: Vec<i32>,
    /// The distinct coordinates below 1 in rising order, then 1.
    levels: Vec<f64>,
    /// For the grid discrepancy: where the grid cell of each rank ends.
    cell_ends: Option<Vec<f64>>,
}

impl Axis {
    pub fn ranks(&self) -> &[i32] {
        &self.ranks[..self.ranks.len() - MAX_LANES]
    }

    /// [`Self::ranks`], and one vector more.
    pub fn padded_ranks(&self) -> &[i32] {
        &self.ranks
    }

    /// The number of ranks.
    pub fn size(&self) -> usize {
        self.levels.len() - 1
    }

    /// An open box that ends here is empty.
    pub fn smallest(&self) -> f64 {
        self.levels[0]
    }

    /// Where the box of each rank ends.
    #[inline]
    pub fn ends(&self, side: Side) -> &[f64] {
        match (side, &self.cell_ends) {
            (Side::Open, _) => &self.levels[1..],
            (Side::Closed, Some(ends)) => ends,
            (Side::Closed, None) => &self.levels[..self.size()],
        }
    }

    /// The live points by rising rank.
    pub fn order(&self, team: &Team) -> Result<Order> {
        let ranks = self.ranks();
        let mut points = vec![0; ranks.len()];
        let starts = distribute(team, ranks.len(), self.size(), |i| ranks[i] as usize, |to, i| points[to] = i as u32)?;
        Ok(Order { starts, points })
    }
}

/// The points of rank r are `points[starts[r]..starts[r + 1]]`.
pub struct Order {
    pub starts: Vec<u32>,
    pub points: Vec<u32>,
}

impl Order {
    #[inline(always)]
    pub fn at(&self, rank: usize) -> &[u32] {
        &self.points[self.starts[rank] as usize..self.starts[rank + 1] as usize]
    }
}

pub struct Ranked {
    /// All points.
    pub n: usize,
    /// Those with no coordinate equal to 1. The others lie in no box, and are not listed.
    pub live: usize,
    pub axes: Vec<Axis>,
}

impl Ranked {
    /// Ranks `source`. With `grid = Some(m)`, boxes may end only at multiples of 2^-m.
    pub fn new(source: &impl Source, grid: Option<u32>, team: &Team) -> Result<Self> {
        let (n, s) = source.shape();
        let mut axes = team.try_map(0..s, |axis| {
            let reader = Reader { source, axis, cells: grid.map(|m| (1u64 << m) as f64), team };
            let (mut ranks, mut levels) = match reader.rank_by_counting()? {
                Some(ranked) => ranked,
                None => reader.rank_by_sorting()?,
            };
            let has_one = levels.last() == Some(&1.0);
            if !has_one {
                levels.push(1.0);
            }
            ranks.resize(n + MAX_LANES, 0);
            let cell_ends =
                reader.cells.map(|cells| levels[..levels.len() - 1].iter().map(|x| x + 1.0 / cells).collect());
            Ok((Axis { ranks, levels, cell_ends }, has_one))
        })?;

        let mut live = n;
        if axes.iter().any(|(_, has_one)| *has_one) {
            let mut kept = vec![true; n];
            for (axis, _) in &axes {
                team.count_to(n, |i| kept[i] &= (axis.ranks[i] as usize) < axis.size())?;
            }
            for (axis, _) in &mut axes {
                live = 0;
                team.count_to(n, |i| {
                    axis.ranks[live] = axis.ranks[i];
                    live += usize::from(kept[i]);
                })?;
                axis.ranks.truncate(live + MAX_LANES);
            }
        }
        Ok(Self { n, live, axes: axes.into_iter().map(|(axis, _)| axis).collect() })
    }

    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    /// The coordinates of the box at the given ranks.
    pub fn corner(&self, side: Side, ranks: impl IntoIterator<Item = usize>) -> Vec<f64> {
        self.axes.iter().zip(ranks).map(|(axis, rank)| axis.ends(side)[rank]).collect()
    }
}

/// Ranks one axis. Both methods return each point's rank and the distinct coordinates.
struct Reader<'a, S> {
    source: &'a S,
    axis: usize,
    /// Coordinates are rounded down to multiples of one over this.
    cells: Option<f64>,
    team: &'a Team<'a>,
}

impl<S: Source> Reader<'_, S> {
    /// Hands the axis to `take` in chunks, for as long as it returns true.
    fn read(&self, mut take: impl FnMut(&[f64]) -> bool) -> Result<bool> {
        let n = self.source.shape().0;
        let mut buffer = vec![0.0; CHUNK.min(n)];
        for start in (0..n).step_by(CHUNK) {
            self.team.check()?;
            let chunk = &mut buffer[..CHUNK.min(n - start)];
            self.source.read_checked(self.axis, start, chunk)?;
            if let Some(cells) = self.cells {
                chunk.iter_mut().for_each(|x| *x = (*x * cells) as i64 as f64 / cells);
            }
            if !take(chunk) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn rank_by_counting(&self) -> Result<Option<(Vec<i32>, Vec<f64>)>> {
        let n = self.source.shape().0;
        if n < LEVELS / 16 {
            return Ok(None);
        }
        let mut ranks = Vec::with_capacity(n + MAX_LANES);
        let on_grid = self.read(|chunk| {
            // Adding 2^52 rounds to an integer and leaves it in the low bits.
            const ROUNDER: f64 = (1u64 << 52) as f64;
            let mut whole = true;
            ranks.extend(chunk.iter().map(|x| {
                let rounded = x * LEVELS as f64 + ROUNDER;
                whole &= rounded - ROUNDER == x * LEVELS as f64;
                rounded.to_bits() as i32
            }));
            whole
        })?;
        if !on_grid {
            return Ok(None);
        }
        let mut rank_of = vec![0; LEVELS + 1];
        self.team.count_to(n, |i| rank_of[ranks[i] as usize] = 1)?;
        let mut levels = Vec::new();
        for (level, rank) in rank_of.iter_mut().enumerate().filter(|(_, seen)| **seen == 1) {
            *rank = levels.len() as i32;
            levels.push(level as f64 / LEVELS as f64);
        }
        self.team.count_to(n, |i| ranks[i] = rank_of[ranks[i] as usize])?;
        Ok(Some((ranks, levels)))
    }

    fn rank_by_sorting(&self) -> Result<(Vec<i32>, Vec<f64>)> {
        let n = self.source.shape().0;
        let mut items: Vec<Item> = Vec::with_capacity(n);
        self.read(|chunk| {
            items.extend(chunk.iter().map(|x| x.to_bits()).zip(items.len() as u32..));
            true
        })?;
        sort(self.team, &mut items)?;
        let mut ranks = vec![0; n + MAX_LANES];
        let mut levels = Vec::with_capacity(n + 1);
        self.team.count_to(n, |i| {
            let (bits, point) = items[i];
            if i == 0 || bits != items[i - 1].0 {
                levels.push(f64::from_bits(bits));
            }
            ranks[point as usize] = levels.len() as i32 - 1;
        })?;
        Ok((ranks, levels))
    }
}
