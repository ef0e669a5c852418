//! Points in the plane whose order on each axis is given, placed so that no score is above a level.
//!
//! With x scaled by n, a box asks that `count - level <= x_i * y_j` if it is closed, and that
//! `x_i * y_j <= count + level` if it is open. In logarithms these are difference constraints. Open boxes
//! only push x down and closed boxes only push y up, until all hold or a push comes back to where it
//! began. After two neighbours swap, only the boxes that end between them have changed, so the pushes
//! start there, and mostly die out at once.

use super::tuning;
use crate::base::simd::with_lanes;
use crate::search::budget::Run;

/// Smaller changes are taken for rounding.
const SLACK: f32 = 1.0 + 4.0 * f32::EPSILON;

/// Pushes that have not died out after this many rounds are taken to go round for ever.
const MOST_ROUNDS: usize = 300;

/// The coordinate of one rank on one axis: 0 is x and 1 is y.
#[derive(Clone, Copy)]
pub struct Coordinate {
    pub axis: usize,
    pub rank: usize,
}

pub struct Placement {
    n: usize,
    /// By axis and rank: the point's rank on the other axis.
    pub partners: [Vec<usize>; 2],
    /// By axis: row r has, for each k up to n, the points below rank r there and below k on the other.
    counts: [Vec<f32>; 2],
    /// The level for the boxes that end at each rank of x.
    pub levels: Vec<f32>,
    /// By axis and rank, then the square's boundary. Only products of an x and a y have a meaning.
    ends: [Vec<f32>; 2],
    /// The ends when they last pushed, and before the present change.
    pushed: [Vec<f32>; 2],
    kept: [Vec<f32>; 2],
}

impl Placement {
    pub fn new(n: usize) -> Self {
        let [ends, pushed, kept] = [(); 3].map(|()| [vec![0.0; n + 1], vec![0.0; n + 1]]);
        let counts = [(); 2].map(|()| vec![0.0; (n + 1) * (n + 1)]);
        Self { n, partners: [vec![0; n], vec![0; n]], counts, levels: vec![0.0; n + 1], ends, pushed, kept }
    }

    pub fn bytes(n: usize) -> f64 {
        8.0 * ((n + 16) * (n + 16)) as f64
    }

    /// Takes a new order: the i-th point from the left is the `order[i]`-th from below.
    pub fn arrange(&mut self, order: &[usize], run: &mut Run) {
        for (i, &j) in order.iter().enumerate() {
            self.partners[0][i] = j;
            self.partners[1][j] = i;
        }
        for (counts, partners) in self.counts.iter_mut().zip(&self.partners) {
            for (rank, &partner) in partners.iter().enumerate() {
                let (above, row) = counts[rank * (self.n + 1)..].split_at_mut(self.n + 1);
                row[..=partner].copy_from_slice(&above[..=partner]);
                row[partner + 1..]
                    .iter_mut()
                    .zip(&above[partner + 1..])
                    .for_each(|(count, above)| *count = above + 1.0);
            }
        }
        run.done += 2.0 * self.n as f64 * tuning::PUSH;
    }

    /// Places the points anew, as far right and as low as `level` allows. Returns whether it can be met.
    pub fn place(&mut self, level: f32, run: &mut Run) -> bool {
        self.levels.fill(level);
        self.ends[0].fill(self.n as f32);
        self.ends[1].fill(0.125 / self.n as f32);
        self.ends[1][self.n] = 1.0;
        self.pushed[0].fill(f32::INFINITY);
        self.pushed[1].fill(0.0);
        with_lanes!(run.team.resources.cpu, |_v| self.settle(Coordinate { axis: 0, rank: self.n }, run))
    }

    /// The points from left to right.
    pub fn points(&self) -> impl Iterator<Item = [f64; 2]> {
        let end = |axis: usize, rank: usize| f64::from(self.ends[axis][rank]) / f64::from(self.ends[axis][self.n]);
        self.partners[0].iter().enumerate().map(move |(i, &j)| [end(0, i), end(1, j)])
    }

    /// Lowers the level at one rank of x, if that can be met.
    pub fn lower(&mut self, rank: usize, level: f32, run: &mut Run) -> bool {
        let old = std::mem::replace(&mut self.levels[rank], level);
        let met = self.mend(Coordinate { axis: 0, rank }, run);
        if !met {
            self.levels[rank] = old;
        }
        met
    }

    /// Swaps a point with the next on one axis, if the levels can still be met.
    pub fn swap(&mut self, coordinate: Coordinate, run: &mut Run) -> bool {
        // More points in the boxes between the two can spoil only the closed ones, which end at the first.
        let gained = self.exchange(coordinate);
        let met = self.mend(Coordinate { rank: coordinate.rank + usize::from(!gained), ..coordinate }, run);
        if !met {
            self.exchange(coordinate);
        }
        met
    }

    /// Returns whether the boxes that end between the two have gained points.
    fn exchange(&mut self, Coordinate { axis, rank }: Coordinate) -> bool {
        let first = self.partners[axis][rank];
        let second = self.partners[axis][rank + 1];
        let width = self.n + 1;
        self.partners[axis].swap(rank, rank + 1);
        self.partners[1 - axis].swap(first, second);
        let change = if second < first { 1.0 } else { -1.0 };
        for other in first.min(second) + 1..=first.max(second) {
            self.counts[axis][(rank + 1) * width + other] += change;
            self.counts[1 - axis][other * width + rank + 1] += change;
        }
        second < first
    }

