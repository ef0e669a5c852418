//! Vector operations on 32-bit lanes, chosen at run time.
//!
//! A kernel is written once against [`Lanes`] and entered through [`with_lanes`]. Everything it
//! calls must be `#[inline(always)]`, so that it is compiled with the chosen instruction set.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod buffer;
mod lanes;
mod portable;

pub use buffer::Buffer;
pub use lanes::{Lanes, MAX_LANES};
pub use portable::Portable;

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
            $crate::base::simd::Cpu::Portable => {
                let $lanes = $crate::base::simd::Portable;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::base::simd::Cpu::Avx2($lanes) => $lanes.vectorize($crate::base::simd::once(
                #[inline(always)]
                || $body,
            )),
            #[cfg(target_arch = "x86_64")]
            $crate::base::simd::Cpu::Avx512($lanes) => $lanes.vectorize($crate::base::simd::once(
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

#[cfg(test)]
mod tests {
    use bytemuck::Pod;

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
        assert_eq!(Some(v.most(v.to_float(a)) as i32), values.iter().copied().max());

        let mut square = std::array::from_fn(|row| v.add(v.iota(), v.int(100 * row as i32)));
        v.transpose(&mut square);
        assert!(ints(&square[..L::N]).iter().zip(0..).all(|(&x, i)| x as usize == 100 * (i % L::N) + i / L::N));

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
