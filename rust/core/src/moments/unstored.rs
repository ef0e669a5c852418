//! The cells of a union's points, which are made as they are read.

use super::open::{self, Subset};
use super::strata::Cells;
use super::tails::{Census, Tail, Tails, intervals, tops};
use super::tuning;
use crate::Result;
use crate::base::memory;
use crate::base::source::Source;
use crate::unions::union::{Projection, Union};

/// The most digits of a coordinate that are looked at.
const MOST_DIGITS: u32 = 14;

pub struct Unstored {
    union: Projection,
    census: Census,
    /// The same on all axes.
    tails: Vec<Vec<Tail>>,
    tops: Vec<Vec<f64>>,
    /// By the first digits of a coordinate.
    cells: Vec<u8>,
}

impl Unstored {
    /// The `census` keeps the lattices that have one point in each interval of every axis. Those are also returned as a
    /// subset for open boxes, for which no point needs to be read.
    pub fn new(union: &Union, census: Census) -> Result<(Self, Subset)> {
        memory::require(size_of_val(union.shifts) as f64, "a copy of the shifts", "lower m or s")?;
        let (s, digits) = (union.shape().1, union.field.degree().min(MOST_DIGITS));
        let start_to_top = 0.5f64.powi(digits as i32) - 0.5f64.powi(union.depth as i32);
        let kept = intervals(digits, census.kept).into_iter().map(|tail| (tail.cut + start_to_top, tail.count));
        let subset = Subset::new(census.kept, census.n, &vec![open::faces(kept, census.n); s]);

        // All points are read. The counts of the tails are then only a guess, and serve to place the cells.
        let census = Census { kept: census.n, unseen: 0, ..census };
        let all = intervals(digits, census.n);
        let chosen = census.choose(&all, tuning::MOST_TAILS, s);
        let tails = chosen.iter().map(|&index| all[index]).collect();
        let tops = tops(&all, &chosen).map(|start| start + start_to_top).collect();
        let cells = (0..all.len()).rev().map(|own| chosen.partition_point(|&index| index < own) as u8).collect();
        let union = union.project(&Vec::from_iter(0..s));
        Ok((Self { union, census, tails: vec![tails; s], tops: vec![tops; s], cells }, subset))
    }
}

impl Tails for Unstored {
    fn census(&self) -> Census {
        self.census
    }

    fn tails(&self) -> &[Vec<Tail>] {
        &self.tails
    }
}

impl Cells for Unstored {
    fn points(&self) -> usize {
        self.census.n as usize
    }

    fn tops(&self) -> &[Vec<f64>] {
        &self.tops
    }

    fn read(&self, axis: usize, start: usize, out: &mut [u8]) {
        let mut column = vec![0.0; out.len()];
        self.union.union().read(axis, start, &mut column);
        let scale = self.cells.len() as f64;
        out.iter_mut().zip(column).for_each(|(cell, x)| *cell = self.cells[(x * scale) as u32 as usize]);
    }
}
