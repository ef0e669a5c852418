//! A union in the form that can be walked along any axis.
//!
//! An axis has 2^m *intervals*. A point's first m digits are its interval, and the others are its
//! lattice's *offset*, the same in all points of that lattice. A lattice has one point in each interval
//! of the axis, and that point's other intervals are an affine function over GF(2) of this one. The
//! exception is a *line*: the lattice with generator 0, seen from any axis but the first. In a projection
//! that lacks that axis, all points of a line coincide.

use crate::Result;
use crate::base::simd::Buffer;
use crate::base::team::Team;
use crate::discrepancy::exact::Witness;
use crate::discrepancy::incumbent::Incumbent;
use crate::discrepancy::side::Side;
use crate::unions::gf2::product;
use crate::unions::net::Rows;
use crate::unions::union::{Projection, Union};

/// Lattices that a walk takes at a time: whole vectors of any instruction set.
pub const BLOCK: usize = 32;

/// An interval that lies in no box. A walk sees the lines there.
pub const NOWHERE: i32 = 1 << 24;

/// One axis of a union.
pub struct Axis {
    /// The lattices by rising offset, which is the order of their points within any interval.
    pub order: Vec<u32>,
    /// The distinct offsets in rising order, and by lattice the index of its own: its *grade*.
    pub offsets: Vec<f64>,
    pub grades: Vec<u32>,
    /// The interval and the lattice of each line, in rising order.
    lines: Vec<(usize, usize)>,
    /// Table b < m has what a walk along this axis XORs into the other intervals of each lattice, when it
    /// enters an interval whose number ends in b zeros. Table m has their values at interval 0. A table
    /// goes through `order` in blocks of [`BLOCK`] lattices, with a row for each other axis.
    tables: Buffer,
    table_size: usize,
}

impl Axis {
    #[inline(always)]
    pub fn table(&self, index: usize) -> &[i32] {
        &self.tables.get()[index * self.table_size..][..self.table_size]
    }

    /// The lines that lie in some intervals.
    pub fn lines(&self, intervals: std::ops::Range<usize>) -> &[(usize, usize)] {
        let before = |interval: usize| self.lines.partition_point(|line| line.0 < interval);
        &self.lines[before(intervals.start)..before(intervals.end)]
    }

    /// The offset of the lattice at an index in `order`.
    pub fn offset_at(&self, index: usize) -> f64 {
        self.offsets[self.grades[self.order[index] as usize] as usize]
    }
}

pub struct Set {
    parameters: Projection,
    pub axes: Vec<Axis>,
    /// The number of intervals, which is also that of the lattices and of the points in each.
    pub size: usize,
    pub n: usize,
    /// For the grid discrepancy: the width of a cell of the grid, and otherwise 0. Coordinates are
    /// rounded down to the grid, and a closed box reaches this far past its last point.
    pub reach: f64,
    /// The intervals in a cell of a coarse grid, and otherwise 1. Regions end on multiples of it.
    pub unit: usize,
}

impl Set {
    /// The memory that a set takes, and takes to make.
    pub fn bytes(m: u32, s: usize) -> f64 {
        let tables = 4 * (m as usize + 1) * (s - 1);
        (((tables + 72) * s) << m) as f64
    }

    /// `union` has at least [`BLOCK`] lattices. `grid` is as for a `Problem`.
    pub fn new(union: &Union, grid: Option<u32>, team: &Team) -> Result<Self> {
        let m = union.field.degree();
        let digits = grid.unwrap_or(union.depth);
        let axes = team.try_map(0..union.dimension(), |j| {
            let mut axis = sorted_axis(union, j, digits, team)?;
            fill_tables(&mut axis, union, j, team)?;
            Ok(axis)
        })?;
        Ok(Self {
            parameters: union.project(&Vec::from_iter(0..union.dimension())),
            axes,
            size: 1 << m,
            n: 1 << (2 * m),
            reach: grid.map_or(0.0, |digits| 0.5f64.powi(digits as i32)),
            unit: 1 << m.saturating_sub(digits),
        })
    }

