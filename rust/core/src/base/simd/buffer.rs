//! Memory that vectors can load.

use bytemuck::{Pod, Zeroable};

use super::lanes::MAX_LANES;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([i32; MAX_LANES]);

/// 32-bit words, aligned so that they can be read as numbers or as vectors of any width.
#[derive(Default)]
pub struct Buffer(Vec<Line>);

impl Buffer {
    /// Makes room for `words`, zeroing new ones and keeping old ones.
    #[inline(always)]
    pub fn grow(&mut self, words: usize) {
        let lines = words.div_ceil(MAX_LANES);
        if self.0.len() < lines {
            self.0.reserve_exact(lines - self.0.len());
            self.0.resize(lines, Line::zeroed());
        }
    }

    /// [`Self::grow`] for sizes that take long. `go_on` is asked between steps, and may end it.
    pub fn grow_while<E>(&mut self, words: usize, go_on: impl Fn() -> Result<(), E>) -> Result<(), E> {
        const STEP: usize = 1 << 19;
        self.0.reserve_exact(words.div_ceil(MAX_LANES).saturating_sub(self.0.len()));
        (0..words).step_by(STEP).try_for_each(|done| go_on().map(|()| self.grow(words.min(done + STEP))))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.0.as_slice())
    }

    #[inline(always)]
    pub fn get<T: Pod>(&self) -> &[T] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline(always)]
    pub fn get_mut<T: Pod>(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
