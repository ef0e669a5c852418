//! A generating matrix as its rows, and what those must satisfy.
//!
//! In a generalised Niederreiter sequence each axis has its own irreducible polynomial p, of degree e. Its first k e
//! rows span the Laurent series of the fractions g / p^k, so they follow the linear recurrence of p^k. Whichever such
//! rows are taken, the t-value of any axes is at most the sum of their e - 1, for every number of points.

use crate::unions::gf2;

/// The binary digits of a coordinate. A float64 has room for one more, with which a point is never 0.
pub const DIGITS: usize = 52;

pub const COLUMNS: u32 = u32::BITS;

/// Bit c of a row multiplies bit c of a point's index.
pub type Matrix = [u32; DIGITS];

/// The columns as numerators over 2^[`DIGITS`].
pub fn columns(matrix: &Matrix) -> [u64; COLUMNS as usize] {
    std::array::from_fn(|column| matrix.iter().fold(0, |digits, row| digits << 1 | u64::from(row >> column & 1)))
}

/// What fixes the later bits of a row from its first ones.
#[derive(Clone, Copy)]
pub struct Recurrence {
    polynomial: u64,
}

impl Recurrence {
    /// The rows that a digit may have. An axis that has no `irreducible` polynomial may have any rows.
    pub fn new(irreducible: Option<u64>, digit: usize) -> Self {
        let Some(irreducible) = irreducible else { return Self { polynomial: 1 << COLUMNS } };
        let mut power: u64 = 1;
        while power.ilog2() <= (digit as u32).min(COLUMNS - 1) {
            power = gf2::product(power, irreducible);
        }
        Self { polynomial: power }
    }

    /// The number of first bits that may be anything.
    pub fn free_bits(self) -> u32 {
        self.polynomial.ilog2().min(COLUMNS)
    }

    /// The row that has the free bits of this one.
    pub fn complete(self, row: u32) -> u32 {
        let order = self.free_bits();
        let mut bits = u64::from(row) % (1 << order);
        for column in order..COLUMNS {
            let parity = (bits >> (column - order) & self.polynomial).count_ones() % 2;
            bits |= u64::from(parity) << column;
        }
        bits as u32
    }
}

/// Makes the rows follow their recurrences, and the axis stratified at every power of two.
///
/// The first k rows must be independent in their first k bits. If they are not, flipping bit k of row k makes them so.
pub fn repair(matrix: &mut Matrix, irreducible: Option<u64>) {
    let mut pivots: Vec<u32> = Vec::new();
    for (digit, row) in matrix.iter_mut().enumerate().take(COLUMNS as usize) {
        let recurrence = Recurrence::new(irreducible, digit);
        let reduced = |row: u32| (0..digit).fold(row, |rest, bit| rest ^ (pivots[bit] * (rest >> bit & 1)));
        let is_independent = reduced(*row) >> digit & 1 == 1;
        *row = recurrence.complete(if is_independent { *row } else { *row ^ 1 << digit });
        pivots.push(reduced(*row));
    }
}
