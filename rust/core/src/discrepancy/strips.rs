//! Bounds on narrow strips of the plane, which leave the [plane's engine](super::plane) few to search.
//!
//! The points of a strip cut the y axis into runs. Within a run, what a box gains of those points does not depend
//! on its height. The rest of its score is linear in its width, so the highest of those over the run is convex,
//! and lies below its chord across the strip. The work is of order n^2 / [`WIDTH`], in whole vectors.

use std::array::from_fn;
use std::ops::{Range, RangeInclusive};

use super::cell::Cell;
use super::ranks::Ranked;
use super::side::Side;
use crate::base::simd::{Cpu, Lanes, MAX_LANES, with_lanes};

/// The x ranks in a strip.
const WIDTH: usize = 32;

/// The sizes of set for which this pays, as fitted to `benches/bench_projections.py`.
const SIZES: RangeInclusive<usize> = 256..=8192;

/// A bound is seldom too high by more than this.
const USUAL_ERROR: f32 = 0.1;

/// Searching a strip takes a pass over all points. If more than this may hold the worst box, it is quicker to
/// search all together.
const MOST_SEARCHED: usize = 24;

/// Over n: twice the most that a bound can be off. It takes under 32 roundings by 2^-24 of numbers up to n.
const MARGIN: f64 = 32.0 * f32::EPSILON as f64;

/// A score that no box has.
const NO_BOX: f32 = -1e30;

/// The boxes of one side.
struct Boxes<'a> {
    side: Side,
    widths: &'a [f64],
    /// n times the height at each y rank, then padding.
    heights: Vec<f32>,
}

/// The points of each strip as (x within it, y), rising in y.
fn by_strip(points: &[(i32, i32)], strips: usize) -> Vec<Vec<(i32, usize)>> {
    let mut all: Vec<Vec<_>> = (0..strips).map(|_| Vec::with_capacity(WIDTH)).collect();
    for &(x, y) in points {
        all[x as usize / WIDTH].push((x % WIDTH as i32, y as usize));
    }
    all
}

impl Boxes<'_> {
    /// For each of two `widths`: the highest score in a run, of the boxes that hold `counts` points.
    #[inline(always)]
    fn at_the_ends<L: Lanes>(&self, v: L, widths: [f32; 2], counts: &[f32], run: Range<usize>) -> [f32; 2] {
        let sign = self.side.sign() as f32;
        let slopes = [v.float(-sign * widths[0]), v.float(-sign * widths[1])];
        let mut tops = [v.float(f32::MIN); 2];
        let mut take = |count: L::F, height: L::F| {
            tops[0] = v.fmax(tops[0], v.fma(height, slopes[0], count));
            tops[1] = v.fmax(tops[1], v.fma(height, slopes[1], count));
        };
        let whole = counts[run.clone()].chunks_exact(L::N).zip(self.heights[run.clone()].chunks_exact(L::N));
        for (counts, heights) in whole {
            take(v.fmul(v.float(sign), v.fload(counts, 0)), v.fload(heights, 0));
        }
        let rest = run.len() % L::N;
        let last_counts = v.fmul(v.float(sign), v.fload(counts, run.end - rest));
        let is_in_the_run = v.leading(rest);
        take(v.fselect(is_in_the_run, last_counts, v.float(NO_BOX)), v.fload(&self.heights, run.end - rest));
        [v.most(tops[0]), v.most(tops[1])]
    }

    /// No box of a strip scores above this. `counts` has, for each y rank, the points up to it that lie left of the strip.
    #[inline(always)]
    fn bound<L: Lanes>(&self, v: L, first: usize, points: &[(i32, usize)], counts: &[f32]) -> f32 {
        let size = self.heights.len() - MAX_LANES;
        let widths = &self.widths[first..self.widths.len().min(first + WIDTH)];
        let last = widths.len() - 1;
        let span = (widths[last] - widths[0]).max(f64::MIN_POSITIVE);
        let indices: [i32; WIDTH] = from_fn(|x| x.min(last) as i32);
        let parts: [f32; WIDTH] = from_fn(|x| ((widths[x.min(last)] - widths[0]) / span) as f32);
        let ends = [widths[0] as f32, widths[last] as f32];

        let mut gained = [0.0; WIDTH];
        let mut top = v.float(f32::MIN);
        let mut start = 0;
        for &(own, end) in points.iter().chain([&(0, size)]) {
            if start < end {
                let [at_first, at_last] = self.at_the_ends(v, ends, counts, start..end);
                for x in (0..WIDTH).step_by(L::N) {
                    let chord = v.fma(v.fload(&parts, x), v.float(at_last - at_first), v.float(at_first));
                    top = v.fmax(top, v.fadd(chord, v.fload(&gained, x)));
                }
            }
            for x in (0..WIDTH).step_by(L::N) {
                let gain = v.fkeep(v.gt(v.load(&indices, x), v.int(own - 1)), v.float(self.side.sign() as f32));
                let sum = v.fadd(v.fload(&gained, x), gain);
                v.fstore(&mut gained, x, sum);
            }
            start = end;
        }
        v.most(top)
    }
}

/// Adds a strip's points to the counts.
#[inline(always)]
fn pass(points: &[(i32, usize)], counts: &mut [f32]) {
    for (passed, point) in points.iter().enumerate() {
        let end = points.get(passed + 1).map_or(counts.len(), |next| next.1);
        counts[point.1..end].iter_mut().for_each(|count| *count += (passed + 1) as f32);
    }
}

/// Cells that cover all corners, unless they would not pay. `points` has the ranks of all, rising in y.
pub fn cells(ranked: &Ranked, points: &[(i32, i32)], cpu: Cpu) -> Option<Vec<Cell>> {
    let [across, up] = [&ranked.axes[0], &ranked.axes[1]];
    if !SIZES.contains(&ranked.n) {
        return None;
    }
    let sides = Side::BOTH.map(|side| {
        let heights = up.ends(side).iter().map(|end| (ranked.n as f64 * end) as f32);
        Boxes { side, widths: across.ends(side), heights: heights.chain([0.0; MAX_LANES]).collect() }
    });
    let mut counts = vec![0.0; up.size() + MAX_LANES];
    let mut bounds = [Vec::new(), Vec::new()];
    with_lanes!(cpu, |v| for (strip, points) in by_strip(points, across.size().div_ceil(WIDTH)).iter().enumerate() {
        for (boxes, bounds) in sides.iter().zip(&mut bounds) {
            bounds.push(boxes.bound(v, strip * WIDTH, points, &counts));
        }
        pass(points, &mut counts);
    });

    let margin = MARGIN * ranked.n as f64;
    let top = bounds.iter().flatten().copied().fold(f32::MIN, f32::max);
    let is_in_question = |bound: &f32| *bound >= top - USUAL_ERROR;
    if bounds.iter().flatten().filter(|bound| is_in_question(bound)).count() > MOST_SEARCHED {
        return None;
    }
    let root = Cell { share: 0.5, ..Cell::root(ranked) };
    let mut cells = Vec::new();
    for (side, bounds) in Side::BOTH.into_iter().zip(&bounds) {
        let mut first = 0;
        for joined in bounds.chunk_by(|a, b| !is_in_question(a) && !is_in_question(b)) {
            let end = across.size().min(first + WIDTH * joined.len());
            let upper = f64::from(joined.iter().copied().fold(f32::MIN, f32::max)) + margin;
            cells.push(Cell { side: Some(side), upper, ..root.strip(0, first, end - 1) });
            first = end;
        }
    }
    Some(cells)
}
