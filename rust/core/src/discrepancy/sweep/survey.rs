//! The counts and scores at the vertices of a mesh.

use super::counts::{Counts, Tally};
use super::mesh::Layer;
use super::meshed::MeshedNode;
use crate::Result;
use crate::base::simd::{Buffer, Cpu, Lanes, MAX_LANES, with_lanes};
use crate::base::spares::Spares;
use crate::discrepancy::side::Side;

/// For one side, how n times the volume grows along the swept axis, at each vertex of the layer.
#[derive(Default)]
pub struct Slopes {
    pub least: f64,
    /// What a vertex has above the least.
    pub extra: Buffer,
}

/// Scratch space and results.
#[derive(Default)]
pub struct Survey {
    /// For the axis that was prepared last. The slopes are by side.
    pub counts: Counts,
    pub slopes: [Slopes; 2],
    products: Vec<f64>,
    /// The layout of the tables that have a layer for each vertex of axis 0.
    pub layer: Layer,
    totals: Buffer,
    pub tallies: Spares<Tally>,
}

impl Survey {
    /// Gets ready for a sweep along `swept`.
    pub fn prepare(&mut self, cpu: Cpu, meshed: &MeshedNode, swept: usize) -> Result<()> {
        self.counts.prepare(cpu, meshed.node, meshed.mesh, swept, meshed.team)?;
        with_lanes!(cpu, |v| self.list_slopes(v, meshed));
        Ok(())
    }

    #[inline(always)]
    fn list_slopes<L: Lanes>(&mut self, _: L, meshed: &MeshedNode) {
        let layer = &self.counts.layer;
        for (side, slopes) in Side::BOTH.into_iter().zip(&mut self.slopes) {
            // The products over the axes that pick a row, each in place, and then the ends along a row.
            let (along, outer) = layer.split();
            let products = &mut self.products;
            products.clear();
            products.push(meshed.ranked.n as f64);
            for &j in outer.iter().rev() {
                let known = products.len();
                products.resize(known * layer.sizes[j], 0.0);
                for vertex in (0..layer.sizes[j]).rev() {
                    let end = meshed.end(side, j, vertex);
                    (0..known).for_each(|i| products[vertex * known + i] = products[i] * end);
                }
            }
            let rows = products.len();
            products.extend((0..layer.row).map(|vertex| meshed.end(side, along, vertex)));
            let (products, ends) = products.split_at(rows);
            let least = products[0] * ends[0];
            slopes.least = least;
            slopes.extra.grow(layer.len + layer.diagonal() + MAX_LANES);
            for (row, &product) in slopes.extra.get_mut::<f32>().chunks_exact_mut(layer.row).zip(products) {
                for (extra, ends) in row.chunks_exact_mut(L::N).zip(ends.chunks_exact(L::N)) {
                    for i in 0..L::N {
                        extra[i] = (product * ends[i] - least) as f32;
                    }
                }
            }
        }
    }

    /// The points in the box of each vertex, from one layer on.
    #[inline(always)]
    pub fn totals(&self, first: usize) -> &[i32] {
        &self.totals.get()[(first + 1) * self.layer.len..]
    }

    /// At a vertex of axis 0, the volume is the first times the extra slope, plus the second.
    #[inline(always)]
    pub fn volume(&self, meshed: &MeshedNode, side: Side, vertex: usize) -> (f32, f32) {
        let (first, end) = (meshed.end(side, 0, 0), meshed.end(side, 0, vertex));
        (end as f32, (self.slopes[side as usize].least * (end - first)) as f32)
    }

    /// Counts the points in the box of each vertex, and offers the best of those boxes.
    pub fn run(&mut self, cpu: Cpu, meshed: &MeshedNode) -> Result<()> {
        self.prepare(cpu, meshed, 0)?;
        self.layer = self.counts.layer;
        let (layer, vertices) = (self.layer, meshed.mesh.cells[0] + 1);
        self.totals.grow((vertices + 1) * layer.len + layer.diagonal() + MAX_LANES);
        let (counts, tallies) = (&self.counts, &self.tallies);
        let length = meshed.team.run_length(vertices);
        let runs = self.totals.get_mut::<i32>()[layer.len..][..vertices * layer.len].chunks_mut(length * layer.len);
        meshed.team.try_for_each((0..).step_by(length).zip(runs), |(first, totals)| {
            tallies.lend(|tally| with_lanes!(cpu, |v| count_entering(v, meshed, counts, tally, first, totals)))
        })?;
        with_lanes!(cpu, |v| self.sum_and_offer(v, meshed))
    }

