//! Vector operations on 32-bit lanes, chosen at run time.
//!
//! A kernel is written once against [`Lanes`] and entered through [`with_lanes`]. Everything it
//! calls must be `#[inline(always)]`, so that it is compiled with the chosen instruction set.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use bytemuck::{Pod, Zeroable};
pub use portable::Portable;

use crate::team::Team;

/// The most lanes of any instruction set. Shared arrays are padded by this much.
pub const MAX_LANES: usize = 16;

/// An instruction set that this machine has.
#[derive(Clone, Copy, Debug)]
pub enum Cpu {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
}

impl Cpu {
    /// Every usable instruction set, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let wide = [pulp::x86::V3::try_new().map(Self::Avx2), pulp::x86::V4::try_new().map(Self::Avx512)];
        #[cfg(not(target_arch = "x86_64"))]
        let wide: [Option<Self>; 0] = [];
        std::iter::once(Self::Portable).chain(wide.into_iter().flatten())
    }

    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::Portable)
    }

    pub fn lanes(self) -> usize {
        match self {
            Self::Portable => Portable::N,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => pulp::x86::V3::N,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => pulp::x86::V4::N,
        }
    }

    /// The narrowest instruction set with `lanes` lanes, or this one if that is narrower still.
    pub fn narrowed(self, lanes: usize) -> Self {
        Self::available().find(|cpu| cpu.lanes() >= lanes.min(self.lanes())).unwrap_or(self)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
        }
    }
}

/// Evaluates the body with `$lanes` bound to the [`Lanes`] of `$cpu`, compiled for that set.
macro_rules! with_lanes {
    ($cpu:expr, |$lanes:ident| $body:expr) => {
        match $cpu {
            $crate::simd::Cpu::Portable => {
                let $lanes = $crate::simd::Portable;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx2($lanes) => $lanes.vectorize($crate::simd::once(
                #[inline(always)]
                || $body,
            )),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx512($lanes) => $lanes.vectorize($crate::simd::once(
                #[inline(always)]
                || $body,
            )),
        }
    };
}
pub(crate) use with_lanes;

/// Makes a closure `FnOnce` only. Any other kind is called through a shim that is not inlined,
/// and the kernel would be compiled without the instruction set.
#[inline(always)]
pub fn once<T, F: FnOnce() -> T>(closure: F) -> F {
    closure
}

/// Defines trait methods that are one expression each and always inlined.
macro_rules! operations {
    ($this:ident; $($name:ident($($argument:ident: $kind:ty),*) -> $output:ty = $body:expr;)*) => {
        $(#[inline(always)]
        fn $name($this $(, $argument: $kind)*) -> $output { $body })*
    };
}
use operations;

/// Vectors of `N` integers (`I`), floats (`F`) and truth values (`M`). Integers wrap.
pub trait Lanes: Copy + Send + Sync {
    const N: usize;
    type I: Pod + Send + Sync;
    type F: Pod + Send + Sync;
    type M: Copy;

    fn int(self, value: i32) -> Self::I;
    fn add(self, a: Self::I, b: Self::I) -> Self::I;
    fn sub(self, a: Self::I, b: Self::I) -> Self::I;
    /// Bitwise and.
    fn both(self, a: Self::I, b: Self::I) -> Self::I;
    /// Shifts left by less than 32 bits.
    fn shl(self, a: Self::I, bits: u32) -> Self::I;
    fn min(self, a: Self::I, b: Self::I) -> Self::I;
    fn max(self, a: Self::I, b: Self::I) -> Self::I;
    fn gt(self, a: Self::I, b: Self::I) -> Self::M;
    fn eq(self, a: Self::I, b: Self::I) -> Self::M;
    fn select(self, mask: Self::M, yes: Self::I, no: Self::I) -> Self::I;
    /// Inclusive prefix sums.
    fn prefix(self, a: Self::I) -> Self::I;
    /// Lane i gets lane `from[i]`, modulo `N`.
    fn permute(self, a: Self::I, from: Self::I) -> Self::I;
    /// The chosen lanes moved to the front; the rest are unspecified.
    fn compress(self, mask: Self::M, a: Self::I) -> Self::I;
    /// The front lanes moved to the chosen ones; the rest are 0.
    fn expand(self, mask: Self::M, a: Self::I) -> Self::I;

    fn float(self, value: f32) -> Self::F;
    fn fadd(self, a: Self::F, b: Self::F) -> Self::F;
    fn fsub(self, a: Self::F, b: Self::F) -> Self::F;
    fn fmul(self, a: Self::F, b: Self::F) -> Self::F;
    /// `a * b + c`, rounded once or twice.
    fn fma(self, a: Self::F, b: Self::F, c: Self::F) -> Self::F;
    fn fmax(self, a: Self::F, b: Self::F) -> Self::F;
    fn fmin(self, a: Self::F, b: Self::F) -> Self::F;
    fn fgt(self, a: Self::F, b: Self::F) -> Self::M;

    fn to_float(self, a: Self::I) -> Self::F;
    /// Rounds towards zero; unspecified out of range.
    fn to_int(self, a: Self::F) -> Self::I;

    fn and(self, a: Self::M, b: Self::M) -> Self::M;
    /// `a` and not `b`.
    fn without(self, a: Self::M, b: Self::M) -> Self::M;
    /// Bit i is lane i.
    fn bits(self, mask: Self::M) -> u32;

    operations! { self;
        count(mask: Self::M) -> usize = self.bits(mask).count_ones() as usize;
        iota() -> Self::I = self.load(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], 0);
        leading(count: usize) -> Self::M = self.gt(self.int(count.min(MAX_LANES) as i32), self.iota());
        keep(mask: Self::M, a: Self::I) -> Self::I = self.select(mask, a, self.int(0));
        last(a: Self::I) -> Self::I = self.permute(a, self.int(Self::N as i32 - 1));
        first(a: Self::I) -> i32 = bytemuck::cast_slice(std::slice::from_ref(&a))[0];
        sum(a: Self::I) -> i32 = self.first(self.last(self.prefix(a)));
        fselect(mask: Self::M, yes: Self::F, no: Self::F) -> Self::F =
            bytemuck::cast(self.select(mask, bytemuck::cast(yes), bytemuck::cast(no)));
        load(from: &[i32], at: usize) -> Self::I =
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&from[at..at + Self::N]));
        fload(from: &[f32], at: usize) -> Self::F =
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&from[at..at + Self::N]));
        store(to: &mut [i32], at: usize, a: Self::I) -> () =
            to[at..at + Self::N].copy_from_slice(bytemuck::cast_slice(&[a]));
        fstore(to: &mut [f32], at: usize, a: Self::F) -> () =
            to[at..at + Self::N].copy_from_slice(bytemuck::cast_slice(&[a]));
    }
}

