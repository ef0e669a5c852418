//! A coarse lattice of corners over a node, and the layout of tables over it.

use super::node::{Node, PerAxis};
use crate::base::simd::Cpu;

/// The most cells on an axis of a mesh.
pub const MAX_CELLS: usize = 255;

/// Marks at equal distances among the slots of an axis. The first is slot 0, and the last slot repeats.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    /// Marks to a slot, times 2^32.
    rate: u64,
    /// About the slots to a mark.
    spacing: f64,
    last: usize,
}

impl Marks {
    fn new(rate: u64, last: usize) -> Self {
        Self { rate, spacing: (1u64 << 32) as f64 / rate as f64, last }
    }

    /// The first mark at or after a slot.
    #[inline(always)]
    pub fn after(self, slot: i32) -> u32 {
        ((slot as u32 as u64 * self.rate + u64::from(u32::MAX)) >> 32) as u32
    }

    /// The last slot at or before a mark.
    #[inline(always)]
    pub fn slot(self, mark: usize) -> usize {
        // A division would take far longer than to round a guess and correct it.
        let nearest = (f64::from(mark as u32) * self.spacing + 0.5) as u32;
        self.last.min(nearest as usize - usize::from(u64::from(nearest) * self.rate > (mark as u64) << 32))
    }
}

/// Each axis is cut into cells by *vertices*, and each cell again into steps.
#[derive(Clone, Copy, Default)]
pub struct Mesh {
    pub dimension: usize,
    pub cells: PerAxis<usize>,
    /// The steps in a cell.
    pub steps: PerAxis<usize>,
    pub vertices: PerAxis<Marks>,
}

impl Mesh {
    pub fn new(node: &Node, cells: PerAxis<usize>, steps: PerAxis<usize>) -> Self {
        let mut vertices = PerAxis::<Marks>::default();
        for (j, &last) in node.last[..node.dimension].iter().enumerate() {
            let rate = if cells[j] >= last { 1 << 32 } else { ((cells[j] as u64) << 32) / last as u64 };
            vertices[j] = Marks::new(rate, last);
        }
        Self { dimension: node.dimension, cells, steps, vertices }
    }

    /// The ends of an axis's steps. Vertex i is mark `i * steps[j]`.
    #[inline(always)]
    pub fn fine(&self, j: usize) -> Marks {
        Marks::new(self.vertices[j].rate * self.steps[j] as u64, self.vertices[j].last)
    }

    /// The instruction set whose vectors suit the rows.
    pub fn cpu(&self, widest: Cpu) -> Cpu {
        widest.narrowed(self.cells[self.dimension - 1].max(7) + 1)
    }
}

/// The vertices of all axes but the swept one, in row-major order, with rows padded to whole vectors.
#[derive(Clone, Copy, Default)]
pub struct Layer {
    /// The other axes, of which the last runs along the rows.
    axes: PerAxis<usize>,
    depth: usize,
    /// By axis. The swept axis has one vertex.
    pub sizes: PerAxis<usize>,
    pub strides: PerAxis<usize>,
    pub row: usize,
    pub len: usize,
}

impl Layer {
    /// The layer of a mesh with these `cells` on each axis.
    pub fn new(cells: &[usize], swept: usize, lanes: usize) -> Self {
        let axes = std::array::from_fn(|i| i + usize::from(i >= swept));
        let mut layer = Self { axes, depth: cells.len() - 1, len: 1, ..Self::default() };
        for &j in axes[..layer.depth].iter().rev() {
            layer.sizes[j] = (cells[j] + 1).next_multiple_of(if layer.row == 0 { lanes } else { 1 });
            (layer.strides[j], layer.len) = (layer.len, layer.len * layer.sizes[j]);
            if layer.row == 0 {
                layer.row = layer.len;
            }
        }
        layer
    }

    #[inline(always)]
    pub fn axes(&self) -> &[usize] {
        &self.axes[..self.depth]
    }

    /// The axis along the rows, and those that pick a row.
    #[inline(always)]
    pub fn split(&self) -> (usize, &[usize]) {
        (self.axes[self.depth - 1], &self.axes[..self.depth - 1])
    }

    /// From the lowest vertex of a cell to its highest.
    #[inline(always)]
    pub fn diagonal(&self) -> usize {
        self.strides.iter().sum()
    }

    /// The offset of a vertex, whatever its index on the swept axis.
    #[inline(always)]
    pub fn offset(&self, vertex: &PerAxis<usize>) -> usize {
        vertex.iter().zip(&self.strides).map(|(index, stride)| index * stride).sum()
    }

    /// The vertex at an offset, with 0 on the swept axis.
    #[inline(always)]
    pub fn vertex(&self, offset: usize) -> PerAxis<usize> {
        let (mut vertex, mut rest) = (PerAxis::default(), offset as u32);
        for &j in self.axes() {
            (vertex[j], rest) = ((rest / self.strides[j] as u32) as usize, rest % self.strides[j] as u32);
        }
        vertex
    }
}
