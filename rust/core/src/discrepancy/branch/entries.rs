//! The nonzero words of a frame, packed together.
//!
//! Most words are 0, and reaching into the table is the one step that vectors do badly. So it is
//! done in a plain loop over the nonzero words, and the results are spread back into lanes.

use super::frame::{Frame, Layout};
use crate::base::simd::{Lanes, MAX_LANES};

#[derive(Default)]
pub struct Entries {
    /// Block after block, and within a block axis after axis.
    words: Vec<i32>,
    length: usize,
}

impl Entries {
    #[inline(always)]
    pub fn collect<L: Lanes>(&mut self, v: L, frame: &Frame, layout: Layout) {
        if self.words.len() < frame.entries + MAX_LANES {
            self.words.resize(frame.entries + MAX_LANES, 0);
        }
        let (words, stride, packed) = (frame.words.get::<L::I>(), frame.stride / L::N, self.words.as_mut_slice());
        let mut length = 0;
        for block in 0..frame.points.div_ceil(L::N) {
            for j in 0..layout.dimension {
                let word = words[j * stride + block];
                let nonzero = v.gt(word, v.int(0));
                v.store(packed, length, v.compress(nonzero, word));
                length += v.count(nonzero);
            }
        }
        self.length = length;
    }

    pub fn words(&self) -> &[i32] {
        &self.words[..self.length]
    }

    /// Replaces each word by what `table` holds at its slot.
    #[inline(always)]
    pub fn look_up(&mut self, layout: Layout, table: &[i32]) -> Found<'_> {
        // Whole groups need no loop for the rest, whose length would be mispredicted.
        self.words[self.length..][..8].fill(0);
        for words in self.words[..self.length.next_multiple_of(8)].as_chunks_mut::<8>().0 {
            let mut values = [0; 8];
            for (value, &word) in values.iter_mut().zip(&*words) {
                *value = table[layout.slot(word)];
            }
            *words = values;
        }
        Found(&self.words)
    }
}

/// What was looked up, to be read in the order of collection.
pub struct Found<'a>(&'a [i32]);

impl Found<'_> {
    /// The values for the next vector of words, with 0 for its zeros.
    #[inline(always)]
    pub fn next<L: Lanes>(&mut self, v: L, words: L::I) -> L::I {
        let nonzero = v.gt(words, v.int(0));
        let values = v.expand(nonzero, v.load(self.0, 0));
        self.0 = &self.0[v.count(nonzero)..];
        values
    }
}
