//! Every engine on every instruction set, against enumeration in rational arithmetic.

use num_rational::BigRational;
use num_traits::Signed;

use crate::base::simd::Cpu;
use crate::base::source::{Table, awkward};
use crate::base::team::Resources;
use crate::discrepancy::{Cell, Goal, Method, Problem, Side, State, Witness, count_inside};
use crate::unions::tests::Drawn;

const METHODS: [Method; 3] = [Method::Plane, Method::Sweep, Method::Branch];

fn count(points: &Table, corner: &[f64], side: Side) -> u64 {
    let inside = |(&x, &z): (&f64, &f64)| x < z || (side == Side::Closed && x == z && z < 1.0);
    points.values.chunks(points.dimension).filter(|row| row.iter().zip(corner).all(inside)).count() as u64
}

fn discrepancy(points: &Table, corner: &[f64], side: Side) -> BigRational {
    let volume: BigRational = corner.iter().map(|&z| BigRational::from_float(z).unwrap()).product();
    let n = points.values.len() / points.dimension;
    (BigRational::new(count(points, corner, side).into(), n.into()) - volume).abs()
}

/// Floats pick out the boxes near the top, and rationals decide among them.
fn brute_force(points: &Table) -> BigRational {
    let n = (points.values.len() / points.dimension) as f64;
    let mut corners = vec![vec![]];
    for j in 0..points.dimension {
        let mut ends: Vec<f64> = points.values.iter().skip(j).step_by(points.dimension).copied().chain([1.0]).collect();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        corners = corners.iter().flat_map(|head| ends.iter().map(move |&z| [&head[..], &[z]].concat())).collect();
    }
    let rough = |corner: &[f64], side| (count(points, corner, side) as f64 / n - corner.iter().product::<f64>()).abs();
    let boxes: Vec<_> =
        corners.iter().flat_map(|corner| Side::BOTH.map(|side| (rough(corner, side), corner, side))).collect();
    let top = boxes.iter().map(|found| found.0).fold(0.0, f64::max);
    boxes
        .iter()
        .filter(|found| found.0 > top - 1e-9)
        .map(|&(_, corner, side)| discrepancy(points, corner, side))
        .max()
        .unwrap()
}

/// Runs a search to its end in slices, calling `inspect` after each.
fn solve(points: &Table, method: Method, resources: Resources, goal: Goal, inspect: impl Fn(&State)) -> BigRational {
    let problem = Problem::new(points, None, method, resources, &mut || true).unwrap();
    let mut state = problem.start(resources.workers);
    while !state.cells.is_empty() {
        state = problem.search(state, goal, resources, &mut |_| true).unwrap();
        inspect(&state);
    }
    let Witness { side, count: claimed, corner } = state.witness;
    assert_eq!(claimed, count(points, &corner, side), "{method:?} miscounted {corner:?}");
    discrepancy(points, &corner, side)
}

/// Calls `check` on `cases` awkward sets. `sizes` is the most points in each dimension from `least` on.
fn for_sets(cases: u64, least: usize, sizes: &[usize], check: impl Fn(u64, &Table, &mut fastrand::Rng)) {
    for seed in 0..cases {
        let mut rng = fastrand::Rng::with_seed(seed);
        let index = rng.usize(..sizes.len());
        let (n, s) = (rng.usize(1..=sizes[index]), least + index);
        check(seed, &Table { values: &awkward(&mut rng, n, s), dimension: s }, &mut rng);
    }
}

#[test]
fn engines_match_brute_force() {
    for_sets(1500, 1, &[60, 60, 24, 11, 7, 5], |seed, points, _| {
        let truth = brute_force(points);
        for cpu in Cpu::available() {
            for method in METHODS {
                let found = solve(points, method, Resources { cpu, ..Resources::new(1) }, Goal::EXACT, |_| ());
                assert_eq!(found, truth, "seed {seed}: {method:?} on {}", cpu.name());
            }
        }
    });
}

/// Too large for brute force, and large enough for thinning, meshes and strips to act.
#[test]
fn engines_agree_on_larger_sets() {
    for_sets(150, 2, &[3000, 300, 70, 28], |seed, points, rng| {
        let mut values = Vec::new();
        for cpu in Cpu::available() {
            for method in METHODS {
                let resources = Resources { cpu, ..Resources::new(rng.usize(1..4)) };
                values.push(solve(points, method, resources, Goal::EXACT, |_| ()));
            }
        }
        assert!(values.iter().all(|value| *value == values[0]), "seed {seed}: {values:?}");
    });
}

/// For each rank on the first axis of a set in the plane: the highest score of one side's boxes.
fn highest_by_rank(points: &Table, side: Side) -> Vec<f64> {
    let rows: Vec<&[f64]> = points.values.chunks(2).collect();
    let [xs, ys] = [0, 1].map(|j| {
        let mut levels: Vec<f64> = rows.iter().map(|row| row[j]).chain([1.0]).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        levels
    });
    let end = usize::from(side == Side::Open);
    let sign = if side == Side::Open { -1.0 } else { 1.0 };
    let highest = |x: usize| {
        let mut heights: Vec<f64> = rows.iter().filter(|row| row[0] <= xs[x]).map(|row| row[1]).collect();
        heights.sort_by(f64::total_cmp);
        let excess = |y: usize| {
            let count = heights.partition_point(|&height| height <= ys[y]);
            count as f64 - rows.len() as f64 * xs[x + end] * ys[y + end]
        };
        (0..ys.len() - 1).map(|y| sign * excess(y)).fold(f64::MIN, f64::max)
    };
    (0..xs.len() - 1).map(highest).collect()
}

