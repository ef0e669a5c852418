//! The tails of any set, counted point by point.

use ndarray::{Array2, Axis as Direction};

use super::closed;
use super::envelope::Hull;
use super::open;
use super::open::Subset;
use super::strata::Cells;
use super::tails::{Census, Pairs, Tail, Tails, tops};
use super::tuning;
use crate::Result;
use crate::base::memory;
use crate::base::source::Source;
use crate::base::team::{STRIDE, Team};
use crate::discrepancy::{Axis, Side};

/// The kept points, each known on each axis by its *cell*: the index of the first tail that holds it.
pub struct Points {
    census: Census,
    tails: Vec<Vec<Tail>>,
    /// By axis and cell. Only the finest cells have them.
    tops: Vec<Vec<f64>>,
    /// By axis and kept point. A point in no tail has the number of tails.
    cells: Vec<Vec<u8>>,
}

/// Which points to keep. One with a coordinate of 1 is in no box. A box that holds a point near the top corner has a
/// volume above 1 less the floor, so its excess is below the floor. Leaving points out of an open box is always safe.
fn kept_points(source: &dyn Source, team: &Team) -> Result<Vec<bool>> {
    let (n, s) = source.shape();
    // Fewer points than a stride, since a row of an array has all its axes together.
    const CHUNK: usize = 1024;
    let chunks = team.try_map((0..n).step_by(CHUNK), |start| {
        let mut column = vec![0.0; CHUNK.min(n - start)];
        let mut volumes = vec![1.0; column.len()];
        for axis in 0..s {
            source.read_checked(axis, start, &mut column)?;
            for (volume, &x) in volumes.iter_mut().zip(&column) {
                *volume = if x == 1.0 { f64::INFINITY } else { *volume * x };
            }
        }
        // Infinity times 0 is NaN, which is not kept either.
        Ok(volumes.iter().map(|&volume| volume < 1.0 - tuning::FLOOR).collect::<Vec<_>>())
    })?;
    Ok(chunks.concat())
}

/// One axis of the kept points: the faces of open boxes, the finest tails, their cells' tops, and each point's cell.
fn read_axis(axis: &Axis, kept: &[bool], census: Census, dimension: usize) -> (Hull, Vec<Tail>, Vec<f64>, Vec<u8>) {
    let kept_ranks = || axis.ranks().iter().zip(kept).filter(|&(_, &is_kept)| is_kept).map(|(&rank, _)| rank as usize);
    let mut counts = vec![0; axis.size()];
    kept_ranks().for_each(|rank| counts[rank] += 1);
    let levels = axis.ends(Side::Closed);
    let (mut all, mut count) = (Vec::new(), 0);
    for rank in (0..axis.size()).rev().filter(|&rank| counts[rank] > 0) {
        count += counts[rank];
        all.push(Tail { cut: levels[rank], count });
    }
    let faces = open::faces(all.iter().map(|tail| (tail.cut, tail.count)), census.n);

    let chosen = census.choose(&all, tuning::MOST_TAILS, dimension);
    let tails: Vec<Tail> = chosen.iter().map(|&index| all[index]).collect();
    let tops = tops(&all, &chosen).collect();
    let cell_of_rank: Vec<u8> =
        levels.iter().map(|&level| tails.partition_point(|tail| tail.cut > level) as u8).collect();
    let cells = kept_ranks().map(|rank| cell_of_rank[rank]).collect();
    (faces, tails, tops, cells)
}

impl Points {
    /// Also returns all kept points as a subset for open boxes, which has a face at every coordinate.
    pub fn new(source: &dyn Source, team: &Team) -> Result<(Self, Subset)> {
        let (n, s) = source.shape();
        let bytes = n * (2 * s + 100 * s.min(team.resources.workers));
        memory::require(bytes as f64, "counting the tails of the axes", "use fewer points")?;
        let kept = kept_points(source, team)?;
        let census = Census { n: n as u64, kept: kept.iter().filter(|&&is_kept| is_kept).count() as u64, unseen: 0 };
        let axes = team.try_map(0..s, |axis| {
            let ranked = Axis::new(source, axis, None, &team.member())?;
            Ok(read_axis(&ranked, &kept, census, s))
        })?;
        let (faces, tails, tops, cells): (Vec<_>, _, _, _) = axes.into_iter().collect();
        Ok((Self { census, tails, tops, cells }, Subset::new(census.kept, census.n, &faces)))
    }

    /// The same with at most `most` tails on an axis.
    pub fn coarsened(&self, most: usize, team: &Team) -> Result<Self> {
        let axes = team.try_map(self.tails.iter().zip(&self.cells), |(tails, cells)| {
            let chosen = self.census.choose(tails, most, self.tails.len());
            let coarse_cell: [u8; 256] =
                std::array::from_fn(|cell| chosen.partition_point(|&index| index < cell) as u8);
            let cells = cells.iter().map(|&cell| coarse_cell[usize::from(cell)]).collect();
            Ok((chosen.iter().map(|&index| tails[index]).collect(), cells))
        })?;
        let (tails, cells) = axes.into_iter().unzip();
        Ok(Self { census: self.census, tails, tops: Vec::new(), cells })
    }

    pub fn closed_bound(&self, effort: u32, team: &Team) -> Result<Option<f64>> {
        if effort == 0
            && let Some(bound) = closed::bound_if_orthogonal(self, team)?
        {
            return Ok(Some(bound));
        }
        let plan = |effort: u32| tuning::tails(effort, self.census.n, self.tails.len());
        let Some(most) = tuning::if_new(effort, plan) else { return Ok(None) };
        closed::bound(&self.coarsened(most, team)?, team).map(Some)
    }
}

impl Tails for Points {
    fn census(&self) -> Census {
        self.census
    }

    fn tails(&self) -> &[Vec<Tail>] {
        &self.tails
    }
}

impl Cells for Points {
    fn points(&self) -> usize {
        self.census.kept as usize
    }

    fn tops(&self) -> &[Vec<f64>] {
        &self.tops
    }

    fn read(&self, axis: usize, start: usize, out: &mut [u8]) {
        out.copy_from_slice(&self.cells[axis][start..start + out.len()]);
    }
}

impl Pairs for Points {
    fn covariances(&self, first: usize, second: usize, team: &Team) -> Result<Array2<f64>> {
        let (rows, columns) = (&self.tails[first], &self.tails[second]);
        let width = columns.len() + 1;
        let mut counts = vec![0u32; (rows.len() + 1) * width];
        for (ones, others) in self.cells[first].chunks(STRIDE).zip(self.cells[second].chunks(STRIDE)) {
            team.check()?;
            for (&row, &column) in ones.iter().zip(others) {
                counts[usize::from(row) * width + usize::from(column)] += 1;
            }
        }
        let mut both = Array2::from_shape_fn((rows.len(), columns.len()), |(row, column)| counts[row * width + column]);
        for direction in [Direction(0), Direction(1)] {
            both.accumulate_axis_inplace(direction, |&before, count| *count += before);
        }
        Ok(Array2::from_shape_fn(both.dim(), |(row, column)| {
            self.census.covariance((rows[row].count, columns[column].count), both[[row, column]].into())
        }))
    }
}
