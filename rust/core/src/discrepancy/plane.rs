//! Two dimensions: divide the x axis into strips, and thin the candidates on the y axis.
//!
//! The k points of a strip cut the y axis into k + 1 runs. Within a run every candidate gains the
//! same points as x grows, so two of them differ by a linear function of x, and one that loses at
//! both ends of the strip loses throughout. A few times k candidates survive, which makes the whole
//! about n log n. Each vector lane works on one part of a strip; workers take sides and strips.

use super::cell::Cell;
use super::exact::{Witness, rounding_error};
use super::queue::Worker;
use super::ranks::Ranked;
use super::side::Side;
use super::sort::deal;
use super::strips;
use crate::base::simd::{Lanes, MAX_LANES, with_lanes};
use crate::base::team::Team;
use crate::{Error, Result};

/// A strip of at most this many ranks is scored in full.
const NARROW: usize = 128;

/// Items handled between two looks at the clock, and in one pair of passes.
const CHUNK: usize = 2048;

/// The x rank of an item that is no point of its strip.
const NO_POINT: i32 = i32::MAX;

/// The score of an item that is no candidate.
const HOPELESS: f32 = -1e25;

/// A step up the y axis: a point, a candidate for the top of the box, or both.
#[derive(Clone, Copy)]
struct Item {
    x: i32,
    /// The points up to here that are no items of the strip, as they lie left of it.
    count: i32,
    /// Where the box ends; NaN if later items have the same y.
    end: f64,
}

/// A range of x ranks with its items, rising in y.
#[derive(Default)]
struct Strip {
    lo: usize,
    hi: usize,
    items: Vec<Item>,
}

pub struct Plane {
    /// The ranks (x, y) of all points, rising in y.
    points: Vec<(i32, i32)>,
    /// Narrow strips with their bounds, where those pay.
    bounded: Option<Vec<Cell>>,
}

impl Plane {
    pub fn new(ranked: &Ranked, team: &Team) -> Result<Self> {
        let (xs, ys) = (ranked.axes[0].ranks(), ranked.axes[1].ranks());
        let mut points = vec![(0, 0); ranked.live];
        deal(team, ys, ranked.axes[1].size(), &mut points, |point, i| point[0] = (xs[i], ys[i]))?;
        let bounded = strips::cells(ranked, &points, team.resources.cpu);
        Ok(Self { points, bounded })
    }

    /// Without bounds, a cell for each worker. Each costs a pass over all points, so there are no more.
    pub fn roots(&self, ranked: &Ranked, workers: usize) -> Vec<Cell> {
        if let Some(cells) = &self.bounded {
            return cells.clone();
        }
        let root = Cell::root(ranked);
        let sides =
            |strip: Cell| Side::BOTH.map(|side| Cell { side: Some(side), share: strip.share / 2.0, ..strip.clone() });
        root.strips(0, workers.div_ceil(2)).into_iter().flat_map(sides).collect()
    }

    pub fn work(&self, ranked: &Ranked, worker: &mut Worker) {
        while let Some(cell) = worker.take() {
            let (lo, hi) = (cell.lo[0] as usize, cell.hi[0] as usize);
            for side in cell.sides() {
                let mut search =
                    Search { ranked, side, worker, first: lo, next: lo, terms: Vec::new(), spare: Vec::new() };
                if self
                    .items(ranked, side, &worker.team)
                    .and_then(|items| search.descend(&Strip { lo, hi, items }))
                    .is_err()
                {
                    worker.give([Cell { side: Some(side), ..cell.strip(0, search.next, hi) }]);
                }
            }
        }
    }

