//! Families of integrands, each known by the mean squares of its Walsh coefficients.
//!
//! After a random digital shift, the variance of an integral is the sum of the squared coefficients over the dual
//! net. A family's weights are a product over the axes and over the digits that a frequency reads, so one table of
//! weights by the sum of rows gives its variance, as in [`mass`].

use super::table;
use crate::base::simd::Cpu;
use crate::nets::mass;

/// The weight of the frequency 0. It puts the tables at the top of the range of float32.
pub const UNIT: f32 = (1u128 << 90) as f32;

/// Each sum starts with this weight, so a variance below the rounding of float64 is no gain.
const FLOOR: f32 = 1.0 / 1024.0;

/// How the coefficients on one axis fall with the digits a = 0, 1, ... that a frequency reads.
#[derive(Clone, Copy)]
pub enum Decay {
    /// Analytic integrands. The last digit costs 4^-a, and each earlier one as much. With `curvature`, an
    /// axis that matters little can still bend: an earlier digit then costs that times 4^-a more.
    Smooth { curvature: f32 },
    /// Integrands with a kink. The last two digits cost as above, and the earlier ones nothing.
    Kinked { curvature: f32 },
    /// Integrands with a jump or a singularity. The last digit costs 2^(-alpha a), and the earlier ones nothing.
    Rough { alpha: f32 },
    /// The normal quantile. It is rough with alpha 2, and odd about 1/2, so it reads an odd number of digits.
    Odd,
}

#[derive(Clone)]
pub struct Family {
    pub decay: Decay,
    /// Whether its integrands are even about 1/2. They are then functions of the tent map, whose digits are the
    /// later digits of a coordinate, each plus the first. The decay is that of those digits.
    pub is_even: bool,
    /// One for each of the first axes. Its integrands do not depend on the others.
    pub weights: Vec<f32>,
    /// The power of its variance in the product that a search lowers.
    pub share: f64,
}

/// For each sum of rows: the weight of the nonzero frequencies that have it.
pub fn no_axes(m: u32) -> Vec<f32> {
    vec![FLOOR; table::length(m)]
}

/// The variance with the first 2^k points, whose indices read only the low k bits of a row.
pub fn variance(mass: &[f32], m: u32, k: u32) -> f64 {
    mass[..1 << m].iter().step_by(1 << k).map(|&weight| f64::from(weight)).sum()
}

fn quarter_power(digit: u32) -> f32 {
    libm::exp2f(-2.0 * digit as f32)
}

/// A family's tables while an axis gets its rows.
pub struct Growing<'a> {
    family: &'a Family,
    m: u32,
    axis: usize,
    digit: u32,
    first_row: usize,
    /// Whether the family is even, and the axis has no row yet.
    awaits_tent: bool,
    /// The row that the tent map adds to each later one, or 0. The tables of earlier digits have it added once more.
    tent_row: usize,
    pub mass: Vec<f32>,
    /// The weight of all that can come before a last digit: the other axes, and the earlier digits of this one.
    pub before_last: Vec<f32>,
    /// The same for the last digit but one, where that has a cost of its own.
    before_two: Vec<f32>,
}

impl<'a> Growing<'a> {
    pub fn new(family: &'a Family, m: u32) -> Self {
        let (mass, before_last, before_two) = Default::default();
        Self {
            family,
            m,
            axis: 0,
            digit: 0,
            first_row: 0,
            awaits_tent: false,
            tent_row: 0,
            mass,
            before_last,
            before_two,
        }
    }

    /// Begins an axis, beside those that have this mass.
    pub fn begin(&mut self, axis: usize, others: &[f32]) {
        (self.axis, self.digit) = (axis, 0);
        (self.awaits_tent, self.tent_row) = (self.family.is_even, 0);
        others.clone_into(&mut self.mass);
        others.clone_into(&mut self.before_last);
        self.begin_digits();
    }

    /// Takes the first row of an even family's axis.
    fn begin_tent(&mut self, row: usize, cpu: Cpu) {
        (self.awaits_tent, self.tent_row) = (false, row);
        self.before_last.fill(0.0);
        table::add_shifted(cpu, &mut self.before_last, 1.0, &self.mass, row);
        self.begin_digits();
    }

    /// Adds the frequency 0 to those of the other axes.
    fn begin_digits(&mut self) {
        self.before_last[self.tent_row] += UNIT;
        if let Decay::Kinked { .. } = self.family.decay {
            self.before_last.clone_into(&mut self.before_two);
        }
    }

    /// The weight of the next digit as a frequency's last. It is 0 once the rows make no difference.
    pub fn next_weight(&self) -> f32 {
        let (digit, m) = (self.digit, self.m);
        let cost = match self.family.decay {
            _ if self.awaits_tent => 0.0,
            Decay::Rough { .. } if digit > m => 0.0,
            // The first m rows span all sums, so this digit can stand for all later ones.
            Decay::Rough { alpha } if digit == m => mass::tail(alpha.into(), m as usize) as f32,
            Decay::Rough { alpha } => libm::exp2f(-alpha * digit as f32),
            Decay::Odd if digit > m + 4 => 0.0,
            _ => quarter_power(digit),
        };
        self.family.weights.get(self.axis).map_or(0.0, |weight| weight * cost)
    }

    pub fn add_row(&mut self, row: usize, cpu: Cpu) {
        if self.awaits_tent {
            return self.begin_tent(row, cpu);
        }
        let (digit, weight) = (self.digit, self.next_weight());
        self.digit += 1;
        if weight == 0.0 {
            return;
        }
        table::add_shifted(cpu, &mut self.mass, weight, &self.before_last, row);
        let (earlier, row) = (&mut self.before_last, row ^ self.tent_row);
        match self.family.decay {
            Decay::Smooth { curvature } => {
                table::add_own_shift(cpu, earlier, weight + curvature * quarter_power(digit), row)
            }
            Decay::Kinked { curvature } => {
                table::add_shifted(cpu, earlier, curvature * quarter_power(digit), &self.before_two, row);
                table::add_own_shift(cpu, &mut self.before_two, 1.0, row);
            }
            Decay::Rough { .. } => table::add_own_shift(cpu, earlier, 1.0, row),
            // The even sets of digits are the sums of pairs that have the first.
            Decay::Odd if digit == 0 => self.first_row = row,
            Decay::Odd => table::add_own_shift(cpu, earlier, 1.0, row ^ self.first_row),
        }
    }
}
