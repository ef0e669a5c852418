//! Dense arrays of counts over a box of ranks.

use crate::base::simd::{Lanes, MAX_LANES};

/// The layout of an array in row-major order, with rows padded to whole vectors.
#[derive(Clone, Default)]
pub struct Grid {
    pub sizes: Vec<usize>,
    pub strides: Vec<usize>,
    /// The padded length of the last axis.
    pub row: usize,
    pub len: usize,
}

impl Grid {
    pub fn new(sizes: Vec<usize>) -> Self {
        let row = sizes[sizes.len() - 1].next_multiple_of(MAX_LANES);
        let mut strides = vec![1; sizes.len()];
        let mut len = row;
        for j in (0..sizes.len() - 1).rev() {
            strides[j] = len;
            len *= sizes[j];
        }
        Self { sizes, strides, row, len }
    }

    #[inline(always)]
    pub fn offset(&self, indices: impl IntoIterator<Item = usize>) -> usize {
        indices.into_iter().zip(&self.strides).map(|(index, stride)| index * stride).sum()
    }

    /// The indices at an offset. The last may lie in the padding.
    #[inline(always)]
    pub fn indices(&self, mut offset: usize) -> impl Iterator<Item = usize> {
        self.strides.iter().map(move |stride| {
            let index = offset / stride;
            offset %= stride;
            index
        })
    }

    /// For each row, the product over the other axes of `factor(axis, index)`.
    pub fn row_products(&self, factor: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let mut products = vec![1.0];
        for (j, &size) in self.sizes[..self.sizes.len() - 1].iter().enumerate() {
            let factors: Vec<f64> = (0..size).map(|index| factor(j, index)).collect();
            products = products.iter().flat_map(|product| factors.iter().map(move |x| product * x)).collect();
        }
        products
    }

    /// At each offset, the product over the axes of `factor(axis, index)`.
    pub fn products(&self, factor: impl Fn(usize, usize) -> f64) -> Vec<f32> {
        let last: Vec<f64> = (0..self.row).map(|index| factor(self.sizes.len() - 1, index)).collect();
        let mut products = Vec::with_capacity(self.len);
        for product in self.row_products(factor) {
            products.extend(last.iter().map(|x| (product * x) as f32));
        }
        products
    }

    /// Writes to `sums` the sums of `counts` over all lower or equal indices.
    #[inline(always)]
    pub fn accumulate<L: Lanes>(&self, v: L, counts: &[i32], sums: &mut [i32]) {
        for (from, to) in counts.chunks_exact(self.row).zip(sums.chunks_exact_mut(self.row)) {
            let mut carry = v.int(0);
            for (from, to) in from.chunks_exact(L::N).zip(to.chunks_exact_mut(L::N)) {
                let within = v.prefix(v.load(from, 0));
                v.store(to, 0, v.add(within, carry));
                carry = v.add(carry, v.last(within));
            }
        }
        for (&stride, &size) in self.strides.iter().zip(&self.sizes).take(self.sizes.len() - 1) {
            for block in sums[..self.len].chunks_exact_mut(stride * size) {
                for at in (stride..stride * size).step_by(L::N) {
                    let sum = v.add(v.load(block, at), v.load(block, at - stride));
                    v.store(block, at, sum);
                }
            }
        }
    }
}
