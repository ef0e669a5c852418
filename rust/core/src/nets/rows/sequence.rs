//! The package's own sequence: its table, and the stages that build that bit for bit.
//!
//! A seed keeps its points for good, so the table does not change.

use std::ops::Range;

use super::family::Family;
use super::far;
use super::goal::Goal;
use super::matrix::{self, DIGITS, Matrix};
use super::models::{OF_FIRST_AXES, OF_LATER_AXES, POLYNOMIALS, families};
use super::search::Search;
use super::tuning;
use crate::Result;
use crate::base::team::Team;

pub const DIMENSIONS: usize = far::AXES.end;

/// The axes that the stages here build.
const NEAR_AXES: usize = far::AXES.start;

/// The rows of each of those, as little-endian words.
static TABLE: &[u8; NEAR_AXES * size_of::<Matrix>()] = include_bytes!("sequence.bin");

/// The matrices of the first s axes.
pub fn matrices(s: usize) -> Vec<Matrix> {
    let axes = TABLE.as_chunks::<4>().0.as_chunks::<DIGITS>().0;
    let near = axes.iter().map(|words| words.map(u32::from_le_bytes));
    near.chain(far::AXES.map(far::matrix)).take(s).collect()
}

/// One search. It changes some axes, beside all those before them.
pub struct Stage {
    pub axes: Range<usize>,
    pub goal: Goal,
    /// Whether the axes get new rows before they are annealed.
    pub is_fresh: bool,
    pub sweeps: usize,
    pub seed: u64,
}

impl Stage {
    pub fn run(&self, matrices: &mut [Matrix], team: &Team) -> Result<()> {
        let Range { start, end } = self.axes;
        let mut search = Search::new(&self.goal, matrices[..end].to_vec(), fastrand::Rng::with_seed(self.seed), *team);
        let before = search.masses_before(start)?;
        if self.is_fresh {
            search.build(start..end, before.clone())?;
        }
        for sweep in 0..self.sweeps {
            let temperature = tuning::temperature(sweep as f64 / self.sweeps as f64, self.sweeps as f64, end);
            search.sweep(start..end, before.clone(), temperature)?;
        }
        for (axis, best) in search.best.iter().enumerate().skip(start) {
            matrices[axis] = *best;
            matrix::repair(&mut matrices[axis], POLYNOMIALS.get(axis).copied());
        }
        Ok(())
    }
}

fn stage(axes: Range<usize>, families: Vec<Family>, columns: Range<u32>, sweeps: usize) -> Stage {
    let (kept_columns, m) = (columns.start, columns.end);
    let goal = Goal { families, sizes: kept_columns + 1..=m, kept_columns, polynomials: &POLYNOMIALS, digits: DIGITS };
    Stage { seed: axes.end as u64, axes, goal, is_fresh: true, sweeps }
}

/// The first axes are annealed together, for several dimensions at once.
fn first_stage(dimensions: &[usize], m: u32, sweeps: usize, seed: u64) -> Stage {
    let families = dimensions.iter().flat_map(|&s| families(OF_FIRST_AXES, s, None)).collect();
    Stage { is_fresh: false, seed, ..stage(0..POLYNOMIALS.len(), families, 0..m, sweeps) }
}

/// Each seed is the best of several, by the star discrepancy and the errors that it gives.
fn first_stages() -> Vec<Stage> {
    let (few, more) = (&[2, 3, 5, 8], &[2, 3, 4, 5, 6, 8]);
    vec![
        first_stage(few, 13, 200, 4),
        first_stage(few, 16, 30, 4),
        first_stage(more, 16, 45, 1),
        first_stage(more, 20, 6, 1),
    ]
}

/// The later axes come in blocks, each of which is fitted to the dimension at its end.
/// A long block would spread its unavoidable bad pairs of axes over its first axes too.
const BLOCK_ENDS: [usize; 16] = [8, 10, 12, 16, 24, 32, 48, 64, 72, 80, 90, 100, 128, 256, 512, NEAR_AXES];

/// The stages of the package's sequence, in their order. Sweeps are cheap on few columns, so those come first.
pub fn stages() -> Vec<Stage> {
    let mut stages = first_stages();
    for (&start, &end) in BLOCK_ENDS.iter().zip(&BLOCK_ENDS[1..]) {
        let families = families(OF_LATER_AXES, end, None);
        let m = if end <= 32 { 24 } else { 20 };
        stages.push(stage(start..end, families.clone(), 0..16, 512 / end));
        stages.push(stage(start..end, families, 16..m, 0));
    }
    stages
}

/// The matrices before any stage. Bits that no stage searches stay random.
pub fn start() -> Vec<Matrix> {
    let mut rng = fastrand::Rng::with_seed(0);
    let mut matrices: Vec<Matrix> = (0..NEAR_AXES).map(|_| std::array::from_fn(|_| rng.u32(..))).collect();
    for (axis, matrix) in matrices.iter_mut().enumerate() {
        matrix::repair(matrix, POLYNOMIALS.get(axis).copied());
    }
    matrices
}

/// The bytes of the table. It takes many minutes, so each stage is `announce`d.
pub fn rebuild(announce: impl Fn(&Stage), team: &Team) -> Result<Vec<u8>> {
    let mut matrices = start();
    for stage in stages() {
        announce(&stage);
        stage.run(&mut matrices, team)?;
    }
    Ok(matrices.as_flattened().iter().flat_map(|row| row.to_le_bytes()).collect())
}
