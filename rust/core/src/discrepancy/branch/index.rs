//! What all workers of a branch and bound read.

use super::frame::{Frame, Layout, PADDING};
use crate::base::memory;
use crate::base::simd::MAX_LANES;
use crate::base::team::Team;
use crate::discrepancy::ranks::{Axis, Order, Ranked};
use crate::discrepancy::side::Side;
use crate::{Error, Result};

pub struct Index {
    pub layout: Layout,
    /// The ranks of each point, row after row.
    pub rows: Vec<i32>,
    pub orders: Vec<Order>,
    /// By axis: whether an earlier one has the same ranks, and the same ends for open boxes.
    pub repeats: Vec<bool>,
    /// By side: the whole set, as the parent of any cell. Its row r holds rank r.
    pub roots: Vec<Frame>,
}

impl Index {
    pub fn new(ranked: &Ranked, team: &Team) -> Result<Self> {
        let (live, s) = (ranked.live, ranked.dimension());
        let height = ranked.axes.iter().map(|axis| axis.size()).max().unwrap_or(0);
        let layout = Layout::new(ranked.n, s, height).ok_or_else(|| {
            Error::TooLarge("too many distinct coordinates to hold in memory; use fewer points".into())
        })?;
        let (width, height) = (layout.width, layout.padded(height));
        memory::require((20 * live * s + 32 * height * width) as f64, "indexing the points", "use fewer points")?;

        let orders = team.try_map(&ranked.axes, |axis| axis.order(team))?;
        let mut rows = vec![0; live * s + MAX_LANES];
        for (j, axis) in ranked.axes.iter().enumerate() {
            let ranks = axis.ranks();
            team.count_to(live, |i| rows[i * s + j] = ranks[i])?;
        }
        let roots = team.try_map(Side::BOTH, |side| {
            let mut root = Frame { height, points: live, stride: live.next_multiple_of(MAX_LANES), ..Frame::default() };
            for table in [&mut root.singles, &mut root.costs, &mut root.ranks, &mut root.ends] {
                table.grow_while(height * width, || team.check())?;
            }
            root.words.grow_while(root.stride * s, || team.check())?;
            let (costs, ranks, words) =
                (root.costs.get_mut::<f32>(), root.ranks.get_mut::<i32>(), root.words.get_mut::<i32>());
            let rounded = root.ends.get_mut::<f32>();
            for (j, axis) in ranked.axes.iter().enumerate() {
                let (ends, column) = (axis.ends(side), axis.ranks());
                team.count_to(height, |rank| {
                    costs[rank * width + j] = ends.get(rank).map_or(PADDING, |end| (-side.sign() * end.ln()) as f32);
                    ranks[rank * width + j] = rank as i32;
                    rounded[rank * width + j] = ends.get(rank).map_or(0.0, |&end| end as f32);
                })?;
                team.count_to(live, |i| {
                    words[j * root.stride + i] = (column[i] * width as i32 + j as i32) << layout.bits
                })?;
            }
            Ok(root)
        })?;
        let repeats = team.try_map(0..s, |j| {
            let (axis, earlier) = (&ranked.axes[j], &ranked.axes[..j]);
            let is_same =
                |other: &Axis| other.ends(Side::Open) == axis.ends(Side::Open) && other.ranks() == axis.ranks();
            Ok(earlier.iter().any(is_same))
        })?;
        Ok(Self { layout, rows, orders, repeats, roots })
    }
}
