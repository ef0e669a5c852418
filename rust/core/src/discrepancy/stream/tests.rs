//! The counts and bounds of any mesh against the stored points.

use super::dual::Band;
use super::mesh::{Mesh, Shape};
use super::region::Region;
use super::set::Set;
use super::survey::Survey;
use crate::base::simd::Cpu;
use crate::base::spares::Spares;
use crate::base::team::{Resources, Team};
use crate::discrepancy::exact::Witness;
use crate::discrepancy::side::Side;
use crate::unions::tests::{Drawn, count};

/// A region, and any mesh over it.
fn any_mesh(rng: &mut fastrand::Rng, set: &Set) -> Mesh {
    let mut region = Region { dimension: set.dimension(), ..Region::default() };
    let spacing = 1 << rng.u32(..4);
    for j in region.axes() {
        region.lo[j] = rng.usize(..set.size / spacing) * spacing * usize::from(rng.bool());
        region.hi[j] = region.lo[j] + rng.usize(1..=(set.size - region.lo[j]) / spacing) * spacing;
    }
    let entries = 16 << rng.u32(4..10);
    let band = |swept| Band::new(set, &region, swept, spacing, entries);
    let is_dual = region.dimension == 2 && set.is_shallow() && rng.bool();
    let step_digits = [0, 0, 0, 0, 0, 0, 1, 2][rng.usize(..8)];
    let shape = match band(0).zip(band(1)).filter(|_| is_dual) {
        Some(bands) => Shape {
            cells: std::array::from_fn(|j| region.width(j) / spacing),
            steps: 1,
            bands: Some(bands.into()),
            ..Shape::default()
        },
        None => Shape {
            cells: std::array::from_fn(|_| rng.usize(1..10)),
            growth: std::array::from_fn(|_| 1.0 + 4.0 * rng.f64()),
            steps: if step_digits > 0 { 1 } else { 1 << rng.usize(..=set.m() - 5) },
            step_digits,
            bands: None,
        },
    };
    Mesh::new(region, 1, &shape)
}

/// Checks each cell at its lowest vertex, and at boxes that end on points or on its faces. Returns how far
/// the bounds lie above the best of those, and n times the volume that the cells leave undecided.
fn check_mesh(rng: &mut fastrand::Rng, drawn: &Drawn, team: &Team) -> (f64, f64) {
    let (set, points) = (Set::new(&drawn.union(), None, team).unwrap(), drawn.points());
    let (s, mesh) = (set.dimension(), any_mesh(rng, &set));
    let ends =
        |vertex: &dyn Fn(usize) -> usize| (0..s).map(|j| set.start(mesh.vertex(j, vertex(j)))).collect::<Vec<_>>();
    let inside = count(&points, &ends(&|_| 0), false);
    let survey = Survey::new(&set, &mesh, inside, &Spares::default(), team, &|_| ()).unwrap();
    let mut all = survey.survivors(f64::MIN, team).unwrap();
    assert_eq!(all.len(), mesh.cells.iter().product());
    rng.shuffle(&mut all);
    let (mut excess, mut masses) = (0.0, 0.0);
    for survivor in all.iter().take(8) {
        let cell = survivor.cell.map(usize::from);
        let (lo, hi) = (ends(&|j| cell[j]), ends(&|j| cell[j] + 1));
        assert_eq!(survey.count(&cell), count(&points, &lo, false));
        let within =
            |j: usize| points.iter().skip(j).step_by(s).copied().filter(|x| (lo[j]..hi[j]).contains(x)).collect();
        let coordinates: Vec<Vec<f64>> = (0..s).map(within).collect();
        let mut best = f64::MIN;
        for side in Side::BOTH.repeat(40) {
            let end = |j: usize| match (rng.u32(..4), side) {
                (0, Side::Open) => hi[j],
                (1, _) => lo[j],
                _ => rng.choice(&coordinates[j]).copied().unwrap_or(lo[j]),
            };
            let corner: Vec<f64> = (0..s).map(end).collect();
            best =
                best.max(Witness { side, count: count(&points, &corner, side == Side::Closed), corner }.score(set.n));
        }
        assert!(survivor.upper >= best, "the bound {} is below {best}", survivor.upper);
        excess += survivor.upper - best;
        masses += set.n as f64 * (hi.iter().product::<f64>() - lo.iter().product::<f64>());
    }
    (excess, masses)
}

#[test]
fn every_cell_has_its_count_and_a_sound_and_useful_bound() {
    let mut rng = fastrand::Rng::with_seed(7);
    for cpu in Cpu::available() {
        let (mut excess, mut masses) = (0.0, 0.0);
        for _ in 0..150 {
            let s = [2, 2, 3, 4, 5][rng.usize(..5)];
            let m = rng.u32(5..if s < 4 { 7 } else { 6 });
            let drawn = Drawn::awkward(&mut rng, m, s).projected(&mut rng);
            let found = Resources { cpu, ..Resources::new(1) }.alone(|team| check_mesh(&mut rng, &drawn, team));
            excess += found.0;
            masses += found.1;
        }
        assert!(
            excess < 0.4 * masses,
            "the bounds lose {} of the mass that their cells leave undecided",
            excess / masses
        );
    }
}
