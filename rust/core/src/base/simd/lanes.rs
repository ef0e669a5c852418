//! The operations that every instruction set provides.

use bytemuck::Pod;

/// The most lanes of any instruction set. Shared arrays are padded by this much.
pub const MAX_LANES: usize = 16;

/// Defines trait methods that are one expression each and always inlined.
macro_rules! operations {
    ($this:ident; $($name:ident($($argument:ident: $kind:ty),*) -> $output:ty = $body:expr;)*) => {
        $(#[inline(always)]
        fn $name($this $(, $argument: $kind)*) -> $output { $body })*
    };
}
pub(super) use operations;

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
    fn xor(self, a: Self::I, b: Self::I) -> Self::I;
    /// Shifts left by less than 32 bits.
    fn shl(self, a: Self::I, bits: u32) -> Self::I;
    /// Shifts a number that is not negative right by less than 32 bits.
    fn shr(self, a: Self::I, bits: u32) -> Self::I;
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
        fkeep(mask: Self::M, a: Self::F) -> Self::F = bytemuck::cast(self.keep(mask, bytemuck::cast(a)));
        tally(a: Self::I, mask: Self::M) -> Self::I = self.select(mask, self.add(a, self.int(1)), a);
        untally(a: Self::I, mask: Self::M) -> Self::I = self.select(mask, self.sub(a, self.int(1)), a);
        last(a: Self::I) -> Self::I = self.permute(a, self.int(Self::N as i32 - 1));
        first(a: Self::I) -> i32 = bytemuck::cast_slice(std::slice::from_ref(&a))[0];
        sum(a: Self::I) -> i32 = self.first(self.last(self.prefix(a)));
        most(a: Self::F) -> f32 = {
            let mut top = a;
            for by in [1, 2, 4, 8] {
                if by < Self::N as i32 {
                    let turned = self.permute(bytemuck::cast(top), self.add(self.iota(), self.int(by)));
                    top = self.fmax(top, bytemuck::cast(turned));
                }
            }
            f32::from_bits(self.first(bytemuck::cast(top)) as u32)
        };
        transpose(square: &mut [Self::I; MAX_LANES]) -> () = for bit in [1, 2, 4, 8] {
            let upper = self.gt(self.both(self.iota(), self.int(bit as i32)), self.int(0));
            let [left, right] = [self.sub(self.iota(), self.int(bit as i32)), self.add(self.iota(), self.int(bit as i32))];
            for i in 0..Self::N {
                if i & bit == 0 && bit < Self::N {
                    let (a, b) = (square[i], square[i + bit]);
                    square[i] = self.select(upper, self.permute(b, left), a);
                    square[i + bit] = self.select(upper, b, self.permute(a, right));
                }
            }
        };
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
pub const fn permutations<const N: usize, const MASKS: usize>(compress: bool) -> [[i32; N]; MASKS] {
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