    #[inline(always)]
    fn sum_and_offer<L: Lanes>(&mut self, v: L, meshed: &MeshedNode) -> Result<()> {
        let MeshedNode { node, mesh, .. } = *meshed;
        let (layer, end) = (self.layer, self.layer.len / L::N);
        let singles = |j: usize, vertex: usize| -> i32 {
            let marks = mesh.vertices[j];
            node.singles(j)[marks.slot(vertex.max(1) - 1) + 1..=marks.slot(vertex)].iter().sum()
        };
        // A layer with the singles of its own axes goes before the first.
        let totals = self.totals.get_mut::<i32>();
        totals[0] = 0;
        for &j in layer.axes().iter().rev() {
            for vertex in 1..layer.sizes[j] {
                let ((before, after), more) = (totals.split_at_mut(vertex * layer.strides[j]), singles(j, vertex));
                for (total, before) in after.iter_mut().zip(&before[(vertex - 1) * layer.strides[j]..]) {
                    *total = before + more;
                }
            }
        }
        // By vertex of axis 0 and side: the best score in the layer.
        let mut tops = Vec::with_capacity(mesh.cells[0] + 1);
        for vertex in 0..=mesh.cells[0] {
            meshed.team.check_after(layer.len)?;
            let [closed, open] = [self.volume(meshed, Side::Closed, vertex), self.volume(meshed, Side::Open, vertex)];
            let (before, totals) = self.totals.get_mut::<L::I>()[vertex * end..][..2 * end].split_at_mut(end);
            let extra = (&self.slopes[0].extra.get::<L::F>()[..end], &self.slopes[1].extra.get::<L::F>()[..end]);
            let (mut most, mut least, more) = (v.float(f32::MIN), v.float(f32::MAX), v.int(singles(0, vertex)));
            for at in 0..end {
                let count = v.add(v.add(before[at], more), totals[at]);
                totals[at] = count;
                most = v.fmax(most, v.fma(extra.0[at], v.float(-closed.0), v.to_float(count)));
                least = v.fmin(least, v.fma(extra.1[at], v.float(-open.0), v.to_float(count)));
            }
            tops.push([v.most(most) - closed.1, v.most(v.fsub(v.float(open.1), least))]);
        }
        for side in Side::BOTH {
            let top = tops.iter().fold(f32::MIN, |top, layer| top.max(layer[side as usize]));
            let gain = (meshed.incumbent.floor() - meshed.base[side as usize]).max(f64::from(top) - meshed.margin);
            for vertex in (0..tops.len()).filter(|&vertex| tops[vertex][side as usize] >= meshed.below(gain)) {
                self.offer_layer(v, meshed, side, vertex, meshed.below(gain))?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn offer_layer<L: Lanes>(&self, v: L, meshed: &MeshedNode, side: Side, first: usize, needed: f32) -> Result<()> {
        let (layer, (end, volume), mesh) = (&self.layer, self.volume(meshed, side, first), meshed.mesh);
        let (totals, extra) = (self.totals(first), self.slopes[side as usize].extra.get());
        for at in (0..layer.len).step_by(L::N) {
            let excess = v.fma(v.fload(extra, at), v.float(-end), v.to_float(v.load(totals, at)));
            let score = v.fmul(v.fsub(excess, v.float(volume)), v.float(side.sign() as f32));
            let mut close = v.bits(v.fgt(score, v.float(needed)));
            while close != 0 {
                let offset = at + close.trailing_zeros() as usize;
                close &= close - 1;
                let mut vertex = layer.vertex(offset);
                vertex[0] = first;
                if (0..mesh.dimension).all(|j| vertex[j] <= mesh.cells[j]) {
                    (0..mesh.dimension).for_each(|j| vertex[j] = mesh.vertices[j].slot(vertex[j]));
                    meshed.offer(side, &vertex, totals[offset])?;
                }
            }
        }
        Ok(())
    }
}

/// Fills a layer for each vertex of axis 0 from `first` on, with the entangled points that enter there.
#[inline(always)]
fn count_entering<L: Lanes>(
    v: L,
    meshed: &MeshedNode,
    counts: &Counts,
    tally: &mut Tally,
    first: usize,
    layers: &mut [i32],
) -> Result<()> {
    for (vertex, layer) in (first..).zip(layers.chunks_exact_mut(counts.layer.len)) {
        meshed.team.check_after(layer.len() + meshed.node.entangled)?;
        let layer: &mut [L::I] = bytemuck::cast_slice_mut(layer);
        counts.each(
            v,
            tally,
            vertex,
            #[inline(always)]
            |at, steps| {
                let mut count = v.int(0);
                for &step in steps {
                    count = v.add(count, step);
                }
                layer[at] = count;
            },
        );
    }
    Ok(())
}
