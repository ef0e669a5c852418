//! Digital nets in base 2: points from generating matrices, one XOR a coordinate.

use crate::Result;
use crate::base::simd::{Cpu, with_lanes};
use crate::base::team::{Resources, Watch};

/// Coordinates in one parallel job: 4 MiB of float64, so threads rarely share a huge page.
const JOB: usize = 1 << 19;

/// A type that coordinates can be written as.
pub trait Coordinate: Copy + Send {
    /// The coordinate `numerator * scale`, where `scale` is a power of two.
    fn from_numerator(numerator: u64, scale: f64) -> Self;
}

impl Coordinate for u64 {
    #[inline(always)]
    fn from_numerator(numerator: u64, _: f64) -> Self {
        numerator
    }
}

impl Coordinate for f64 {
    #[inline(always)]
    fn from_numerator(numerator: u64, scale: f64) -> Self {
        numerator as i64 as f64 * scale
    }
}

impl Coordinate for f32 {
    /// Drops the digits that do not fit, so a point never moves up into the next cell or to 1.
    #[inline(always)]
    fn from_numerator(numerator: u64, scale: f64) -> Self {
        const SPARE_BITS: u64 = (1 << (f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS)) - 1;
        f64::from_bits(f64::from_numerator(numerator, scale).to_bits() & !SPARE_BITS) as f32
    }
}

/// A point set whose rows can be made in any order.
pub trait Rows: Sync {
    fn dimension(&self) -> usize;

    /// Writes the rows from `start` on, until `out` is full.
    fn write<T: Coordinate>(&self, cpu: Cpu, start: u64, out: &mut [T]);

    /// [`Self::write`], in parallel from about a million coordinates.
    fn fill<T: Coordinate>(&self, start: u64, out: &mut [T], resources: Resources, watch: Watch) -> Result<()> {
        let rows = JOB.div_ceil(self.dimension());
        resources.run(out.len() <= JOB, watch, |team| {
            let jobs = out.chunks_mut(rows * self.dimension()).enumerate();
            team.try_map(jobs, |(job, part)| {
                self.write(resources.cpu, start + (job * rows) as u64, part);
                Ok(())
            })
            .map(drop)
        })
    }
}

/// A digitally shifted net. Row n is the shift XOR the matrix columns at the bits of n.
#[derive(Clone, Debug)]
pub struct Net {
    /// Column c of axis j's matrix is `columns[c * s + j]`.
    pub columns: Vec<u64>,
    pub shift: Vec<u64>,
    /// Columns and shift are numerators over 2^depth.
    pub depth: u32,
}

impl Net {
    /// Adds the columns at the set bits of `bits` to each row of `rows`.
    #[inline(always)]
    fn add_columns(&self, mut bits: u64, rows: &mut [u64]) {
        let s = self.shift.len();
        while bits != 0 {
            let column = &self.columns[bits.trailing_zeros() as usize * s..][..s];
            for row in rows.chunks_exact_mut(s) {
                row.iter_mut().zip(column).for_each(|(x, c)| *x ^= c);
            }
            bits &= bits - 1;
        }
    }

    /// Works on tiles of consecutive rows, so that loops are long even when s is small.
    #[inline(always)]
    fn write_tiles<T: Coordinate>(&self, start: u64, mut out: &mut [T]) {
        let s = self.shift.len();
        let k = self.columns.len() / s;
        let low = ((128 / s).max(1).ilog2() as usize).min(k / 2);
        let size = s << low;
        let mut tile = self.shift.clone();
        for c in 0..low {
            tile.extend_from_within(..);
            self.add_columns(1 << c, &mut tile[s << c..]);
        }
        let mut index = start >> low;
        self.add_columns(index << low, &mut tile);

        // Counting up flips a run of low bits. Step c flips c + 1 of them, and is made on first use.
        let mut steps: Vec<u64> = Vec::new();
        let scale = 0.5f64.powi(self.depth as i32);
        let mut skip = (start - (index << low)) as usize * s;
        loop {
            let (part, rest) = out.split_at_mut(out.len().min(size - skip));
            for (to, &numerator) in part.iter_mut().zip(&tile[skip..]) {
                *to = T::from_numerator(numerator, scale);
            }
            if rest.is_empty() {
                return;
            }
            (out, skip, index) = (rest, 0, index + 1);
            let step = index.trailing_zeros() as usize;
            while steps.len() <= step * size {
                let made = steps.len();
                match made {
                    0 => steps.resize(size, 0),
                    _ => steps.extend_from_within(made - size..),
                }
                self.add_columns(1 << (low + made / size), &mut steps[made..]);
            }
            tile.iter_mut().zip(&steps[step * size..]).for_each(|(x, c)| *x ^= c);
        }
    }
}

impl Rows for Net {
    fn dimension(&self) -> usize {
        self.shift.len()
    }

    fn write<T: Coordinate>(&self, cpu: Cpu, start: u64, out: &mut [T]) {
        with_lanes!(cpu, |_v| self.write_tiles(start, out));
    }
}
