//! Each part of the descent, against plain loops and the exact search.

use super::chains::{Chains, SIGNS, WIDTH};
use super::cloud::Cloud;
use super::energy::Energy;
use super::moments::Moments;
use super::penalty::Penalty;
use super::pool::Pool;
use super::rough::{draw, exp2, log2};
use crate::base::simd::Cpu;
use crate::base::team::Resources;
use crate::discrepancy::{Goal, Method, Problem};
use crate::search::budget::Budget;

fn random(n: usize, dead: usize, s: usize, rng: &mut fastrand::Rng) -> Cloud {
    Cloud::new(n, n - dead, s, |_, _| rng.f32())
}

fn score(cloud: &Cloud, sign: f32, faces: &[f32]) -> f32 {
    let count = (0..cloud.live).filter(|&i| cloud.point(i).zip(faces).all(|(x, &face)| x <= face)).count();
    sign * (count as f32 - cloud.n as f32 * faces.iter().product::<f32>())
}

#[test]
fn snapped_chains_know_their_scores_and_every_cpu_draws_the_same() {
    for (n, s) in [(1, 1), (40, 1), (7, 2), (100, 5), (33, 20)] {
        let cloud = random(n, n / 10, s, &mut fastrand::Rng::with_seed(1));
        let draws = Cpu::available().map(|cpu| {
            let mut chains = Chains::new(cpu, fastrand::Rng::with_seed(2), s);
            (0..20).for_each(|_| _ = chains.advance(&cloud, 1, 2.0, None));
            let mut batch = chains.advance(&cloud, 1, 2.0, None).clone();
            chains.snap(&cloud, &mut batch, 3.0);
            for lane in 0..WIDTH {
                let faces: Vec<f32> = batch.faces.iter().map(|row| row[lane]).collect();
                assert!((batch.scores[lane] - score(&cloud, SIGNS[lane], &faces)).abs() < 1e-2, "{n} x {s}, {lane}");
            }
            batch.faces
        });
        let draws: Vec<_> = draws.collect();
        assert!(draws.iter().all(|faces| *faces == draws[0]));
    }
}

#[test]
fn a_pool_finds_the_worst_box_of_a_small_set() {
    let budget = Budget { iterations: Some(1), seconds: f64::INFINITY, seed: 1 };
    let resources = Resources::new(1);
    for (n, s) in [(30, 1), (50, 2), (40, 4), (20, 8)] {
        let cloud = random(n, 2, s, &mut fastrand::Rng::with_seed(3));
        let problem = Problem::new(&cloud, None, Method::Auto, resources, &mut || true).unwrap();
        let truth = problem.search(problem.start(1), Goal::EXACT, resources, &mut |_| true).unwrap().witness.score(n);
        let pool = budget.spend(true, resources, &mut |_| true, |run| {
            let mut pool = Pool::new(s, (64, 1.0));
            let mut crew = Chains::crew(run, s);
            (0..50).for_each(|_| pool.explore(&cloud, &mut crew, run, 2));
            Ok((0, pool))
        });
        let pool = pool.unwrap();
        assert!((f64::from(pool.top()) - truth).abs() < 1e-4, "{n} x {s}");
        for member in 0..pool.len() {
            let faces: Vec<f32> = pool.faces.iter().map(|faces| faces[member]).collect();
            assert!((pool.scores[member] - score(&cloud, pool.signs[member], &faces)).abs() < 1e-4);
        }
    }
}

#[test]
fn the_penalty_has_its_gradient_and_spares_a_gauss_rule() {
    Resources::new(1).alone(|team| {
        let moments = Moments::new(37, 3);
        let mut cloud = random(37, 0, 3, &mut fastrand::Rng::with_seed(4));
        let [mut gradient, mut unused] = [(); 2].map(|()| vec![0.0; cloud.values.len()]);
        assert!(moments.penalty(&cloud, team, 2, &mut gradient) > 0.1);
        for at in (0..3).flat_map(|j| (0..37).map(move |i| j * 48 + i)) {
            let x = cloud.values[at];
            let [below, above] = [x - 0.005, x + 0.005].map(|moved| {
                cloud.values[at] = moved;
                moments.penalty(&cloud, team, 1, &mut unused)
            });
            cloud.values[at] = x;
            assert!(((above - below) / 0.01 - gradient[at]).abs() < 0.02 * (1.0 + gradient[at].abs()));
        }
        // The product of two-point Gauss rules is exact to degree 3 on each axis, and 8 points get no more terms.
        let gauss = Cloud::new(8, 8, 3, |i, j| 0.5 + ((i >> j & 1) as f32 - 0.5) / 3f32.sqrt());
        assert!(Moments::new(8, 3).penalty(&gauss, team, 1, &mut unused) < 1e-9);
    });
}

#[test]
fn rough_arithmetic_is_near_enough() {
    for x in (-490..490).map(|tenths| tenths as f32 / 10.0) {
        assert!((0.999..1.062).contains(&(exp2(x) / x.exp2())) && (log2(exp2(x)) - x).abs() < 1e-3);
    }
    let mut rng = fastrand::Rng::with_seed(5);
    let seconds = (0..10_000).filter(|_| draw([0.0, 3f32.ln()].into_iter(), 1.0, &mut rng) == 1).count();
    assert!((2300..2700).contains(&seconds));
}

#[test]
fn the_energy_has_the_gradient_of_its_value() {
    let mut rng = fastrand::Rng::with_seed(3);
    // No two coordinates are within a step of each other, where the kernel has a kink.
    let mut columns = vec![(0..19).collect::<Vec<u8>>(); 3];
    columns.iter_mut().for_each(|column| rng.shuffle(column));
    let cloud = Cloud::new(19, 19, 3, |i, j| (f32::from(columns[j][i]) + 0.5) / 19.0);
    let energy = Energy::new(&cloud, 0, (0..19).map(|_| rng.f32()).collect(), (2.0, 0.1));
    Resources::new(1).alone(|team| {
        let mut gradient = vec![0.0; cloud.values.len()];
        energy.penalty(&cloud, team, 1, &mut gradient);
        for at in (0..3).flat_map(|j| (0..19).map(move |i| j * 32 + i)) {
            let [above, below] = [0.002, -0.002].map(|step| {
                let mut moved = cloud.clone();
                moved.values[at] += step;
                energy.penalty(&moved, team, 1, &mut vec![0.0; cloud.values.len()])
            });
            assert!(((above - below) / 0.004 - gradient[at]).abs() < 0.03 * (1.0 + gradient[at].abs()));
        }
    });
}
