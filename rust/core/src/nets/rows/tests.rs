use super::family::{self, Decay, Family, Growing};
use super::far;
use super::matrix::{COLUMNS, Matrix};
use super::models;
use super::search::Search;
use super::sequence;
use crate::base::simd::Cpu;
use crate::base::team::Resources;

/// The weight of the frequency that reads these digits of an axis, in rising order.
fn weight(decay: Decay, of_axis: f64, digits: &[i32]) -> f64 {
    let quarter = |digit: &i32| 0.25f64.powi(*digit);
    let Some((last, earlier)) = digits.split_last() else { return 1.0 };
    of_axis
        * match decay {
            Decay::Smooth { curvature } => {
                quarter(last) * earlier.iter().map(|a| (of_axis + f64::from(curvature)) * quarter(a)).product::<f64>()
            }
            Decay::Kinked { curvature } => {
                quarter(last) * earlier.last().map_or(1.0, |a| f64::from(curvature) * quarter(a))
            }
            Decay::Rough { alpha } => (-f64::from(alpha) * f64::from(*last)).exp2(),
            Decay::Odd => quarter(last) * (digits.len() % 2) as f64,
        }
}

#[test]
fn a_variance_is_the_weight_of_the_dual_net() {
    const M: u32 = 6;
    const READ: usize = 5;
    let mut rng = fastrand::Rng::with_seed(1);
    let decays =
        [Decay::Smooth { curvature: 0.3 }, Decay::Kinked { curvature: 0.7 }, Decay::Rough { alpha: 1.5 }, Decay::Odd];
    let kinds = decays.into_iter().flat_map(|decay| [(decay, false), (decay, true)]);
    for ((decay, is_even), cpu) in kinds.flat_map(|kind| Cpu::available().map(move |cpu| (kind, cpu))) {
        let family = Family { decay, is_even, weights: vec![0.5, 0.125, 2.0], share: 1.0 };
        let rows: [[usize; READ]; 3] = std::array::from_fn(|_| std::array::from_fn(|_| rng.usize(..1 << M)));
        let (mut mass, mut growing) = (family::no_axes(M), Growing::new(&family, M));
        for (axis, rows) in rows.iter().enumerate() {
            growing.begin(axis, &mass);
            rows.iter().for_each(|&row| growing.add_row(row, cpu));
            mass.clone_from(&growing.mass);
        }
        let mut by_sum = [0.0; 1 << M];
        for frequency in 1..1usize << (3 * READ) {
            let (mut sum, mut product) = (0, 1.0);
            for (axis, rows) in rows.iter().enumerate() {
                let digits: Vec<i32> =
                    (0..READ).filter(|a| frequency >> (READ * axis + a) & 1 == 1).map(|a| a as i32).collect();
                sum = digits.iter().fold(sum, |sum, &a| sum ^ rows[a as usize]);
                let of_the_tent: Vec<i32> = digits.iter().filter(|&&a| a > 0).map(|a| a - 1).collect();
                product *= match (is_even, digits.len() % 2) {
                    (false, _) => weight(decay, family.weights[axis].into(), &digits),
                    (true, 0) => weight(decay, family.weights[axis].into(), &of_the_tent),
                    (true, _) => 0.0,
                };
            }
            by_sum[sum] += product;
        }
        for k in 1..=M {
            let truth: f64 = by_sum.iter().step_by(1 << k).sum();
            let found = family::variance(&mass, M, k) / f64::from(family::UNIT);
            assert!((found - truth).abs() <= 1e-5 * truth + 1e-20, "{found} for {truth}");
        }
    }
}

#[test]
fn every_instruction_set_finds_the_same_net() {
    for goal in [models::goal(7, 10, None, false), models::goal(7, 10, None, true)] {
        let mut found = Cpu::available().map(|cpu| {
            Resources { cpu, ..Resources::new(1) }.alone(|team| {
                let mut search = Search::new(&goal, sequence::matrices(10), fastrand::Rng::with_seed(1), *team);
                let masses = search.masses_before(0).unwrap();
                search.sweep(0..10, masses, 0.01).unwrap();
                (search.score(), search.best)
            })
        });
        let first = found.next().unwrap();
        assert_ne!(first.1, sequence::matrices(10));
        assert!(found.all(|other| other == first));
    }
}

#[test]
fn a_corner_of_the_table_is_rebuilt_bit_for_bit() {
    let stage = sequence::stages().into_iter().find(|stage| stage.axes.start > 0).unwrap();
    let (shipped, mut rebuilt) = (sequence::matrices(stage.axes.end), sequence::start());
    rebuilt[..stage.axes.start].copy_from_slice(&shipped[..stage.axes.start]);
    Resources::new(1).alone(|team| stage.run(&mut rebuilt, team)).unwrap();
    let first_columns = |matrix: &Matrix| matrix.map(|row| row << (COLUMNS - stage.goal.m()));
    for axis in stage.axes.clone() {
        assert_eq!(first_columns(&rebuilt[axis]), first_columns(&shipped[axis]));
    }
}

#[test]
fn the_first_far_axes_are_rebuilt_bit_for_bit() {
    const AXES: usize = 3;
    let near = sequence::matrices(far::AXES.start);
    let rebuilt = Resources::new(1).alone(|team| far::rebuild(near, far::AXES.start + AXES, team)).unwrap();
    assert_eq!(rebuilt, far::TABLE[..AXES * far::BYTES]);
}
