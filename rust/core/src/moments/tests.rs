//! The bounds against the worst box of each side.

use super::bounds::Moments;
use super::dual::{Lattices, Spectrum};
use super::tails::{Pairs, Tails};
use super::tuning::EFFORTS;
use crate::base::source::{Table, awkward};
use crate::base::team::{Resources, Team};
use crate::unions::tests::Drawn;

/// The most excess of a closed box, and the most lack of an open one, by trying every corner.
fn worst_boxes(points: &Table) -> (f64, f64) {
    fn extend(rows: [Vec<&[f64]>; 2], ends: &[Vec<f64>], volume: f64, n: f64) -> (f64, f64) {
        let Some((own, later)) = ends.split_last() else {
            return (rows[0].len() as f64 / n - volume, volume - rows[1].len() as f64 / n);
        };
        let worst = own.iter().map(|&z| {
            let closed = rows[0].iter().copied().filter(|row| row[later.len()] <= z && row[later.len()] < 1.0);
            let open = rows[1].iter().copied().filter(|row| row[later.len()] < z);
            extend([closed.collect(), open.collect()], later, volume * z, n)
        });
        worst.fold((0.0, 0.0), |most, one| (one.0.max(most.0), one.1.max(most.1)))
    }
    let rows: Vec<&[f64]> = points.values.chunks(points.dimension).collect();
    let ends_of = |axis: usize| {
        let mut ends: Vec<f64> = rows.iter().map(|row| row[axis]).chain([1.0]).collect();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        ends
    };
    let ends: Vec<Vec<f64>> = (0..points.dimension).map(ends_of).collect();
    extend([rows.clone(), rows.clone()], &ends, 1.0, rows.len() as f64)
}

/// Checks every effort, and returns by how much the best bounds of the two sides are too high.
fn slack(moments: &Moments, points: &Table, seed: u64, team: &Team) -> (f64, f64) {
    let (closed, open) = worst_boxes(points);
    let bounds = (0..EFFORTS).filter_map(|effort| moments.closed(effort, team).unwrap());
    let slack = (bounds.fold(1.0, f64::min) - closed, moments.open_by_strata(team).unwrap() - open);
    assert!(moments.open() - open >= slack.1, "seed {seed}");
    assert!(slack.0 >= 0.0 && slack.1 >= 0.0, "seed {seed}: {slack:?}");
    slack
}

/// The last axis is the sum of the first two. So all pairs of axes are uniform, and that triple is far from it.
fn orthogonal_array(rng: &mut fastrand::Rng, s: usize) -> Vec<f64> {
    let levels = [5, 7][rng.usize(..2)];
    let (offset, power) = (rng.f64(), 0.3 + rng.f64());
    let row = |index: usize| (0..s).map(move |axis| (index / levels + index % levels * axis) % levels);
    (0..levels * levels).flat_map(row).map(|level| ((level as f64 + offset) / levels as f64).powf(power)).collect()
}

fn drawn_set(seed: u64) -> (Vec<f64>, usize) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let s = rng.usize(1..=5);
    let n = rng.usize(1..=[0, 300, 80, 24, 11, 7][s]);
    let mut values = if seed.is_multiple_of(4) { orthogonal_array(&mut rng, s) } else { awkward(&mut rng, n, s) };
    if rng.u32(..4) == 0 {
        values.chunks_mut(s).for_each(|row| row[0] = row[s - 1]);
    }
    for corner in [0.0, 0.97, 1.0 - 1e-9, 1.0] {
        let heap = if rng.u32(..4) == 0 { rng.usize(..=n) } else { 0 };
        values.extend(std::iter::repeat_n(corner, heap * s));
    }
    (values, s)
}

#[test]
fn no_box_of_an_awkward_set_beats_the_bounds() {
    let mut tight = (0, 0);
    for seed in 0..1500 {
        let (values, dimension) = drawn_set(seed);
        let points = Table { values: &values, dimension };
        let (closed, open) =
            Resources::new(1).alone(|team| slack(&Moments::of_points(&points, team).unwrap(), &points, seed, team));
        tight = (tight.0 + usize::from(closed < 0.01), tight.1 + usize::from(open < 0.01));
    }
    // A bound that is a little too low would be caught on these.
    assert!(tight.0 > 100 && tight.1 > 100, "{tight:?}");
}

#[test]
fn no_box_of_an_awkward_union_beats_the_bounds() {
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let s = rng.usize(1..=4);
        let m = rng.u32(1..=[0, 5, 3, 2, 2][s]);
        let drawn = Drawn::awkward(&mut rng, m, s);
        let drawn = if rng.bool() { drawn.projected(&mut rng) } else { drawn };
        let points = Table { values: &drawn.points(), dimension: s };
        Resources::new(1)
            .alone(|team| slack(&Moments::of_lattices(&drawn.union(), team).unwrap(), &points, seed, team));
    }
}

#[test]
fn the_dual_lattices_give_the_covariances_of_the_points() {
    for seed in 0..100 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let m = rng.u32(1..=6);
        let drawn = Drawn::awkward(&mut rng, m, 3).projected(&mut rng);
        let values = drawn.points();
        let is_kept = |&(index, _): &(usize, &[f64])| drawn.generators[index >> m] != 0;
        let kept: Vec<&[f64]> = values.chunks(3).enumerate().filter(is_kept).map(|(_, row)| row).collect();
        Resources::new(1).alone(|team| {
            let lattices = Lattices::new(&drawn.union(), team).unwrap();
            let spectrum = Spectrum::new(&lattices, rng.u32(1..=m), 9);
            let tails = &spectrum.tails()[0];
            for (first, second) in [(0, 1), (0, 2), (1, 2)] {
                for ((row, column), &found) in spectrum.covariances(first, second, team).unwrap().indexed_iter() {
                    let (one, other) = (tails[row], tails[column]);
                    let both = kept.iter().filter(|point| point[first] >= one.cut && point[second] >= other.cut);
                    let expected = spectrum.census().covariance((one.count, other.count), both.count() as u64);
                    assert_eq!(found, expected, "seed {seed}");
                }
            }
        });
    }
}
