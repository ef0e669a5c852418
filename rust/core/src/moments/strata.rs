//! Subsets of the points on which the union bound loses little.
//!
//! That bound counts a point once for each face that leaves it outside. So it does better without the points that are
//! high on many axes, and a small box does better with fewer points. Each point gets a *height*, which sums a weight of
//! its cell over the axes. The heights are cut into strata, and the strata up to each one make a subset.
//!
//! The [`open`] bound holds for any subset, so only the counts here are part of the proof.

use super::open::{self, Subset};
use super::tails::Tails;
use super::tuning::{self, STRATA};
use crate::Result;
use crate::base::memory;
use crate::base::team::Team;

/// The points that are read at a time.
const CHUNK: usize = 1 << 11;

/// A cell is numbered in one byte.
const CELLS: usize = 256;

/// By stratum and cell of one axis. One more stratum takes the points that are in no subset.
type Counts = [[u64; CELLS]; STRATA + 1];

/// A point set, by the cell that each point has on each axis.
pub trait Cells: Tails {
    /// The points that can be read.
    fn points(&self) -> usize;

    /// By axis: the highest coordinate of each cell. Each tail ends a cell, and one more has all that is lower.
    fn tops(&self) -> &[Vec<f64>];

    /// Writes the cells of the points from `start` on.
    fn read(&self, axis: usize, start: usize, out: &mut [u8]);
}

/// The weight of each cell by axis, scaled so that the height is 0 where the first stratum ends, and grows by 1 with each.
fn weights(set: &dyn Cells) -> Vec<[f32; CELLS]> {
    let (census, s) = (set.census(), set.tails().len());
    let (mut tables, mut mean, mut variance) = (Vec::new(), 0.0, 0.0);
    for tails in set.tails() {
        let mut table = [0.0; CELLS];
        let (mut share_before, mut first_moment, mut second_moment) = (0.0, 0.0, 0.0);
        for (weight, share) in table.iter_mut().zip(tails.iter().map(|tail| census.share(tail))) {
            *weight = tuning::weight(share.midpoint(share_before), census.share(&tails[0]), s);
            first_moment += (share - share_before) * *weight;
            second_moment += (share - share_before) * *weight * *weight;
            share_before = share;
        }
        mean += first_moment;
        variance += second_moment - first_moment * first_moment;
        tables.push(table);
    }
    let deviation = f64::max(variance, 1e-9).sqrt();
    let origin = (mean + tuning::FIRST_STRATUM * deviation) / s as f64;
    let scaled = |weight: f64| ((weight - origin) / (tuning::STRATUM_WIDTH * deviation)) as f32;
    tables.into_iter().map(|table| table.map(scaled)).collect()
}

/// Adds the points of one chunk, whose `cells` lie axis after axis.
fn count_chunk(cells: &[u8], weights: &[[f32; CELLS]], counts: &mut [Counts]) {
    let length = cells.len() / weights.len();
    let mut heights = vec![0.0; length];
    for (column, weights) in cells.chunks_exact(length).zip(weights) {
        heights.iter_mut().zip(column).for_each(|(height, &cell)| *height += weights[usize::from(cell)]);
    }
    let strata: Vec<u8> = heights.iter().map(|height: &f32| (height + 1.0) as u8).collect();
    for (column, counts) in cells.chunks_exact(length).zip(counts) {
        for (&cell, &stratum) in column.iter().zip(&strata) {
            counts[usize::from(stratum).min(STRATA)][usize::from(cell)] += 1;
        }
    }
}

/// The counts by axis, from a few runs of the points.
fn count(set: &dyn Cells, team: &Team) -> Result<Vec<Vec<Counts>>> {
    let (weights, s) = (weights(set), set.tails().len());
    let (chunks, workers) = (set.points().div_ceil(CHUNK), team.resources.workers);
    team.try_map(0..workers.min(chunks), |worker| {
        let (mut counts, mut cells) = (vec![[[0; CELLS]; STRATA + 1]; s], Vec::new());
        for start in (worker..chunks).step_by(workers).map(|chunk| chunk * CHUNK) {
            team.check()?;
            let length = CHUNK.min(set.points() - start);
            cells.resize(length * s, 0);
            cells.chunks_exact_mut(length).enumerate().for_each(|(axis, column)| set.read(axis, start, column));
            count_chunk(&cells, &weights, &mut counts);
        }
        Ok(counts)
    })
}

/// The subsets, each with one more stratum than the last.
pub fn subsets(set: &dyn Cells, team: &Team) -> Result<Vec<Subset>> {
    let (n, s) = (set.census().n, set.tails().len());
    let bytes = team.resources.workers * s * (size_of::<Counts>() + CHUNK);
    memory::require(bytes as f64, "counting the strata", "use fewer workers")?;
    let runs = count(set, team)?;
    let mut members = vec![[0; CELLS]; s];
    let mut subsets = Vec::new();
    for stratum in 0..STRATA {
        team.check()?;
        for run in &runs {
            for (members, counts) in members.iter_mut().zip(run) {
                members.iter_mut().zip(&counts[stratum]).for_each(|(sum, count)| *sum += count);
            }
        }
        let faces_of = |(members, tops): (&[u64; CELLS], &Vec<f64>)| {
            let tails = members.iter().scan(0, |tail, count| {
                *tail += count;
                Some(*tail)
            });
            open::faces(tops.iter().copied().zip(tails), n)
        };
        let faces: Vec<_> = members.iter().zip(set.tops()).map(faces_of).collect();
        subsets.push(Subset::new(members[0].iter().sum(), n, &faces));
    }
    Ok(subsets)
}
