//! Each cell's bound, and each step on a node, against enumeration of the corners.

use super::bound::Bound;
use super::corners::Corners;
use super::mesh::Mesh;
use super::meshed::MeshedNode;
use super::node::{Node, Span};
use crate::base::simd::Cpu;
use crate::base::source::Table;
use crate::base::team::{Resources, Team};
use crate::discrepancy::exact::Witness;
use crate::discrepancy::incumbent::Incumbent;
use crate::discrepancy::ranks::Ranked;
use crate::discrepancy::side::Side;

/// The best score of the corners from `lo` to `hi`, in ranks.
fn best(ranked: &Ranked, lo: &[u32], hi: &[u32]) -> f64 {
    let mut corners = vec![vec![]];
    for j in 0..ranked.dimension() {
        corners =
            corners.iter().flat_map(|head| (lo[j]..=hi[j]).map(move |rank| [&head[..], &[rank]].concat())).collect();
    }
    let scores = corners.iter().flat_map(|top| {
        let inside = |&i: &usize| ranked.axes.iter().zip(top).all(|(axis, &rank)| axis.ranks()[i] <= rank as i32);
        let count = (0..ranked.live).filter(inside).count() as u64;
        Side::BOTH.map(|side| {
            Witness { side, count, corner: ranked.corner(side, top.iter().map(|&rank| rank as usize)) }.score(ranked.n)
        })
    });
    scores.fold(f64::MIN, f64::max)
}

/// Goes down one random path. Returns the cells seen, and by how much their bounds were too high in all.
fn check_path(rng: &mut fastrand::Rng, cpu: Cpu, team: &Team) -> (usize, f64) {
    let s = rng.usize(2..=5);
    let (n, levels) = (rng.usize(1..=[0, 0, 90, 24, 11, 7][s]), [5.0, 40.0, 1e15][rng.usize(..3)]);
    let copies = [1, 1, 3][rng.usize(..3)];
    let values: Vec<f64> = (0..n * s).map(|_| ((rng.f64() * levels).floor() + 0.5) / levels).collect();
    let ranked = Ranked::new(&Table { values: &values.repeat(copies), dimension: s }, None, team).unwrap();
    let (mut span, mut parent, mut bound) = (Span::default(), None, Bound::default());
    (0..s).for_each(|j| span.hi[j] = ranked.axes[j].size() as u32 - 1);
    let mut outcome = (0, 0.0);
    for _ in 0..3 {
        let mut node = Node::default();
        node.build(&ranked, parent.as_ref(), &span, team).unwrap();
        node.merge_slots(|entering, _| entering % 3 > 0, &mut Vec::new(), team).unwrap();
        let cells = std::array::from_fn(|j| rng.usize(1..=node.last[j].clamp(1, 20)));
        let mesh = Mesh::new(&node, cells, std::array::from_fn(|_| rng.usize(1..6)));
        let [first, second, third] = [(); 3].map(|()| Incumbent::new(ranked.n, Witness::empty(s)));
        let (meshed, mut all) = (MeshedNode::new(&ranked, &node, &mesh, team, &first), Vec::new());
        bound.survey.run(cpu, &meshed).unwrap();
        bound.survivors(cpu, &meshed, -1e9, &mut all).unwrap();
        assert_eq!(all.len(), cells[..s].iter().product());
        for survivor in &all {
            let slot = |j: usize, past: usize| mesh.vertices[j].slot(usize::from(survivor.cell[j]) + past);
            let lo: Vec<u32> = (0..s).map(|j| node.ranks(j)[slot(j, 0)]).collect();
            let hi: Vec<u32> = (0..s).map(|j| node.ranks(j)[slot(j, 1) + 1] - 1).collect();
            let truth = best(&ranked, &lo, &hi);
            assert!(survivor.upper >= truth, "the bound {} is below {truth}", survivor.upper);
            outcome = (outcome.0 + 1, outcome.1 + survivor.upper - truth);
        }

        let complete = Mesh::new(&node, node.last, [1; _]);
        bound.survey.run(cpu, &MeshedNode::new(&ranked, &node, &complete, team, &second)).unwrap();
        assert!((second.witness().score(ranked.n) - best(&ranked, &span.lo, &span.hi).max(0.0)).abs() < 1e-12);
        if s > 2 {
            Corners::default().finish(&MeshedNode::new(&ranked, &node, &complete, team, &third)).unwrap();
            assert_eq!(third.witness(), second.witness());
        }

        for j in 0..s {
            let ends = [(); 2].map(|()| rng.u32(span.lo[j]..=span.hi[j]));
            if rng.bool() {
                (span.lo[j], span.hi[j]) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
            }
        }
        parent = Some(node);
    }
    outcome
}

#[test]
fn every_cell_has_a_sound_and_useful_bound() {
    let mut rng = fastrand::Rng::with_seed(5);
    for cpu in Cpu::available() {
        let paths = Resources { cpu, ..Resources::new(1) }
            .alone(|team| (0..150).map(|_| check_path(&mut rng, cpu, team)).collect::<Vec<_>>());
        let (cells, excess) = paths.iter().fold((0, 0.0), |sum, path| (sum.0 + path.0, sum.1 + path.1));
        assert!(excess < cells as f64, "the bounds are {} too high on average", excess / cells as f64);
    }
}
