//! Counting the points of a lattice in a box by those that are outside.
//!
//! A box of many dimensions cuts few intervals from each axis, or it would have no volume. Listing the points in those
//! intervals takes about one step for each point, whatever the dimension. A point's *misses* are the axes on which it
//! is outside.

use std::ops::Range;

use crate::Result;
use crate::base::memory;
use crate::base::team::Team;
use crate::unions::face::Face;
use crate::unions::gf2::powers_of_a_generator;
use crate::unions::union::Union;

/// It stands for the logarithm of 0, and stays above all others when one of them is added or taken away.
const NO_LOGARITHM: u32 = 1 << 30;

/// Finds the point that a lattice has in an interval. A point is known by the logarithm of its row, and row 0 comes last.
pub struct Locator<'a> {
    union: Union<'a>,
    /// By the first m digits of a residue.
    logarithms: Vec<u32>,
}

impl<'a> Locator<'a> {
    pub fn new(union: Union<'a>, team: &Team) -> Result<Self> {
        let size = union.generators.len();
        memory::require(((8 + 2 * team.resources.workers) * size) as f64, "counting a box", "lower m")?;
        let mut logarithms = vec![NO_LOGARITHM; size];
        for (logarithm, power) in (0..).zip(powers_of_a_generator(union.field, team)?) {
            logarithms[union.field.digits(power.into()) as usize] = logarithm;
        }
        Ok(Self { union, logarithms })
    }

    /// Calls `visit` with the interval and the point, for each of a lattice's points in some intervals of an axis.
    #[inline(always)]
    pub fn each_point(
        &self,
        lattice: usize,
        axis: usize,
        intervals: Range<usize>,
        mut visit: impl FnMut(usize, usize),
    ) {
        let (union, size) = (&self.union, self.logarithms.len());
        let shift = union.first_interval(lattice, axis) as usize;
        if union.is_constant(lattice, axis) {
            if intervals.contains(&shift) {
                (0..size).for_each(|point| visit(shift, point));
            }
            return;
        }
        // The row is the residue of the unshifted digits, over the lattice's component.
        let period = size as u32 - 1;
        let of_generator = self.logarithms[union.field.digits(union.generators[lattice]) as usize];
        let of_component = u64::from(of_generator) * union.exponent(axis) as u64 % u64::from(period);
        let of_inverse = period - of_component as u32;
        for interval in intervals {
            let sum = self.logarithms[interval ^ shift] + of_inverse;
            let reduced = sum.min(sum.wrapping_sub(period));
            visit(interval, reduced.min(period) as usize);
        }
    }

    /// The points of one lattice that are inside some faces. It leaves each point's `misses`.
    pub fn count_lattice(&self, lattice: usize, faces: &[Face], misses: &mut Vec<u16>) -> u64 {
        let size = self.logarithms.len();
        misses.clear();
        misses.resize(size, 0);
        for face in faces {
            let outside = face.bound(&self.union, lattice) as usize..size;
            self.each_point(lattice, face.axis, outside, |_, point| misses[point] = misses[point].saturating_add(1));
        }
        misses.iter().map(|&misses| u32::from(misses == 0)).sum::<u32>().into()
    }
}
