//! Four lanes on any machine: SSE2, NEON or plain arrays, through the `wide` crate.

use bytemuck::cast;
use wide::{f32x4 as F, i32x4 as I, u32x4};

use super::lanes::{Lanes, operations, permutations};

#[derive(Clone, Copy)]
pub struct Portable;

static COMPRESS: [[i32; 4]; 16] = permutations(true);
static EXPAND: [[i32; 4]; 16] = permutations(false);

#[inline(always)]
fn permute(a: I, order: [i32; 4]) -> I {
    let lanes = a.to_array();
    I::new(order.map(|lane| lanes[lane as usize % 4]))
}

impl Lanes for Portable {
    const N: usize = 4;
    type I = I;
    type F = F;
    type M = I;

    operations! { self;
        int(value: i32) -> I = I::splat(value);
        add(a: I, b: I) -> I = a + b;
        sub(a: I, b: I) -> I = a - b;
        both(a: I, b: I) -> I = a & b;
        xor(a: I, b: I) -> I = a ^ b;
        shl(a: I, bits: u32) -> I = cast(cast::<I, u32x4>(a) << bits);
        shr(a: I, bits: u32) -> I = cast(cast::<I, u32x4>(a) >> bits);
        min(a: I, b: I) -> I = a.min(b);
        max(a: I, b: I) -> I = a.max(b);
        gt(a: I, b: I) -> I = a.simd_gt(b);
        eq(a: I, b: I) -> I = a.simd_eq(b);
        select(mask: I, yes: I, no: I) -> I = (mask & yes) | (!mask & no);
        keep(mask: I, a: I) -> I = self.both(mask, a);
        tally(a: I, mask: I) -> I = self.sub(a, mask);
        untally(a: I, mask: I) -> I = self.add(a, mask);
        prefix(a: I) -> I = {
            let a = a + cast::<u128, I>(cast::<I, u128>(a) << 32);
            a + cast::<u128, I>(cast::<I, u128>(a) << 64)
        };
        permute(a: I, from: I) -> I = permute(a, from.to_array());
        compress(mask: I, a: I) -> I = permute(a, COMPRESS[self.bits(mask) as usize % 16]);
        expand(mask: I, a: I) -> I = mask & permute(a, EXPAND[self.bits(mask) as usize % 16]);

        float(value: f32) -> F = F::splat(value);
        fadd(a: F, b: F) -> F = a + b;
        fsub(a: F, b: F) -> F = a - b;
        fmul(a: F, b: F) -> F = a * b;
        fma(a: F, b: F, c: F) -> F = a * b + c;
        fmax(a: F, b: F) -> F = a.fast_max(b);
        fmin(a: F, b: F) -> F = a.fast_min(b);
        fgt(a: F, b: F) -> I = cast(a.simd_gt(b));

        to_float(a: I) -> F = a.round_float();
        to_int(a: F) -> I = a.fast_trunc_int();

        and(a: I, b: I) -> I = a & b;
        without(a: I, b: I) -> I = a & !b;
        bits(mask: I) -> u32 = mask.to_bitmask();
        count(mask: I) -> usize = (0x4332_3221_3221_2110u64 >> (4 * self.bits(mask))) as usize % 16;
    }
}
