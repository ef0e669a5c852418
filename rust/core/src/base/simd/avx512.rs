//! Sixteen lanes with AVX-512.

use std::arch::x86_64::{__m512 as F, __m512i as I, _CMP_GT_OQ};

use pulp::x86::V4;

use super::lanes::{Lanes, operations};

/// Moves lanes up by `16 - DOWN`, filling with zeros.
#[inline(always)]
fn raise<const DOWN: i32>(v: V4, a: I) -> I {
    v.avx512f._mm512_alignr_epi32::<DOWN>(a, v.int(0))
}

impl Lanes for V4 {
    const N: usize = 16;
    type I = I;
    type F = F;
    type M = u16;

    operations! { self;
        int(value: i32) -> I = self.avx512f._mm512_set1_epi32(value);
        add(a: I, b: I) -> I = self.avx512f._mm512_add_epi32(a, b);
        sub(a: I, b: I) -> I = self.avx512f._mm512_sub_epi32(a, b);
        both(a: I, b: I) -> I = self.avx512f._mm512_and_si512(a, b);
        xor(a: I, b: I) -> I = self.avx512f._mm512_xor_si512(a, b);
        shl(a: I, bits: u32) -> I = self.avx512f._mm512_sllv_epi32(a, self.int(bits as i32));
        shr(a: I, bits: u32) -> I = self.avx512f._mm512_srlv_epi32(a, self.int(bits as i32));
        min(a: I, b: I) -> I = self.avx512f._mm512_min_epi32(a, b);
        max(a: I, b: I) -> I = self.avx512f._mm512_max_epi32(a, b);
        gt(a: I, b: I) -> u16 = self.avx512f._mm512_cmpgt_epi32_mask(a, b);
        eq(a: I, b: I) -> u16 = self.avx512f._mm512_cmpeq_epi32_mask(a, b);
        select(mask: u16, yes: I, no: I) -> I = self.avx512f._mm512_mask_blend_epi32(mask, no, yes);
        prefix(a: I) -> I = {
            let a = self.add(a, raise::<15>(self, a));
            let a = self.add(a, raise::<14>(self, a));
            let a = self.add(a, raise::<12>(self, a));
            self.add(a, raise::<8>(self, a))
        };
        permute(a: I, from: I) -> I = self.avx512f._mm512_permutexvar_epi32(from, a);
        compress(mask: u16, a: I) -> I = self.avx512f._mm512_mask_compress_epi32(a, mask, a);
        expand(mask: u16, a: I) -> I = self.avx512f._mm512_maskz_expand_epi32(mask, a);

        float(value: f32) -> F = self.avx512f._mm512_set1_ps(value);
        fadd(a: F, b: F) -> F = self.avx512f._mm512_add_ps(a, b);
        fsub(a: F, b: F) -> F = self.avx512f._mm512_sub_ps(a, b);
        fmul(a: F, b: F) -> F = self.avx512f._mm512_mul_ps(a, b);
        fma(a: F, b: F, c: F) -> F = self.avx512f._mm512_fmadd_ps(a, b, c);
        fmax(a: F, b: F) -> F = self.avx512f._mm512_max_ps(a, b);
        fmin(a: F, b: F) -> F = self.avx512f._mm512_min_ps(a, b);
        fgt(a: F, b: F) -> u16 = self.avx512f._mm512_cmp_ps_mask::<_CMP_GT_OQ>(a, b);

        to_float(a: I) -> F = self.avx512f._mm512_cvtepi32_ps(a);
        to_int(a: F) -> I = self.avx512f._mm512_cvttps_epi32(a);

        and(a: u16, b: u16) -> u16 = a & b;
        without(a: u16, b: u16) -> u16 = a & !b;
        bits(mask: u16) -> u32 = mask.into();
    }
}
