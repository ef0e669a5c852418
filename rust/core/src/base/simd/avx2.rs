//! Eight lanes with AVX2.

use std::arch::x86_64::{__m256 as F, __m256i as I, _CMP_GT_OQ};

use bytemuck::cast;
use pulp::x86::V3;

use super::lanes::{Lanes, operations, permutations};

static COMPRESS: [[i32; 8]; 256] = permutations(true);
static EXPAND: [[i32; 8]; 256] = permutations(false);

/// Lane 3 in the upper half and zeros in the lower: byte shifts stay within a half.
#[inline(always)]
fn across_halves(v: V3, a: I) -> I {
    let ends = v.avx2._mm256_shuffle_epi32::<0xff>(a);
    v.avx2._mm256_permute2x128_si256::<0x08>(ends, ends)
}

impl Lanes for V3 {
    const N: usize = 8;
    type I = I;
    type F = F;
    type M = I;

    operations! { self;
        int(value: i32) -> I = self.avx._mm256_set1_epi32(value);
        add(a: I, b: I) -> I = self.avx2._mm256_add_epi32(a, b);
        sub(a: I, b: I) -> I = self.avx2._mm256_sub_epi32(a, b);
        both(a: I, b: I) -> I = self.avx2._mm256_and_si256(a, b);
        xor(a: I, b: I) -> I = self.avx2._mm256_xor_si256(a, b);
        shl(a: I, bits: u32) -> I = self.avx2._mm256_sllv_epi32(a, self.int(bits as i32));
        shr(a: I, bits: u32) -> I = self.avx2._mm256_srlv_epi32(a, self.int(bits as i32));
        min(a: I, b: I) -> I = self.avx2._mm256_min_epi32(a, b);
        max(a: I, b: I) -> I = self.avx2._mm256_max_epi32(a, b);
        gt(a: I, b: I) -> I = self.avx2._mm256_cmpgt_epi32(a, b);
        eq(a: I, b: I) -> I = self.avx2._mm256_cmpeq_epi32(a, b);
        select(mask: I, yes: I, no: I) -> I = cast(self.avx._mm256_blendv_ps(cast(no), cast(yes), cast(mask)));
        keep(mask: I, a: I) -> I = self.both(mask, a);
        tally(a: I, mask: I) -> I = self.sub(a, mask);
        untally(a: I, mask: I) -> I = self.add(a, mask);
        prefix(a: I) -> I = {
            let a = self.add(a, self.avx2._mm256_slli_si256::<4>(a));
            let a = self.add(a, self.avx2._mm256_slli_si256::<8>(a));
            self.add(a, across_halves(self, a))
        };
        permute(a: I, from: I) -> I = self.avx2._mm256_permutevar8x32_epi32(a, from);
        compress(mask: I, a: I) -> I =
            self.avx2._mm256_permutevar8x32_epi32(a, cast(COMPRESS[self.bits(mask) as u8 as usize]));
        expand(mask: I, a: I) -> I =
            self.and(mask, self.avx2._mm256_permutevar8x32_epi32(a, cast(EXPAND[self.bits(mask) as u8 as usize])));

        float(value: f32) -> F = self.avx._mm256_set1_ps(value);
        fadd(a: F, b: F) -> F = self.avx._mm256_add_ps(a, b);
        fsub(a: F, b: F) -> F = self.avx._mm256_sub_ps(a, b);
        fmul(a: F, b: F) -> F = self.avx._mm256_mul_ps(a, b);
        fma(a: F, b: F, c: F) -> F = self.fma._mm256_fmadd_ps(a, b, c);
        fmax(a: F, b: F) -> F = self.avx._mm256_max_ps(a, b);
        fmin(a: F, b: F) -> F = self.avx._mm256_min_ps(a, b);
        fgt(a: F, b: F) -> I = cast(self.avx._mm256_cmp_ps::<_CMP_GT_OQ>(a, b));

        to_float(a: I) -> F = self.avx._mm256_cvtepi32_ps(a);
        to_int(a: F) -> I = self.avx._mm256_cvttps_epi32(a);

        and(a: I, b: I) -> I = self.avx2._mm256_and_si256(a, b);
        without(a: I, b: I) -> I = self.avx2._mm256_andnot_si256(b, a);
        bits(mask: I) -> u32 = self.avx._mm256_movemask_ps(cast(mask)) as u32;
    }
}
