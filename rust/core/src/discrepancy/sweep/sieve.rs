//! Sorting the points of a parent by what the boxes of a node do with them.

use std::ops::Range;
use std::sync::Mutex;

use crate::Result;
use crate::base::simd::{Lanes, MAX_LANES};
use crate::base::team::{STRIDE, Team, lock};

/// A mesh has at least 2^s vertices, so the sweep takes no more axes than this.
pub const MAX_AXES: usize = 7;

pub type PerAxis<T> = [T; MAX_AXES];

/// Points between two updates of the singles.
const CHUNK: usize = 512;

#[derive(Default)]
pub struct Sieve<'a> {
    pub dimension: usize,
    /// The slots of the points in the parent, padded by a vector, and the node's first among those slots.
    pub sources: PerAxis<&'a [i32]>,
    pub first: PerAxis<usize>,
    /// The node's last slot, and where its slots start among its singles.
    pub last: PerAxis<usize>,
    pub starts: PerAxis<usize>,
}

/// The points of a run that all boxes hold, those that are entangled, and of these the undecided by axis.
pub struct Sifted {
    pub inside: u64,
    pub entangled: usize,
    pub entering: PerAxis<usize>,
}

impl Sieve<'_> {
    /// Lists the entangled among some `points` in `columns`, and adds the singles to their slots.
    #[inline(always)]
    pub fn sift<L: Lanes>(
        &self,
        v: L,
        points: Range<usize>,
        mut columns: PerAxis<&mut [i32]>,
        singles: &Mutex<&mut [i32]>,
        team: &Team,
    ) -> Result<Sifted> {
        let (s, zero, one) = (self.dimension, v.int(0), v.int(1));
        let mut slots = [zero; MAX_AXES];
        let mut entering = [zero; MAX_AXES];
        let mut indices = [0; CHUNK + MAX_LANES];
        let mut inside = zero;
        let mut kept = 0;
        for start in points.clone().step_by(CHUNK) {
            if (start - points.start) % STRIDE == STRIDE - CHUNK {
                team.check()?;
            }
            let mut found = 0;
            for at in (start..points.end.min(start + CHUNK)).step_by(L::N) {
                let (mut alive, mut axes, mut index) = (v.leading(points.end - at), zero, zero);
                for (j, (slot, source)) in slots.iter_mut().zip(&self.sources[..s]).enumerate() {
                    *slot = v.max(v.sub(v.load(source, at), v.int(self.first[j] as i32)), zero);
                    let undecided = v.gt(*slot, zero);
                    alive = v.without(alive, v.gt(*slot, v.int(self.last[j] as i32)));
                    axes = v.tally(axes, undecided);
                    index = v.add(index, v.keep(undecided, v.add(*slot, v.int(self.starts[j] as i32))));
                }
                let (single, entangled) = (v.and(alive, v.eq(axes, one)), v.and(alive, v.gt(axes, one)));
                inside = v.tally(inside, v.and(alive, v.eq(axes, zero)));
                v.store(&mut indices, found, v.compress(single, index));
                found += v.count(single);
                for ((&slot, entering), column) in slots.iter().zip(&mut entering).zip(&mut columns[..s]) {
                    v.store(column, kept, v.compress(entangled, slot));
                    *entering = v.tally(*entering, v.and(entangled, v.gt(slot, zero)));
                }
                kept += v.count(entangled);
            }
            if found > 0 {
                let mut singles = lock(singles);
                indices[..found].iter().for_each(|&index| singles[index as usize] += 1);
            }
        }
        let mut sifted = Sifted { inside: v.sum(inside) as u64, entangled: kept, entering: [0; _] };
        for (total, &entering) in sifted.entering.iter_mut().zip(&entering[..s]) {
            *total = v.sum(entering) as usize;
        }
        Ok(sifted)
    }
}
