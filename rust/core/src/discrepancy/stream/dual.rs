//! Counts by interval and cell in the plane, in fewer steps than there are points.
//!
//! Take a block of 2^t intervals, and cells that fix the first k digits of the other coordinate. In the
//! u-th interval, a lattice's cell is `A g ^ c`, where g is the Gray code of u. The sum over all 2^k
//! frequencies f of `(-1)^(f . (A g ^ c ^ y))` is 2^k if that cell is y, and 0 if not. So each lattice adds
//! the sign `(-1)^(f . c)` at `(f, A' f)` of one table, whose Walsh-Hadamard transform is 2^k times the
//! counts. That is the paper's argument by dual lattices. It takes 2^k steps for each lattice, not 2^t.
//!
//! Only a *band* of cells is wanted, which share their first digits. Frequencies that differ only there
//! share a row of the table. One more row, with the Walsh coefficients of the part below the band as
//! weights, counts the points in that part.

use std::ops::Range;

use super::region::Region;
use super::set::{NOWHERE, Set};
use crate::Result;
use crate::base::simd::{Buffer, Lanes, MAX_LANES, with_lanes};
use crate::base::team::Team;

/// Lattices that go through the frequencies of a row together.
const CHUNK: usize = 512;

/// A longer row would leave the second cache.
const LONGEST_BLOCK: usize = 1 << 17;

/// A *word* has an entry of a row, and in this bit the sign.
const SIGN: i32 = i32::MIN;

/// The shortest stretch of the other axis that covers a region and can be named by its first digits.
#[derive(Clone, Copy)]
pub struct Band {
    start: usize,
    /// The digits that name the band, and those that name a cell in it.
    pub fixed: usize,
    pub free: usize,
    /// The intervals in such a cell, in a cell of the mesh, and in a block of the swept axis. All are
    /// powers of two.
    part: usize,
    pub spacing: usize,
    pub block: usize,
}

impl Band {
    /// The band of a sweep with a table of at most about `entries`, a power of two, if the region ends on its cells and no
    /// sum can overflow.
    pub fn new(set: &Set, region: &Region, swept: usize, spacing: usize, entries: usize) -> Option<Self> {
        let (lo, hi) = (region.lo[1 - swept], region.hi[1 - swept]);
        // A transform takes whole vectors, so the cells of a coarse mesh are counted in parts.
        let part = spacing.min(set.size / MAX_LANES);
        let width = ((lo ^ (hi - 1)) + 1).next_power_of_two().max(part * MAX_LANES);
        let fixed = set.m() - width.ilog2() as usize;
        let free = (width / part).ilog2() as usize;
        let block = region.width(swept).next_power_of_two().min(entries >> free).clamp(MAX_LANES, LONGEST_BLOCK);
        // A transform gives a count of at most 2^m, times 2^fixed or 2^free.
        let fits = set.m() + fixed.max(free) < 31;
        let is_aligned = lo % spacing == 0 && hi % spacing == 0;
        (is_aligned && fits).then_some(Self { start: lo & !(width - 1), fixed, free, part, spacing, block })
    }
}

/// The counts of one block, and scratch space.
#[derive(Default)]
pub struct Dual {
    /// A row for each cell of the band, and the row for the part below. A row has an entry for each
    /// interval, and a spare vector, where the lines go.
    table: Buffer,
    stride: usize,
    pub block: Range<usize>,
    /// For each digit of a frequency, the band's own last: what it XORs into the word of each lattice.
    digits: Vec<i32>,
    words: Vec<i32>,
    /// 2^free times the counts by cell, for a vector of entries from this one on.
    turned: Buffer,
    turned_from: Option<usize>,
}

impl Dual {
    /// Counts the points of `block`, in whose first interval the lattices are at `values`.
    pub fn count(&mut self, set: &Set, swept: usize, band: Band, values: &[i32], team: &Team) -> Result<()> {
        let length = self.block.len();
        let rows = 1 << band.free;
        self.stride = length + MAX_LANES;
        self.turned_from = None;
        self.table.grow_while((rows + 1) * self.stride, || team.check())?;
        with_lanes!(team.resources.cpu, |_v| self.list_digits(set, swept, band, values, team))?;

        // Below the band, the first digits are less than its own.
        let name = band.start >> (set.m() - band.fixed);
        let mut below = vec![0; MAX_LANES.max(1 << band.fixed)];
        (0..name).for_each(|lower| below[lower ^ name] = 1);
        with_lanes!(team.resources.cpu, |v| transform(v, &mut below));
        self.start_words(values);
        self.add_signs(rows, &below[..1 << band.fixed], 0, team)?;

        let ones = vec![1; 1 << band.fixed];
        self.start_words(values);
        for count in 0..rows {
            let next_digit = (count + 1).trailing_zeros() as usize % band.free;
            self.add_signs(gray(count), &ones, band.fixed + next_digit, team)?;
        }
        Ok(())
    }

    /// Transposes the steps of the block. The band's digits come first, and then those of a cell.
    #[inline(always)]
    fn list_digits(&mut self, set: &Set, swept: usize, band: Band, values: &[i32], team: &Team) -> Result<()> {
        let lowest_fixed = set.m() - band.fixed;
        let digits = (lowest_fixed..set.m()).chain(lowest_fixed - band.free..lowest_fixed);
        self.digits.resize((band.fixed + band.free) * set.size, 0);
        for (words, digit) in self.digits.chunks_exact_mut(set.size).zip(digits) {
            team.check_after(set.size)?;
            for (word, &value) in words.iter_mut().zip(values) {
                *word = (value ^ band.start as i32) >> digit << 31;
            }
            for bit in 0..self.block.len().ilog2() as usize {
                for (word, step) in words.iter_mut().zip(set.axes[swept].table(bit)) {
                    *word |= (step >> digit & 1) << bit;
                }
            }
        }
        Ok(())
    }

