//! Passing over a node's table with vectors of any width.
//!
//! A row wider than a vector is done in groups of columns. A narrower row shares its vector with the
//! rows after it, and sums down a column then also run across the vector.

use crate::base::simd::Lanes;

#[derive(Clone, Copy)]
pub struct Walk<L: Lanes> {
    v: L,
    width: usize,
    /// Groups of columns, and so vectors from one step down the table to the next.
    pub groups: usize,
    /// The vectors in the table.
    pub end: usize,
    /// Each lane's column, within its group.
    columns: L::I,
}

impl<L: Lanes> Walk<L> {
    #[inline(always)]
    pub fn new(v: L, width: usize, height: usize) -> Self {
        let columns = if width < L::N { v.both(v.iota(), v.int(width as i32 - 1)) } else { v.iota() };
        Self { v, width, groups: width.div_ceil(L::N), end: height * width / L::N, columns }
    }

    /// Whether a vector holds several rows. Rows have at least four slots.
    #[inline(always)]
    fn shares(self, rows: usize) -> bool {
        4 * rows <= L::N && self.width * rows <= L::N
    }

    /// The slots in a group's first vector, and what each step adds to them.
    #[inline(always)]
    pub fn slots(self, group: usize) -> (L::I, L::I) {
        (self.v.add(self.v.iota(), self.v.int((group * L::N) as i32)), self.v.int((self.groups * L::N) as i32))
    }

    /// In each lane, the value for its column.
    #[inline(always)]
    pub fn by_column(self, values: &[i32], group: usize) -> L::I {
        let values = self.v.load(values, group * L::N);
        if self.shares(2) { self.v.permute(values, self.columns) } else { values }
    }

    #[inline(always)]
    pub fn floats_by_column(self, values: &[f32], group: usize) -> L::F {
        bytemuck::cast(self.by_column(bytemuck::cast_slice(values), group))
    }

    /// The vector moved down by `rows`, with zeros above.
    #[inline(always)]
    fn lowered(self, a: L::I, rows: usize) -> L::I {
        let from = self.v.sub(self.v.iota(), self.v.int((rows * self.width) as i32));
        self.v.keep(self.v.gt(from, self.v.int(-1)), self.v.permute(a, from))
    }

    #[inline(always)]
    fn last_row(self, a: L::I) -> L::I {
        if self.shares(2) {
            self.v.permute(a, self.v.add(self.columns, self.v.int((L::N - self.width) as i32)))
        } else {
            a
        }
    }

    /// The sums down each column, up to and including each lane. `above` carries them on.
    #[inline(always)]
    pub fn running(self, above: &mut L::I, mut a: L::I) -> L::I {
        for rows in [1, 2] {
            if self.shares(2 * rows) {
                a = self.v.add(a, self.lowered(a, rows));
            }
        }
        let sums = self.v.add(a, *above);
        *above = self.v.add(*above, self.last_row(a));
        sums
    }

    #[inline(always)]
    pub fn running_floats(self, above: &mut L::F, mut a: L::F) -> L::F {
        for rows in [1, 2] {
            if self.shares(2 * rows) {
                a = self.v.fadd(a, bytemuck::cast(self.lowered(bytemuck::cast(a), rows)));
            }
        }
        let sums = self.v.fadd(a, *above);
        *above = self.v.fadd(*above, bytemuck::cast(self.last_row(bytemuck::cast(a))));
        sums
    }

    /// Stores for each column what `merge` makes of its lanes.
    #[inline(always)]
    pub fn store(self, values: &mut [i32], group: usize, mut a: L::I, merge: Merge) {
        let v = self.v;
        for rows in [1, 2] {
            if self.shares(2 * rows) {
                let b = v.permute(a, v.add(v.iota(), v.int((rows * self.width) as i32)));
                a = match merge {
                    Merge::Least => v.min(a, b),
                    Merge::Most => v.max(a, b),
                    Merge::MostFloat => bytemuck::cast(v.fmax(bytemuck::cast(a), bytemuck::cast(b))),
                    Merge::FloatSum => bytemuck::cast(v.fadd(bytemuck::cast(a), bytemuck::cast(b))),
                };
            }
        }
        v.store(values, group * L::N, a);
    }

    #[inline(always)]
    pub fn store_floats(self, values: &mut [f32], group: usize, a: L::F, merge: Merge) {
        self.store(bytemuck::cast_slice_mut(values), group, bytemuck::cast(a), merge);
    }
}

#[derive(Clone, Copy)]
pub enum Merge {
    Least,
    Most,
    MostFloat,
    FloatSum,
}
