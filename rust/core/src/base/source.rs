//! Where the coordinates come from.

use crate::Result;
use crate::base::error::ensure;

/// A point set that is read one stretch of one axis at a time.
pub trait Source: Sync {
    /// The number of points and the dimension.
    fn shape(&self) -> (usize, usize);

    /// Fills `out` with coordinate `axis` of the points from `start` on.
    fn read(&self, axis: usize, start: usize, out: &mut [f64]);

    /// [`Self::read`], refusing coordinates outside [0, 1] and turning -0 into 0.
    fn read_checked(&self, axis: usize, start: usize, out: &mut [f64]) -> Result<()> {
        self.read(axis, start, out);
        let mut valid = true;
        for x in out.iter_mut() {
            *x += 0.0;
            valid &= (*x >= 0.0) & (*x <= 1.0);
        }
        if !valid {
            for (i, x) in (start..).zip(out.iter()) {
                ensure!(!x.is_nan(), "points[{i}, {axis}] is NaN; coordinates must lie in [0, 1]");
                ensure!((0.0..=1.0).contains(x), "points[{i}, {axis}] is {x:?}, outside [0, 1]");
            }
        }
        Ok(())
    }
}

/// Points stored row after row.
pub struct Table<'a> {
    pub values: &'a [f64],
    pub dimension: usize,
}

impl Source for Table<'_> {
    fn shape(&self) -> (usize, usize) {
        (self.values.len() / self.dimension.max(1), self.dimension)
    }

    fn read(&self, axis: usize, start: usize, out: &mut [f64]) {
        let rows = self.values[start * self.dimension..].chunks_exact(self.dimension);
        out.iter_mut().zip(rows).for_each(|(x, row)| *x = row[axis]);
    }
}

/// Sets with ties, duplicates, zeros, ones, near ties and tiny coordinates.
#[cfg(test)]
pub fn awkward(rng: &mut fastrand::Rng, n: usize, s: usize) -> Vec<f64> {
    let (style, levels) = (rng.u32(..7), rng.u32(1..12));
    let mut values: Vec<f64> = (0..n * s)
        .map(|_| {
            let level = f64::from(rng.u32(..=levels)) / f64::from(levels);
            match style {
                0 => level,
                1 => level * 0.875,
                2 => (level * 0.9 + 0.05) * (1.0 + f64::from(rng.i32(-2..3)) * f64::EPSILON),
                3 if rng.u32(..5) == 0 => [0.0, 5e-324, 1e-300, 1e-20, 1.0][rng.usize(..5)],
                4 => rng.f64().powf(0.2),
                _ => rng.f64(),
            }
        })
        .collect();
    for _ in 0..rng.usize(..3) {
        let from = rng.usize(..n) * s;
        values.copy_within(from..from + s, rng.usize(..n) * s);
    }
    values
}
