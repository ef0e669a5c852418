//! Finishing a node with few points, by scoring each corner that no neighbour beats.
//!
//! In the best closed box of a node, a face is at its first slot or touches a point of the box. In the
//! best open box, it is at its last slot or is blocked by a point that is inside on all other axes. So
//! each face is tried only at such a point, and the later faces then start from that point's slots.
//! The last three axes are left to [`super::solid`].

use super::meshed::MeshedNode;
use super::node::PerAxis;
use super::solid::{Partial, Solid};
use crate::Result;
use crate::base::simd::{Lanes, MAX_LANES, with_lanes};
use crate::discrepancy::side::Side;
use crate::discrepancy::sort::distribute;

/// Scratch space.
#[derive(Default)]
pub struct Corners {
    /// A list for each number of chosen faces, sorted along the last axis but one. It has a column of
    /// slots for each axis, and one of weights.
    lists: Vec<i32>,
    stride: usize,
    solid: Solid,
}

impl Corners {
    /// Offers the best boxes of a node in three or more dimensions.
    pub fn finish(&mut self, meshed: &MeshedNode) -> Result<()> {
        let listed = self.list(meshed)?;
        for side in Side::BOTH {
            self.solid.prepare(meshed, side);
            let whole = Partial { side, axis: 0, slots: [0; _], product: meshed.ranked.n as f64, count: 0, listed };
            self.descend(meshed, &whole)?;
        }
        Ok(())
    }

    /// Makes the first list, in which the singles of a slot are one point. Returns its length.
    fn list(&mut self, meshed: &MeshedNode) -> Result<usize> {
        let (node, s) = (meshed.node, meshed.node.dimension);
        let slots = (0..s).flat_map(|j| node.singles(j).iter().zip(0..).map(move |(&weight, slot)| (j, slot, weight)));
        let singles: Vec<_> = slots.filter(|single| single.2 > 0).collect();
        let columns: PerAxis<&[i32]> = std::array::from_fn(|j| if j < s { node.column(j) } else { &[] });
        let entry = |i: usize, j: usize| match i.checked_sub(node.entangled).map(|i| singles[i]) {
            None if j == s => 1,
            None => columns[j][i],
            Some((.., weight)) if j == s => weight,
            Some((axis, slot, _)) => slot * i32::from(axis == j),
        };
        let listed = node.entangled + singles.len();
        self.stride = listed + MAX_LANES;
        self.lists.resize(self.lists.len().max((s - 2) * (s + 1) * self.stride), 0);
        let place = |to: usize, i: usize| (0..=s).for_each(|j| self.lists[j * self.stride + to] = entry(i, j));
        distribute(meshed.team, listed, node.last[s - 2] + 1, |i| entry(i, s - 2) as usize, place)?;
        Ok(listed)
    }

    fn descend(&mut self, meshed: &MeshedNode, partial: &Partial) -> Result<()> {
        let (s, j, cpu) = (meshed.node.dimension, partial.axis, meshed.team.resources.cpu);
        if j + 3 == s {
            let list = [0, 1, 2, 3].map(|k| &self.lists[(j * (s + 1) + j + k) * self.stride..][..partial.listed]);
            return with_lanes!(cpu, |v| self.solid.finish(v, meshed, partial, list));
        }
        let (open, ends) = (partial.side == Side::Open, meshed.node.ends(meshed.ranked, partial.side, j));
        // The high faces go first, as they give a good incumbent sooner.
        for i in (0..=partial.listed).rev() {
            let mut next = Partial { axis: j + 1, ..*partial };
            if i < partial.listed {
                let slot = |k: usize| self.lists[(j * (s + 1) + k) * self.stride + i] as usize;
                if slot(j) <= partial.slots[j] {
                    continue;
                }
                (j..s).for_each(|k| next.slots[k] = slot(k).max(partial.slots[k]));
                next.slots[j] -= usize::from(open);
            } else if open {
                next.slots[j] = meshed.node.last[j];
            }
            next.product *= ends.at(next.slots[j]);
            with_lanes!(cpu, |v| self.sift(v, s, &mut next));
            self.descend(meshed, &next)?;
        }
        Ok(())
    }

    /// Makes the list of `next` from the one before it.
    #[inline(always)]
    fn sift<L: Lanes>(&mut self, v: L, s: usize, next: &mut Partial) {
        let (stride, j) = (self.stride, next.axis - 1);
        let (old, new) = self.lists[j * (s + 1) * stride..].split_at_mut((s + 1) * stride);
        let (mut kept, mut count) = (0, v.int(0));
        for at in (0..next.listed).step_by(L::N) {
            let mut inside = v.leading(next.listed - at);
            inside = v.without(inside, v.gt(v.load(old, j * stride + at), v.int(next.slots[j] as i32)));
            let mut decided = inside;
            for k in j + 1..s {
                decided = v.without(decided, v.gt(v.load(old, k * stride + at), v.int(next.slots[k] as i32)));
            }
            count = v.add(count, v.keep(decided, v.load(old, s * stride + at)));
            let undecided = v.without(inside, decided);
            for k in j + 1..s + 1 {
                v.store(new, k * stride + kept, v.compress(undecided, v.load(old, k * stride + at)));
            }
            kept += v.count(undecided);
        }
        (next.count, next.listed) = (next.count + v.sum(count), kept);
    }
}
