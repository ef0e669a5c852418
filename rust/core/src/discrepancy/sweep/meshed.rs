//! What the kernels read about a node, and how much their rounding can lose.
//!
//! Counts and volumes in f32 are measured from the node's lowest corner, so they shrink with the node.

use super::mesh::Mesh;
use super::node::Node;
use crate::Result;
use crate::base::team::Team;
use crate::discrepancy::exact::{Witness, rounding_error};
use crate::discrepancy::incumbent::Incumbent;
use crate::discrepancy::ranks::Ranked;
use crate::discrepancy::side::Side;

/// A node under a mesh.
pub struct MeshedNode<'a> {
    pub ranked: &'a Ranked,
    pub node: &'a Node,
    pub mesh: &'a Mesh,
    pub team: &'a Team<'a>,
    pub incumbent: &'a Incumbent,
    /// By side: the score of the lowest corner.
    pub base: [f64; 2],
    /// What rounding can take from a score or a bound.
    pub margin: f64,
}

impl<'a> MeshedNode<'a> {
    pub fn new(ranked: &'a Ranked, node: &'a Node, mesh: &'a Mesh, team: &'a Team, incumbent: &'a Incumbent) -> Self {
        let (s, volumes) = (node.dimension, Side::BOTH.map(|side| node.volumes(ranked, side)));
        let base = Side::BOTH.map(|side| side.sign() * (node.inside as f64 - volumes[side as usize].0));
        // No term is larger than the mass. A bound takes under (3 s^2 + 27 s + 20) / 2 roundings of that
        // size by 2^-24, counting a sum of k terms k times, and under 4 s errors of a score in f64.
        let mass = volumes.iter().fold(f64::from(node.undecided), |mass, (least, most)| mass.max(most - least));
        let margin =
            (s + 5).pow(2) as f64 * f64::from(f32::EPSILON) * mass + (4 * s) as f64 * rounding_error(ranked.n, s);
        Self { ranked, node, mesh, team, incumbent, base, margin }
    }

    /// Where the box of a vertex ends.
    #[inline(always)]
    pub fn end(&self, side: Side, j: usize, vertex: usize) -> f64 {
        self.node.ends(self.ranked, side, j).at(self.mesh.vertices[j].slot(vertex))
    }

    /// Any figure in f32 that may stand for `gain` is above this.
    #[inline(always)]
    pub fn below(&self, gain: f64) -> f32 {
        ((gain - self.margin) as f32).next_down()
    }

    /// Offers the box at `slots`, which holds `count` of the undecided points.
    pub fn offer(&self, side: Side, slots: &[usize], count: i32) -> Result<()> {
        let end = |j: usize| self.node.ends(self.ranked, side, j).at(slots[j]);
        let corner: Vec<f64> = (0..self.node.dimension).map(end).collect();
        // Closed boxes with no volume are settled before any engine starts.
        if !corner.contains(&0.0) {
            self.incumbent.offer(Witness { side, count: self.node.inside + count as u64, corner });
        }
        self.team.check()
    }
}
