//! The package's own sequence: its table, and the stages that build that bit for bit.
//!
//! A seed keeps its points for good, so the table does not change.

use std::ops::Range;

use super::goal::Goal;
use super::matrix::{self, DIGITS, Matrix};
use super::search::Search;
use super::tuning;
use crate::Result;
use crate::base::team::Team;

pub const DIMENSIONS: usize = 1024;

/// The rows of each axis, as little-endian words.
static TABLE: &[u8; DIMENSIONS * size_of::<Matrix>()] = include_bytes!("sequence.bin");

/// The first axes are a Niederreiter sequence, whose rough integrands no search of free rows was found to match.
pub const POLYNOMIALS: [u64; 8] = [2, 3, 7, 11, 13, 19, 25, 31];

/// Those of the first s axes.
pub fn matrices(s: usize) -> Vec<Matrix> {
    let axes = TABLE.as_chunks::<4>().0.as_chunks::<DIGITS>().0;
    axes.iter().take(s).map(|words| words.map(u32::from_le_bytes)).collect()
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
            let heat = tuning::heat(sweep as f64 / self.sweeps as f64, self.sweeps as f64, end);
            search.sweep(start..end, before.clone(), heat)?;
        }
        for (axis, best) in search.best.iter().enumerate().skip(start) {
            matrices[axis] = *best;
            matrix::repair(&mut matrices[axis], POLYNOMIALS.get(axis).copied());
        }
        Ok(())
    }
}

/// The matrices before any stage. Bits that no stage searches stay random.
pub fn start() -> Vec<Matrix> {
    let mut rng = fastrand::Rng::with_seed(0);
    let mut matrices: Vec<Matrix> = (0..DIMENSIONS).map(|_| std::array::from_fn(|_| rng.u32(..))).collect();
    for (axis, matrix) in matrices.iter_mut().enumerate() {
        matrix::repair(matrix, POLYNOMIALS.get(axis).copied());
    }
    matrices
}

/// The bytes of the table. It takes minutes, so each stage is `announce`d.
pub fn rebuild(announce: impl Fn(&Stage), team: &Team) -> Result<Vec<u8>> {
    let mut matrices = start();
    for stage in tuning::stages() {
        announce(&stage);
        stage.run(&mut matrices, team)?;
    }
    Ok(matrices.as_flattened().iter().flat_map(|row| row.to_le_bytes()).collect())
}
