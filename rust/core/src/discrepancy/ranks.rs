//! A point set in ranks, the form that every engine searches.
//!
//! A corner is one rank per axis, and holds the points whose ranks are all at most its own. It
//! stands for two boxes with those points: the smallest closed one and the largest open one.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::Relaxed};

use super::side::Side;
use super::sort::{Item, distribute, sort};
use crate::Result;
use crate::base::simd::MAX_LANES;
use crate::base::source::Source;
use crate::base::team::Team;

/// Ranks and counts are held in 32 bits.
pub const MAX_COORDINATES: usize = 1 << 30;

/// Coordinates read at a time.
const CHUNK: usize = 1 << 12;

/// Points that one job takes, or about that many.
const BLOCK: usize = 1 << 15;

/// Multiples of one over this are ranked by counting instead of sorting.
const LEVELS: usize = 1 << 14;

/// One axis of a ranked set.
#[derive(Clone)]
pub struct Axis {
    /// The rank of each live point, then padding for vector loads.
    ranks: Vec<i32>,
    /// The distinct coordinates below 1 in rising order, then 1.
    levels: Vec<f64>,
    /// For the grid discrepancy: where the grid cell of each rank ends.
    cell_ends: Option<Vec<f64>>,
    /// Whether any point's coordinate is 1.
    has_one: bool,
}

impl Axis {
    /// Ranks all points, those that are not live too.
    pub fn new(source: &dyn Source, axis: usize, grid: Option<u32>, team: &Team) -> Result<Self> {
        let reader = Reader { source, axis, cells: grid.map(|m| (1u64 << m) as f64), team };
        let (ranks, mut levels) = match reader.rank_by_counting()? {
            Some(ranked) => ranked,
            None => reader.rank_by_sorting()?,
        };
        let has_one = levels.last() == Some(&1.0);
        if !has_one {
            levels.push(1.0);
        }
        let cell_ends = reader.cells.map(|cells| levels[..levels.len() - 1].iter().map(|x| x + 1.0 / cells).collect());
        Ok(Self { ranks, levels, cell_ends, has_one })
    }

    /// An axis that lists no points, with these `levels` and, on a grid, `cell_ends`.
    pub fn bare(levels: Vec<f64>, cell_ends: Option<Vec<f64>>) -> Self {
        Self { ranks: vec![0; MAX_LANES], levels, cell_ends, has_one: false }
    }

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

    /// Whether the coordinates lie within a few steps of equally spaced ones.
    pub fn is_even(&self) -> bool {
        let steps = self.size() as f64;
        self.levels.iter().zip(0..).all(|(level, rank)| (level * steps - f64::from(rank)).abs() < 5.0)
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
    /// The points with no coordinate equal to 1. The others lie in no box, and are not listed.
    pub live: usize,
    pub axes: Vec<Axis>,
}

/// Whether all threads rank one axis after the other, instead of an axis each.
fn shares_axes(n: usize, s: usize, team: &Team) -> bool {
    n >= 2 * BLOCK && s < 4 * team.resources.workers
}

impl Ranked {
    /// The memory that ranking takes.
    pub fn bytes(n: usize, s: usize, is_on_grid: bool, team: &Team) -> f64 {
        let kept = if is_on_grid { 20 } else { 12 };
        let at_once = if shares_axes(n, s, team) { 1 } else { s.min(team.resources.workers) };
        n as f64 * (kept * s + 56 * at_once) as f64
    }

    /// Ranks `source`. With `grid = Some(m)`, boxes may end only at multiples of 2^-m.
    pub fn new(source: &dyn Source, grid: Option<u32>, team: &Team) -> Result<Self> {
        let (n, s) = source.shape();
        let (across, within) = if shares_axes(n, s, team) { (team.member(), *team) } else { (*team, team.member()) };
        let axes = across.try_map(0..s, |axis| Axis::new(source, axis, grid, &within))?;
        Self::of_axes(n, axes, team)
    }

    /// From axes that list all n points.
    pub fn of_axes(n: usize, mut axes: Vec<Axis>, team: &Team) -> Result<Self> {
        let mut live = n;
        if axes.iter().any(|axis| axis.has_one) {
            let mut kept = vec![true; n];
            for axis in &axes {
                team.count_to(n, |i| kept[i] &= (axis.ranks[i] as usize) < axis.size())?;
            }
            for axis in &mut axes {
                let ranks = &mut axis.ranks;
                live = 0;
                team.count_to(n, |i| {
                    ranks[live] = ranks[i];
                    live += usize::from(kept[i]);
                })?;
                ranks.truncate(live + MAX_LANES);
            }
        }
        Ok(Self { n, live, axes })
    }

    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    /// The coordinates of the box at the given ranks.
    pub fn corner(&self, side: Side, ranks: impl IntoIterator<Item = usize>) -> Vec<f64> {
        self.axes.iter().zip(ranks).map(|(axis, rank)| axis.ends(side)[rank]).collect()
    }
}

/// Ranks one axis. Both methods return each point's rank, padded by a vector, and the distinct coordinates.
struct Reader<'a> {
    source: &'a dyn Source,
    axis: usize,
    /// Coordinates are rounded down to multiples of one over this.
    cells: Option<f64>,
    team: &'a Team<'a>,
}