#[test]
fn the_first_cells_of_a_plane_cover_every_box() {
    let mut bounded = 0;
    for seed in 0..40 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let n = rng.usize(256..700);
        let points = Table { values: &awkward(&mut rng, n, 2), dimension: 2 };
        let highest = Side::BOTH.map(|side| highest_by_rank(&points, side));
        for cpu in Cpu::available() {
            let resources = Resources { cpu, ..Resources::new(1) };
            let cells = Problem::new(&points, None, Method::Plane, resources, &mut || true).unwrap().start(1).cells;
            bounded += usize::from(cells.len() > 2);
            for (side, highest) in Side::BOTH.into_iter().zip(&highest) {
                for (x, &score) in (0..).zip(highest) {
                    let holds = |cell: &&Cell| cell.side == Some(side) && (cell.lo[0]..=cell.hi[0]).contains(&x);
                    assert!(cells.iter().find(holds).unwrap().upper >= score, "seed {seed} on {}", cpu.name());
                }
            }
        }
    }
    assert!(bounded >= 10);
}

#[test]
fn a_search_cut_anywhere_brackets_the_truth() {
    for_sets(150, 2, &[300, 40, 14], |seed, points, rng| {
        let (truth, anytime) = (brute_force(points), rng.bool());
        let score = &truth * BigRational::from_integer((points.values.len() / points.dimension).into());
        let goal = Goal { slice: if anytime { 7e-4 } else { 0.0 }, anytime, ..Goal::EXACT };
        for method in METHODS {
            let found = solve(points, method, Resources::new(2), goal, |state| {
                let upper = state.cells.iter().map(|cell| cell.upper).fold(0.0, f64::max);
                let lower = discrepancy(points, &state.witness.corner, state.witness.side);
                let is_covered = lower < truth && BigRational::from_float(upper).unwrap() >= score;
                assert!(lower == truth || is_covered, "seed {seed}: {method:?}");
            });
            assert_eq!(found, truth, "seed {seed}: {method:?}");
        }
    });
}

#[test]
fn a_witness_gives_its_value() {
    let (points, resources) = (Table { values: &[0.25, 0.25, 0.75, 0.75], dimension: 2 }, Resources::new(1));
    let found = resources.alone(|team| Problem::solve(&points, f64::INFINITY, team));
    assert_eq!(found.unwrap().unwrap().value(2), 7.0 / 16.0);
}

fn finish(problem: &Problem, mut state: State, goal: Goal, resources: Resources) -> Witness {
    while !state.cells.is_empty() {
        state = problem.search(state, goal, resources, &mut |_| true).unwrap();
    }
    state.witness
}

#[test]
fn a_stream_finds_what_branch_and_bound_does() {
    let cpus: Vec<Cpu> = Cpu::available().collect();
    for seed in 0..400 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let s = rng.usize(1..=4);
        let m = rng.u32(5..=[0, 6, 7, 6, 5][s]);
        let drawn = Drawn::awkward(&mut rng, m, s);
        let grid = [None, None, Some(1), Some(m - 1), Some(m), Some(m + 1), Some(40)][rng.usize(..7)];
        let (drawn, grid) = if seed < 240 { (drawn, grid) } else { (drawn.projected(&mut rng), None) };
        let resources = Resources { cpu: cpus[rng.usize(..cpus.len())], ..Resources::new(rng.usize(1..4)) };
        let [streamed, stored] = [Method::Stream, Method::Branch].map(|method| {
            let problem = Problem::of_union(&drawn.union(), grid, method, resources, &mut || true).unwrap();
            assert!(s == 1 || problem.method() == method);
            finish(&problem, problem.start(1), Goal::EXACT, resources)
        });
        let n = 1 << (2 * m);
        assert!(streamed.exact_score(n).compare(&stored.exact_score(n)).is_eq(), "seed {seed}");
        let closed = streamed.side == Side::Closed && grid.is_none();
        let recount = resources.alone(|team| count_inside(&drawn.union(), &streamed.corner, closed, team));
        assert_eq!(streamed.count, recount.unwrap(), "seed {seed}");
    }
}

/// Only a speck near the top is searched, so the run is short.
#[test]
fn counts_past_32_bits_are_right() {
    let (m, resources) = (17, Resources::new(2));
    for depth in [m, 53] {
        let mut drawn = Drawn::new(&mut fastrand::Rng::with_seed(9), m, 2, depth);
        drawn.generators[5] = 0;
        let problem = Problem::of_union(&drawn.union(), None, Method::Auto, resources, &mut || true).unwrap();
        let speck = Cell::between(vec![120_000; 2], vec![120_001; 2], 1e9, 1.0);
        let state = State { witness: Witness::empty(2), cells: vec![speck] };
        let Witness { side, count, corner } = finish(&problem, state, Goal::EXACT, resources);
        assert!(count > 3 << 32);
        let recount = resources.alone(|team| drawn.union().count_inside(&corner, side == Side::Closed, team));
        assert_eq!(count, recount.unwrap());
    }
}