/// For each mask of `N` lanes, where each lane of a compression, or an expansion, comes from.
const fn permutations<const N: usize, const MASKS: usize>(compress: bool) -> [[i32; N]; MASKS] {
    let mut table = [[0; N]; MASKS];
    let mut mask = 0;
    while mask < MASKS {
        let (mut rest, mut front) = (mask, 0);
        while rest != 0 {
            let lane = rest.trailing_zeros() as usize;
            let (to, from) = if compress { (front, lane) } else { (lane, front) };
            table[mask][to] = from as i32;
            rest &= rest - 1;
            front += 1;
        }
        mask += 1;
    }
    table
}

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

    /// [`Self::grow`] for sizes that take long enough to be worth stopping.
    pub fn grow_on(&mut self, team: &Team, words: usize) -> crate::Result<()> {
        let more = words.div_ceil(MAX_LANES).saturating_sub(self.0.len());
        self.0.reserve_exact(more);
        team.count_to(more, |_| self.0.push(Line::zeroed()))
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

#[cfg(test)]
mod tests {
    use super::*;

    fn ints<V: Pod>(vectors: &[V]) -> &[i32] {
        bytemuck::cast_slice(vectors)
    }

    /// Checks the operations that move data between lanes against plain loops.
    #[inline(always)]
    fn check<L: Lanes>(v: L, rng: &mut fastrand::Rng) {
        let values: Vec<i32> = (0..L::N).map(|_| rng.i32(-20..20)).collect();
        let a = v.load(&values, 0);
        let sums: Vec<i32> = (0..L::N).map(|i| values[..=i].iter().sum()).collect();
        assert_eq!(ints(&[v.prefix(a)]), sums);
        assert_eq!(v.sum(a), sums[L::N - 1]);

        let mask = v.gt(a, v.int(0));
        let positive: Vec<i32> = values.iter().copied().filter(|&x| x > 0).collect();
        assert_eq!(ints(&[v.compress(mask, a)])[..v.count(mask)], positive);
        let kept: Vec<i32> = values.iter().map(|&x| x.max(0)).collect();
        assert_eq!(ints(&[v.expand(mask, v.compress(mask, a))]), kept);
    }

    #[test]
    fn every_instruction_set_matches_plain_loops() {
        let mut rng = fastrand::Rng::with_seed(1);
        for cpu in Cpu::available() {
            for _ in 0..2000 {
                with_lanes!(cpu, |v| check(v, &mut rng));
            }
        }
    }
}