    /// The words of the frequency 0.
    fn start_words(&mut self, values: &[i32]) {
        let spare = self.block.len() as i32;
        self.words.clear();
        self.words.extend(values.iter().map(|&value| if value >= NOWHERE { spare } else { 0 }));
    }

    /// Makes a row from the present frequency and all that differ from it in the band's digits, with a
    /// weight for each difference. Then flips the digit `next` of the frequency.
    fn add_signs(&mut self, row: usize, weights: &[i32], next: usize, team: &Team) -> Result<()> {
        let size = self.words.len();
        let row = &mut self.table.get_mut::<i32>()[row * self.stride..][..self.stride];
        row.fill(0);
        for (start, words) in (0..).step_by(CHUNK).zip(self.words.chunks_mut(CHUNK)) {
            team.check_after(weights.len() * size / 64)?;
            for count in 0..weights.len() {
                let weight = weights[gray(count)];
                // Reading several words before any store lets the loads overlap, as in a walk.
                for &eight in words.as_chunks::<8>().0 {
                    for word in eight {
                        let entry = &mut row[(word & !SIGN) as usize];
                        *entry = entry.wrapping_add((word >> 31 | 1) * weight);
                    }
                }
                let digit = if count + 1 < weights.len() { (count + 1).trailing_zeros() as usize } else { next };
                let flips = &self.digits[digit * size + start..];
                words.iter_mut().zip(flips).for_each(|(word, flip)| *word ^= flip);
            }
        }
        with_lanes!(team.resources.cpu, |v| transform(v, &mut row[..self.block.len()]));
        team.check()
    }

    /// Writes the points of an interval of the block that lie below `wanted` on the other axis, and then
    /// those in each of its cells.
    #[inline(always)]
    pub fn read<L: Lanes>(&mut self, v: L, wanted: Range<usize>, band: Band, interval: usize, out: &mut [i32]) {
        let rows = 1 << band.free;
        let entry = gray(interval - self.block.start);
        let first = entry / L::N * L::N;
        if self.turned_from != Some(first) {
            self.turn(v, rows, first, band.fixed as u32);
        }
        let cells = &self.turned.get::<i32>()[(entry - first) * (rows + MAX_LANES)..][..rows];
        let (below, cells) = cells.split_at((wanted.start - band.start) / band.part);
        out[0] = (self.table.get::<i32>()[rows * self.stride + entry] >> band.fixed)
            + (below.iter().sum::<i32>() >> band.free);
        let counts = &mut out[1..=wanted.len() / band.spacing];
        if band.part == band.spacing {
            counts.iter_mut().zip(cells).for_each(|(count, cell)| *count = cell >> band.free);
        } else {
            for (count, parts) in counts.iter_mut().zip(cells.chunks(band.spacing / band.part)) {
                *count = parts.iter().sum::<i32>() >> band.free;
            }
        }
    }

    /// Transposes a vector of columns, so that each row of the table is visited once for all, and transforms them.
    #[inline(always)]
    fn turn<L: Lanes>(&mut self, v: L, rows: usize, first: usize, fixed: u32) {
        let stride = rows + MAX_LANES;
        self.turned.grow(L::N * stride);
        let (table, turned) = (self.table.get::<i32>(), self.turned.get_mut::<i32>());
        for row in (0..rows).step_by(L::N) {
            let mut square = [v.int(0); MAX_LANES];
            for (i, vector) in square.iter_mut().enumerate().take(L::N) {
                *vector = v.load(table, (row + i) * self.stride + first);
            }
            v.transpose(&mut square);
            for (i, &vector) in square.iter().enumerate().take(L::N) {
                v.store(turned, i * stride + row, vector);
            }
        }
        for column in turned.chunks_exact_mut(stride).take(L::N) {
            column.iter_mut().for_each(|entry| *entry >>= fixed);
            transform(v, &mut column[..rows]);
        }
        self.turned_from = Some(first);
    }
}

#[inline(always)]
fn gray(count: usize) -> usize {
    count ^ (count >> 1)
}

/// The Walsh-Hadamard transform of whole vectors, modulo 2^32.
#[inline(always)]
fn transform<L: Lanes>(v: L, values: &mut [i32]) {
    for vector in values.chunks_exact_mut(L::N) {
        let mut own = v.load(vector, 0);
        for distance in [1, 2, 4, 8] {
            if distance < L::N as i32 {
                let partner = v.permute(own, v.xor(v.iota(), v.int(distance)));
                let is_upper = v.gt(v.both(v.iota(), v.int(distance)), v.int(0));
                own = v.select(is_upper, v.sub(partner, own), v.add(partner, own));
            }
        }
        v.store(vector, 0, own);
    }
    let mut distance = L::N;
    while distance < values.len() {
        for pair in values.chunks_exact_mut(2 * distance) {
            let (lower, upper) = pair.split_at_mut(distance);
            for (lower, upper) in lower.chunks_exact_mut(L::N).zip(upper.chunks_exact_mut(L::N)) {
                let (a, b) = (v.load(lower, 0), v.load(upper, 0));
                v.store(lower, 0, v.add(a, b));
                v.store(upper, 0, v.sub(a, b));
            }
        }
        distance *= 2;
    }
}