    /// Meets the levels again after a change to the boxes that end at `coordinate`, or leaves all as it was.
    fn mend(&mut self, coordinate: Coordinate, run: &mut Run) -> bool {
        if self.n > 256 && run.team.stopped() {
            return false;
        }
        self.kept.clone_from(&self.ends);
        self.pushed.clone_from(&self.ends);
        let met = with_lanes!(run.team.resources.cpu, |_v| {
            self.yield_to_boxes(coordinate);
            self.pushed[coordinate.axis][coordinate.rank] = [f32::INFINITY, 0.0][coordinate.axis];
            self.settle(coordinate, run)
        });
        if !met {
            std::mem::swap(&mut self.ends, &mut self.kept);
        }
        met
    }

    /// Moves one end as far as its own boxes push it. Floats order as their bits do, where it matters.
    #[inline(always)]
    fn yield_to_boxes(&mut self, Coordinate { axis, rank }: Coordinate) {
        let width = self.n + 1;
        let [xs, ys] = &mut self.ends;
        if axis == 0 {
            let limits =
                self.counts[0][rank * width..].iter().zip(&*ys).map(|(count, y)| (count + self.levels[rank]) / y);
            xs[rank] = f32::from_bits(limits.fold(xs[rank].to_bits(), |least, x| least.min(x.to_bits())));
        } else if rank < self.n {
            let boxes = self.counts[1][(rank + 1) * width + 1..][..self.n].iter().zip(&self.levels).zip(&*xs);
            let limits = boxes.map(|((count, level), x)| ((count - level) / x).to_bits() as i32);
            ys[rank] = f32::from_bits(limits.fold(ys[rank].to_bits() as i32, i32::max) as u32);
        }
    }

    /// Lets every end that has moved push the others. Returns false if that moves `origin`.
    #[inline(always)]
    fn settle(&mut self, origin: Coordinate, run: &mut Run) -> bool {
        let n = self.n;
        let width = self.n + 1;
        let start = self.ends[origin.axis][origin.rank];
        let [xs, ys] = &mut self.ends;
        let [pushed_xs, pushed_ys] = &mut self.pushed;
        for round in 0..MOST_ROUNDS {
            let mut pushes = 0;
            for i in (0..=n).rev() {
                if xs[i] * SLACK < pushed_xs[i] {
                    pushed_xs[i] = xs[i];
                    pushes += 1;
                    xs[i.saturating_sub(1)] = xs[i.saturating_sub(1)].min(xs[i]);
                    let level = self.levels[i];
                    let scale = 1.0 / xs[i];
                    match self.counts[0].get((i + 1) * width + 1..(i + 2) * width) {
                        Some(counts) => {
                            ys.iter_mut().zip(counts).for_each(|(y, count)| *y = larger(*y, (count - level) * scale))
                        }
                        None => ys[n] = ys[n].max(n as f32 * scale),
                    }
                }
            }
            for j in 0..=n {
                if ys[j] > pushed_ys[j] * SLACK {
                    pushed_ys[j] = ys[j];
                    pushes += 1;
                    ys[n.min(j + 1)] = ys[n.min(j + 1)].max(ys[j]);
                    let scale = 1.0 / ys[j];
                    let boxes = self.counts[1][j * width..].iter().zip(&self.levels);
                    xs.iter_mut().zip(boxes).for_each(|(x, (count, level))| *x = smaller(*x, (count + level) * scale));
                }
            }
            xs[n] = xs[n].min(n as f32 / ys[n]);
            run.done += f64::from(pushes + 8) * tuning::PUSH;
            let moved = if origin.axis == 0 { start / xs[origin.rank] } else { ys[origin.rank] / start };
            if moved > SLACK || ((round > 8 || pushes > 256) && run.team.stopped()) {
                return false;
            }
            if pushes == 0 {
                return true;
            }
        }
        false
    }
}

/// Unlike `f32::max` and `f32::min`, these are one instruction.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::team::Resources;
    use crate::search::budget::Budget;

    fn worst_score(points: &[[f64; 2]]) -> f64 {
        let ends = |axis: usize| points.iter().map(move |point| point[axis]).chain([1.0]);
        let scores = ends(0).flat_map(|x| ends(1).map(move |y| (x, y))).map(|(x, y)| {
            let open = points.iter().filter(|point| point[0] < x && point[1] < y).count() as f64;
            let closed = points.iter().filter(|point| point[0] <= x && point[1] <= y).count() as f64;
            (closed - points.len() as f64 * x * y).max(points.len() as f64 * x * y - open)
        });
        scores.fold(0.0, f64::max)
    }

    #[test]
    fn a_change_is_taken_just_if_a_fresh_placement_meets_the_level() {
        let budget = Budget { iterations: Some(1), seconds: f64::INFINITY, seed: 1 };
        let taken = budget.spend(true, Resources::new(1), &mut |_| true, |run| {
            let n = 13;
            let level = 1.4321;
            let mut taken = 0;
            let [mut placement, mut fresh] = [(); 2].map(|()| Placement::new(n));
            placement.arrange(&(0..n).map(|i| (8 * i + 4) % n).collect::<Vec<_>>(), run);
            assert!(placement.place(2.0, run));
            assert!((0..=n).all(|rank| placement.lower(rank, level, run)));
            for _ in 0..2000 {
                let coordinate = Coordinate { axis: run.rng.usize(..2), rank: run.rng.usize(..n - 1) };
                fresh.arrange(&placement.partners[0], run);
                fresh.exchange(coordinate);
                let met = placement.swap(coordinate, run);
                assert_eq!(met, fresh.place(level, run));
                assert!(worst_score(&placement.points().collect::<Vec<_>>()) < f64::from(level) + 1e-4);
                taken += usize::from(met);
            }
            Ok((0, taken))
        });
        assert!((100..1900).contains(&taken.unwrap()));
    }
}
