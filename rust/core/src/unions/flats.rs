//! Counting the points of a lattice in a box by its digits.
//!
//! The leading digits of a lattice's points form a *flat*: an affine space over GF(2). A coordinate is
//! below a bound if it has a 0 at the first digit where they differ. Fixing a digit halves a flat or
//! leaves it whole, so a box cuts a lattice into a few flats: about m in the plane, and on average
//! never more than 1.5^m.

use crate::unions::face::Face;
use crate::unions::lattice::polynomial_lattice;
use crate::unions::union::Union;

/// A point of the flat is the row at `start`, and the `rank` rows after it are its directions.
#[derive(Clone, Copy)]
struct Flat {
    start: usize,
    rank: usize,
}

/// A stack of flats, each a part of the one before.
#[derive(Default)]
pub struct Flats {
    digits: u32,
    /// For each axis: the leading digits must be below this.
    bounds: Vec<u64>,
    rows: Vec<u64>,
}

impl Flats {
    /// The points of one lattice that are inside some faces.
    pub fn count_lattice(&mut self, union: &Union, lattice: usize, faces: &[Face]) -> u64 {
        let m = union.field.degree();
        self.digits = m;
        self.bounds.clear();
        self.bounds.extend(faces.iter().map(|face| face.bound(union, lattice)));
        self.rows.clear();
        self.rows.extend(faces.iter().map(|face| union.first_interval(lattice, face.axis)));
        let components = union.components(lattice, faces.iter().map(|face| face.axis));
        let net = polynomial_lattice(union.field, components, &self.rows, m);
        self.rows.extend(net.columns);
        self.count(Flat { start: 0, rank: m as usize }, 0)
    }

    /// The points of the last flat that are below the bounds from `first_axis` on. The flat is used up.
    fn count(&mut self, mut flat: Flat, first_axis: usize) -> u64 {
        let mut count = 0;
        for axis in first_axis..self.bounds.len() {
            let bound = self.bounds[axis];
            if bound >> self.digits != 0 {
                continue;
            }
            for digit in (0..self.digits).rev().map(|bit| 1 << bit) {
                if self.halve(&mut flat, axis, digit) {
                    if bound & digit != 0 {
                        count += self.count_copy(flat, axis + 1);
                        self.add_row(flat, flat.rank + 1, 0, axis);
                    }
                } else if flat.rank == 0 || (self.rows[flat.start + axis] ^ bound) & digit != 0 {
                    break;
                }
            }
            // All points that are left agree with the first up to the digit that decides.
            if self.rows[flat.start + axis] >= bound {
                return count;
            }
        }
        count + (1 << flat.rank)
    }

    /// [`Self::count`], leaving the flat as it is.
    fn count_copy(&mut self, flat: Flat, first_axis: usize) -> u64 {
        let s = self.bounds.len();
        if first_axis == s {
            return 1 << flat.rank;
        }
        let start = self.rows.len();
        self.rows.extend_from_within(flat.start..flat.start + (flat.rank + 1) * s);
        let count = self.count(Flat { start, ..flat }, first_axis);
        self.rows.truncate(start);
        count
    }

    /// Keeps the half of a flat in which a digit is 0, unless the digit is the same in all points. The
    /// direction that leads to the other half stays in the row after the flat.
    fn halve(&mut self, flat: &mut Flat, axis: usize, digit: u64) -> bool {
        let (s, last) = (self.bounds.len(), flat.rank);
        let has_digit = |rows: &[u64], row: usize| rows[flat.start + row * s + axis] & digit != 0;
        let Some(pivot) = (1..=last).rev().find(|&row| has_digit(&self.rows, row)) else { return false };
        for j in axis..s {
            self.rows.swap(flat.start + pivot * s + j, flat.start + last * s + j);
        }
        let (others, rest) = self.rows[flat.start..].split_at_mut(last * s);
        for row in others.chunks_exact_mut(s).take(pivot) {
            let mask = if row[axis] & digit != 0 { u64::MAX } else { 0 };
            row[axis..].iter_mut().zip(&rest[axis..]).for_each(|(x, direction)| *x ^= direction & mask);
        }
        flat.rank -= 1;
        true
    }

    /// Adds row `from` of a flat to row `to`, on the axes that still matter.
    fn add_row(&mut self, flat: Flat, from: usize, to: usize, first_axis: usize) {
        let s = self.bounds.len();
        for j in first_axis..s {
            self.rows[flat.start + to * s + j] ^= self.rows[flat.start + from * s + j];
        }
    }
}