    /// A closed box ends at a point, an open one just before the next.
    fn items(&self, ranked: &Ranked, side: Side, team: &Team) -> Result<Vec<Item>> {
        let ends = ranked.axes[1].ends(side);
        let mut items = Vec::with_capacity(self.points.len() + 1);
        team.count_to(self.points.len() + 1, |i| {
            let (x, y) = i.checked_sub(1).map_or((NO_POINT, -1), |before| self.points[before]);
            let next = self.points.get(i).map_or(ends.len() as i32, |point| point.1);
            let rank = if side == Side::Closed { y } else { next - 1 };
            items.push(Item { x, count: 0, end: if next == y || rank < 0 { f64::NAN } else { ends[rank as usize] } });
        })?;
        Ok(items)
    }
}

struct Search<'a> {
    ranked: &'a Ranked,
    side: Side,
    worker: &'a Worker<'a>,
    /// The x ranks from `first` up to `next` are done.
    first: usize,
    next: usize,
    /// By item: its score at the start of the strip, leaving out the strip's own items, and the
    /// score's change with x.
    terms: Vec<(f32, f32)>,
    spare: Vec<Strip>,
}

impl Search<'_> {
    fn widths(&self) -> &[f64] {
        self.ranked.axes[0].ends(self.side)
    }

    fn descend(&mut self, strip: &Strip) -> Result<()> {
        let cpu = self.worker.team.resources.cpu;
        if strip.hi - strip.lo < NARROW {
            with_lanes!(cpu, |v| self.enumerate(v, strip))?;
            self.next = strip.hi + 1;
            return Ok(());
        }
        let width = (strip.hi - strip.lo + 1).div_ceil(cpu.lanes());
        let mut parts = Vec::with_capacity(cpu.lanes());
        for lo in (strip.lo..=strip.hi).step_by(width) {
            let mut items = self.spare.pop().unwrap_or_default().items;
            items.clear();
            parts.push(Strip { lo, hi: strip.hi.min(lo + width - 1), items });
        }
        with_lanes!(cpu, |v| self.thin(v, strip, &mut parts))?;
        for part in parts {
            if self.next > self.first && self.worker.should_pause() {
                return Err(Error::Stopped);
            }
            self.descend(&part)?;
            self.spare.push(part);
        }
        Ok(())
    }

    /// Fills in `terms`, less those of the box with the count and end in `origin`: near it they are
    /// small enough for f32. Returns twice the most that a score made from them can be off, which
    /// is six roundings by 2^-24 of the sum of its parts, after those in f64.
    #[inline(always)]
    fn measure(&mut self, strip: &Strip, items: &[Item], origin: (i32, f64)) -> f32 {
        let (n, sign, start) = (self.ranked.n as f64, self.side.sign(), self.widths()[strip.lo]);
        let (mut largest, mut tallest) = (0.0, 0.0);
        self.terms.resize(items.len(), (0.0, 0.0));
        for (terms, item) in self.terms.iter_mut().zip(items) {
            let height = n * (item.end - origin.1);
            let score = sign * (f64::from(item.count - origin.0) - height * start);
            *terms = if height.is_nan() { (HOPELESS, 0.0) } else { (score as f32, (-sign * height) as f32) };
            largest = if score.abs() > largest { score.abs() } else { largest };
            tallest = if height > tallest { height } else { tallest };
        }
        let parts = largest + items.len() as f64 + tallest * (self.widths()[strip.hi] - start);
        (6.0 * f64::from(f32::EPSILON) * parts + 2.0 * rounding_error(self.ranked.n, 2)) as f32
    }

    /// In each lane: the rank `rank(lane)`, and how far its box ends beyond the strip's start.
    #[inline(always)]
    fn lanes<L: Lanes>(&self, v: L, strip: &Strip, rank: impl Fn(usize) -> usize) -> (L::I, L::F) {
        let ranks: [i32; MAX_LANES] = std::array::from_fn(|lane| rank(lane).min(strip.hi) as i32);
        let beyond = ranks.map(|rank| (self.widths()[rank as usize] - self.widths()[strip.lo]) as f32);
        (v.load(&ranks, 0), v.fload(&beyond, 0))
    }

    /// Gives each part its points, and the candidates that may still be worst in it.
    #[inline(always)]
    fn thin<L: Lanes>(&mut self, v: L, strip: &Strip, parts: &mut [Strip]) -> Result<()> {
        let part = |lane: usize| &parts[lane.min(parts.len() - 1)];
        let ((lo, to_lo), (hi, to_hi)) =
            (self.lanes(v, strip, |lane| part(lane).lo), self.lanes(v, strip, |lane| part(lane).hi));
        let (closed, sign, one) = (self.side == Side::Closed, v.float(self.side.sign() as f32), v.int(1));
        // The items passed that lie left of each part, and those that lie in it.
        let (mut left, mut own) = (v.int(0), v.int(0));
        let mut passed = vec![((to_lo, to_hi), left, v.gt(lo, hi), v.gt(lo, hi)); CHUNK.min(strip.items.len())];
        for items in strip.items.chunks(CHUNK) {
            self.worker.team.check()?;
            let origin = (items[0].count, items.iter().map(|item| item.end).find(|end| !end.is_nan()).unwrap_or(0.0));
            let margin = self.measure(strip, items, origin);
            // A closed box can at best gain every point at no volume; an open one, volume at no point.
            let (counts, ranks) = if closed { ([v.add(left, own)], [lo]) } else { ([left], [hi]) };
            let mut needed = [0.0; MAX_LANES];
            for ((needed, &count), &rank) in needed
                .iter_mut()
                .zip(bytemuck::cast_slice::<_, i32>(&counts))
                .zip(bytemuck::cast_slice::<_, i32>(&ranks))
            {
                let score = self.side.sign()
                    * (f64::from(origin.0 + count) - self.ranked.n as f64 * origin.1 * self.widths()[rank as usize]);
                *needed = ((self.worker.queue.incumbent.floor() - score - f64::from(margin)) as f32).next_down();
            }

            let (needed, before, passed) = (v.fload(&needed, 0), (left, own), &mut passed[..items.len()]);
            let mut leader = Leader::new(v, margin);
            for ((item, &(score, slope)), passed) in items.iter().zip(&self.terms).zip(&mut *passed) {
                let is_left = v.gt(lo, v.int(item.x));
                let is_own = v.without(v.gt(v.add(hi, one), v.int(item.x)), is_left);
                (left, own) = (v.add(left, v.keep(is_left, one)), v.add(own, v.keep(is_own, one)));
                let base = v.fma(v.to_float(v.sub(left, before.0)), sign, v.float(score));
                let scores = (v.fma(to_lo, v.float(slope), base), v.fma(to_hi, v.float(slope), base));
                let most = if closed { v.fadd(scores.0, v.to_float(v.sub(own, before.1))) } else { scores.1 };
                let alive = v.without(v.fgt(most, needed), leader.beats(v, is_own, scores));
                *passed = (scores, v.add(left, v.int(item.count)), is_own, alive);
            }

            // Of neighbours with the same points, a closed box takes the lower, an open the higher.
            let mut leader = Leader::new(v, margin);
            for i in (0..passed.len()).rev() {
                let (scores, count, is_own, alive) = passed[i];
                let run_ends = passed.get(i + 1).map_or(is_own, |next| next.2);
                let mut alive = v.without(alive, leader.beats(v, run_ends, scores));
                let other = if closed { i.wrapping_sub(1) } else { i + 1 };
                if items.get(other).is_some_and(|item| !item.end.is_nan()) {
                    alive = v.without(
                        alive,
                        v.without(v.eq(count, passed[other].1), if closed { is_own } else { run_ends }),
                    );
                }
                passed[i].3 = alive;
            }

            for (item, (_, counts, is_own, alive)) in items.iter().zip(&*passed) {
                let own = v.bits(*is_own);
                let mut takers = (own | v.bits(*alive)) & ((1 << parts.len()) - 1);
                while takers != 0 {
                    let lane = takers.trailing_zeros() as usize;
                    let count = bytemuck::cast_slice(std::slice::from_ref(counts))[lane];
                    let x = std::hint::select_unpredictable(own >> lane & 1 == 1, item.x, NO_POINT);
                    parts[lane].items.push(Item { x, count, end: item.end });
                    takers &= takers - 1;
                }
            }
        }
        Ok(())
    }

    /// Scores every candidate at every x of the strip in f32, and the best again in f64.
    #[inline(always)]
    fn enumerate<L: Lanes>(&mut self, v: L, strip: &Strip) -> Result<()> {
        self.worker.team.check()?;
        let margin = self.measure(strip, &strip.items, (0, 0.0));
        let mut tops = [f32::MIN; NARROW];
        for first in (strip.lo..=strip.hi).step_by(L::N) {
            if strip.items.len() > CHUNK {
                self.worker.team.check()?;
            }
            let (ranks, beyond) = self.lanes(v, strip, |lane| first + lane);
            let (past, step) = (v.add(ranks, v.int(1)), v.int(self.side.sign() as i32));
            let (mut count, mut top) = (v.int(0), (v.float(f32::MIN), v.float(f32::MIN)));
            for (item, &(score, slope)) in strip.items.iter().zip(&self.terms) {
                count = v.add(count, v.keep(v.gt(past, v.int(item.x)), step));
                top = (top.1, v.fmax(top.0, v.fadd(v.fma(beyond, v.float(slope), v.float(score)), v.to_float(count))));
            }
            v.fstore(&mut tops, first - strip.lo, v.fmax(top.0, top.1));
        }
        let tops = &tops[..=strip.hi - strip.lo];
        let best = tops.iter().fold(f32::MIN, |a, &b| if b > a { b } else { a });
        for (x, &top) in (strip.lo..).zip(tops) {
            // Closed boxes with no volume are settled before any engine starts.
            if top >= best - margin
                && f64::from(top + margin) >= self.worker.queue.incumbent.floor()
                && self.widths()[x] > 0.0
            {
                self.offer_best(strip, x, f64::from(top - margin))?;
            }
        }
        Ok(())
    }

    fn offer_best(&self, strip: &Strip, x: usize, least: f64) -> Result<()> {
        let (incumbent, width) = (&self.worker.queue.incumbent, self.widths()[x]);
        let mut gained = 0;
        self.worker.team.count_to(strip.items.len(), |i| {
            let item = strip.items[i];
            gained += i32::from(item.x <= x as i32);
            let score = self.side.sign() * (f64::from(item.count + gained) - self.ranked.n as f64 * width * item.end);
            if score >= least && score >= incumbent.floor() {
                incumbent.offer(Witness {
                    side: self.side,
                    count: (item.count + gained) as u64,
                    corner: vec![width, item.end],
                });
            }
        })
    }
}

/// In each lane, the scores at the two ends of its part of the best candidate so far in a run.
struct Leader<L: Lanes> {
    scores: (L::F, L::F),
    total: L::F,
    margin: L::F,
}

impl<L: Lanes> Leader<L> {
    #[inline(always)]
    fn new(v: L, margin: f32) -> Self {
        Self { scores: (v.float(0.0), v.float(0.0)), total: v.float(f32::MIN), margin: v.float(margin) }
    }

    /// Takes in the next candidate, and says where the leader surely beats it.
    #[inline(always)]
    fn beats(&mut self, v: L, new_run: L::M, scores: (L::F, L::F)) -> L::M {
        let (total, best) = (v.fadd(scores.0, scores.1), v.fselect(new_run, v.float(f32::MIN), self.total));
        let leads = v.fgt(total, best);
        self.total = v.fmax(total, best);
        self.scores = (v.fselect(leads, scores.0, self.scores.0), v.fselect(leads, scores.1, self.scores.1));
        v.and(v.fgt(v.fsub(self.scores.0, scores.0), self.margin), v.fgt(v.fsub(self.scores.1, scores.1), self.margin))
    }
}