impl Reader<'_> {
    /// Hands some points' coordinates to `take` in chunks, each with its first point, while it returns true.
    fn read(&self, points: Range<usize>, mut take: impl FnMut(usize, &[f64]) -> bool) -> Result<bool> {
        let mut buffer = vec![0.0; CHUNK.min(points.len())];
        for start in points.clone().step_by(CHUNK) {
            self.team.check()?;
            let chunk = &mut buffer[..CHUNK.min(points.end - start)];
            self.source.read_checked(self.axis, start, chunk)?;
            if let Some(cells) = self.cells {
                chunk.iter_mut().for_each(|x| *x = (*x * cells) as i64 as f64 / cells);
            }
            if !take(start, chunk) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn rank_by_counting(&self) -> Result<Option<(Vec<i32>, Vec<f64>)>> {
        let n = self.source.shape().0;
        if n < LEVELS / 16 || !self.find_levels(0, &mut [0; 64])? {
            return Ok(None);
        }
        let mut ranks = vec![0; n + MAX_LANES];
        let seen: Vec<AtomicBool> = bytemuck::zeroed_vec(LEVELS + 1);
        let blocks = self.team.try_map(ranks[..n].chunks_mut(BLOCK).enumerate(), |(block, levels)| {
            let is_on_grid = self.find_levels(block * BLOCK, levels)?;
            if is_on_grid {
                // Writing only once keeps the table in every core's cache.
                let new = levels.iter().map(|&level| &seen[level as usize]).filter(|seen| !seen.load(Relaxed));
                new.for_each(|seen| seen.store(true, Relaxed));
            }
            Ok(is_on_grid)
        })?;
        if blocks.contains(&false) {
            return Ok(None);
        }
        let mut rank_of = vec![0; LEVELS + 1];
        let mut levels = Vec::new();
        for level in (0..=LEVELS).filter(|&level| seen[level].load(Relaxed)) {
            rank_of[level] = levels.len() as i32;
            levels.push(level as f64 / LEVELS as f64);
        }
        self.team.try_map(ranks[..n].chunks_mut(BLOCK), |block| {
            block.iter_mut().for_each(|level| *level = rank_of[*level as usize]);
            Ok(())
        })?;
        Ok(Some((ranks, levels)))
    }

    /// Writes [`LEVELS`] times the coordinates from point `first` on, if those are all whole numbers.
    fn find_levels(&self, first: usize, levels: &mut [i32]) -> Result<bool> {
        // Adding 2^52 rounds to an integer and leaves it in the low bits.
        const ROUNDER: f64 = (1u64 << 52) as f64;
        self.read(first..first + levels.len(), |start, chunk| {
            let mut is_whole = true;
            for (level, x) in levels[start - first..].iter_mut().zip(chunk) {
                let rounded = x * LEVELS as f64 + ROUNDER;
                is_whole &= rounded - ROUNDER == x * LEVELS as f64;
                *level = rounded.to_bits() as i32;
            }
            is_whole
        })
    }

    fn rank_by_sorting(&self) -> Result<(Vec<i32>, Vec<f64>)> {
        let n = self.source.shape().0;
        let bands = self.sorted_bands()?;
        let ranks: Vec<AtomicI32> = bytemuck::zeroed_vec(n + MAX_LANES);
        let distinct: usize = bands.iter().map(|band| band.distinct).sum();
        // There is room for the 1 at the end.
        let mut levels = vec![0.0; distinct + 1];
        levels.pop();
        let mut jobs = Vec::with_capacity(bands.len());
        let mut rest = levels.as_mut_slice();
        for band in bands {
            let first_rank = distinct - rest.len();
            let own;
            (own, rest) = rest.split_at_mut(band.distinct);
            jobs.push((band.items, first_rank, own));
        }
        self.team.try_for_each(jobs, |(items, first_rank, levels)| {
            let mut level = 0;
            self.team.count_to(items.len(), |i| {
                let (bits, point) = items[i];
                level += usize::from(i > 0 && bits != items[i - 1].0);
                levels[level] = f64::from_bits(bits);
                ranks[point as usize].store((first_rank + level) as i32, Relaxed);
            })
        })?;
        Ok((ranks.into_iter().map(AtomicI32::into_inner).collect(), levels))
    }

    /// Cuts the axis into bands of equal width, and sorts the points of each.
    fn sorted_bands(&self) -> Result<Vec<Band>> {
        let (n, member) = (self.source.shape().0, self.team.member());
        let count = (n / BLOCK).clamp(1, 1024);
        if count == 1 {
            return Ok(vec![Band::new(self.items(0..n)?, &member)?]);
        }
        let band_of = |item: &Item| ((f64::from_bits(item.0) * count as f64) as u32 as usize).min(count - 1);
        let blocks = self.team.try_map((0..n).step_by(BLOCK), |first| {
            let items = self.items(first..n.min(first + BLOCK))?;
            let mut dealt = vec![(0, 0); items.len()];
            let starts = distribute(&member, items.len(), count, |i| band_of(&items[i]), |to, i| dealt[to] = items[i])?;
            Ok((dealt, starts))
        })?;
        self.team.try_map(0..count, |band| {
            let parts = blocks.iter().map(|(dealt, starts)| &dealt[starts[band] as usize..starts[band + 1] as usize]);
            Band::new(parts.collect::<Vec<_>>().concat(), &member)
        })
    }

    fn items(&self, points: Range<usize>) -> Result<Vec<Item>> {
        let mut items = Vec::with_capacity(points.len());
        self.read(points, |start, chunk| {
            items.extend(chunk.iter().map(|x| x.to_bits()).zip(start as u32..));
            true
        })?;
        Ok(items)
    }
}

/// The points in a stretch of an axis, in rising order, and the number of their coordinates.
struct Band {
    items: Vec<Item>,
    distinct: usize,
}

impl Band {
    fn new(mut items: Vec<Item>, team: &Team) -> Result<Self> {
        sort(team, &mut items)?;
        let distinct = items.chunk_by(|a, b| a.0 == b.0).count();
        Ok(Self { items, distinct })
    }
}