    pub fn union(&self) -> Union<'_> {
        self.parameters.union()
    }

    pub fn m(&self) -> usize {
        self.size.ilog2() as usize
    }

    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    /// Whether the points of an interval all have one coordinate there.
    pub fn is_shallow(&self) -> bool {
        self.axes.iter().all(|axis| axis.offsets.len() == 1)
    }

    /// The interval on axis `j` of a lattice's first point, and so of a whole line.
    pub fn first_interval(&self, lattice: usize, j: usize) -> usize {
        self.union().first_interval(lattice, j) as usize
    }

    /// Whether a line has a point in each interval of axis 0. Otherwise it is one point, 2^m times.
    pub fn has_long_lines(&self) -> bool {
        self.union().exponent(0) == 0
    }

    /// Where an interval starts. On a coarse grid, that is where its cell starts.
    #[inline(always)]
    pub fn start(&self, interval: usize) -> f64 {
        (interval & !(self.unit - 1)) as f64 / self.size as f64
    }

    /// Where a box ends on axis `j` if it holds just the points of the intervals before `interval`: as
    /// early as may be if closed, and as late if open. A closed box before the first point ends at 0.
    pub fn end(&self, side: Side, j: usize, interval: usize) -> f64 {
        let offsets = &self.axes[j].offsets;
        match side {
            Side::Closed if interval == 0 => 0.0,
            Side::Closed => self.start(interval - 1) + offsets[offsets.len() - 1] + self.reach,
            Side::Open if interval == self.size => 1.0,
            Side::Open => self.start(interval) + offsets[0],
        }
    }

    /// The worst of the closed box around all points, and of the closed boxes with no volume, which no
    /// search offers. Such a box is best when it holds every point with a 0 on one axis.
    pub fn first_witness(&self) -> Witness {
        let top: Vec<f64> = (0..self.dimension()).map(|j| self.end(Side::Closed, j, self.size)).collect();
        let best = Incumbent::new(self.n, Witness { side: Side::Closed, count: self.n as u64, corner: top.clone() });
        for (j, axis) in self.axes.iter().enumerate().filter(|(_, axis)| axis.offsets[0] + self.reach == 0.0) {
            let lowest = axis.grades.iter().filter(|&&grade| grade == 0).count();
            let lowest_lines = |end: usize| axis.lines(0..end).iter().filter(|line| axis.grades[line.1] == 0).count();
            let count = lowest - lowest_lines(self.size) + self.size * lowest_lines(1);
            let mut corner = top.clone();
            corner[j] = 0.0;
            best.offer(Witness { side: Side::Closed, count: count as u64, corner });
        }
        best.witness()
    }
}

/// Axis `j` without its tables, with coordinates cut to their first `digits`.
fn sorted_axis(union: &Union, j: usize, digits: u32, team: &Team) -> Result<Axis> {
    let size = union.generators.len();
    let kept_digits = u64::MAX << union.depth.saturating_sub(digits);
    let scale = 0.5f64.powi(union.depth as i32);
    let offset = |lattice: usize| (union.low_digits(lattice, j) & kept_digits) as f64 * scale;
    let mut items: Vec<_> = (0..size).map(|lattice| (offset(lattice).to_bits(), lattice as u32)).collect();
    crate::discrepancy::sort::sort(team, &mut items)?;

    let mut offsets = Vec::new();
    let mut grades = vec![0; size];
    for &(bits, lattice) in &items {
        let offset = f64::from_bits(bits);
        if offsets.last() != Some(&offset) {
            offsets.push(offset);
        }
        grades[lattice as usize] = offsets.len() as u32 - 1;
    }
    let lines = (0..size).filter(|&lattice| union.is_constant(lattice, j));
    let mut lines: Vec<_> = lines.map(|lattice| (union.first_interval(lattice, j) as usize, lattice)).collect();
    lines.sort_unstable();
    let order = items.iter().map(|item| item.1).collect();
    Ok(Axis { order, offsets, grades, lines, tables: Buffer::default(), table_size: size * (union.dimension() - 1) })
}

/// A point with the digits of the residue a on axis j, before the shift, has those of a q^(k - j) on axis k.
fn fill_tables(axis: &mut Axis, union: &Union, j: usize, team: &Team) -> Result<()> {
    let (field, s) = (union.field, union.dimension());
    let m = field.degree() as usize;
    axis.tables.grow_while((m + 1) * axis.table_size, || team.check())?;
    let tables = axis.tables.get_mut::<i32>();
    let flips: Vec<u64> = (0..m).map(|zeros| field.residue((2 << zeros) - 1)).collect();
    for (index, &lattice) in axis.order.iter().enumerate() {
        if index % 1024 == 0 {
            team.check()?;
        }
        let lattice = lattice as usize;
        let q = union.generators[lattice];
        let inverse = if union.exponent(j) > 0 && q > 0 { field.inverse(q)? } else { 0 };
        let first_row = field.residue(union.first_interval(lattice, j));
        for (row, k) in (0..s).filter(|&k| k != j).enumerate() {
            let at = (index / BLOCK * (s - 1) + row) * BLOCK + index % BLOCK;
            let distance = union.exponent(k).abs_diff(union.exponent(j));
            let ratio = field.power(if k > j { q } else { inverse }, distance as u64);
            let series = field.series(ratio);
            let digits = |residue: u64| (product(residue, series) >> m) & ((1 << m) - 1);
            for (table, &flip) in flips.iter().enumerate() {
                tables[table * axis.table_size + at] = digits(flip) as i32;
            }
            let first = digits(first_row) ^ union.first_interval(lattice, k);
            tables[m * axis.table_size + at] = if union.is_constant(lattice, j) { NOWHERE } else { first as i32 };
        }
    }
    Ok(())
}
