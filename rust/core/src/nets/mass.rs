//! The figure of merit P_alpha, as sums with no negative term. So a merit of 1e-30 keeps its digits.

use crate::Result;
use crate::base::error::ensure;
use crate::base::memory;
use crate::base::simd::with_lanes;
use crate::base::team::Team;
use crate::unions::gf2::Ring;

/// The entries that a vector instruction may exchange. No table is shorter.
const LANES: usize = 8;

/// The entries in one parallel job.
pub const JOB: usize = 1 << 15;

/// A frequency of degree d on axis j weighs `product[j] * 2^(-alpha d)`.
#[derive(Clone)]
pub struct Weights {
    pub product: Vec<f64>,
    /// A further factor for the subsets of 1, 2, ... axes. Larger subsets then weigh nothing.
    pub orders: Option<Vec<f64>>,
    pub alpha: f64,
}

impl Weights {
    pub fn of_order(&self, order: usize) -> f64 {
        self.orders.as_ref().map_or(1.0, |orders| orders.get(order - 1).copied().unwrap_or(0.0))
    }
}

/// The weight of one frequency of that degree.
pub fn decay(alpha: f64, degree: usize) -> f64 {
    libm::exp2(-alpha * degree as f64)
}

/// The weight of all frequencies past the first `digits` that share their leading ones.
pub fn tail(alpha: f64, digits: usize) -> f64 {
    decay(alpha, digits) / -libm::expm1((1.0 - alpha) * std::f64::consts::LN_2)
}

/// The rows of a polynomial lattice's matrix, in a basis that all its axes share.
pub fn rows_of(field: Ring, component: u64) -> Vec<usize> {
    (0..field.degree()).map(|degree| field.multiply(component, 1 << degree) as usize).collect()
}

/// One job of a digit's pass. `partners` is the job that the digit's row leads to, but for its `LOW` bits.
#[inline(always)]
fn add_digit<const LOW: usize>(own: &[f64], partners: &[f64], row: usize, weight: f64, to: (&mut [f64], &mut [f64])) {
    let (own, partners) = (own.as_chunks::<LANES>().0, partners.as_chunks::<LANES>().0);
    let (rises, sums) = (to.0.as_chunks_mut::<LANES>().0, to.1.as_chunks_mut::<LANES>().0);
    for (index, ((rise, sum), own)) in rises.iter_mut().zip(sums).zip(own).enumerate() {
        let partner = &partners[index ^ (row / LANES)];
        let partner: [f64; LANES] = std::array::from_fn(|lane| partner[lane ^ LOW]);
        *rise = std::array::from_fn(|lane| rise[lane] + weight * partner[lane]);
        *sum = std::array::from_fn(|lane| own[lane] + partner[lane]);
    }
}

/// For each sum r: the weight of the frequencies k > 0 of a further axis, each times `mass[r ^ rows(k)]`.
pub fn rise(mass: &[f64], rows: &[usize], alpha: f64, team: &Team) -> Result<Vec<f64>> {
    let job = JOB.min(mass.len());
    let mut rise = vec![0.0; mass.len()];
    // The mass summed over all frequencies of a lower degree.
    let (mut below, mut next) = (mass.to_vec(), vec![0.0; mass.len()]);
    for (degree, &row) in rows.iter().enumerate() {
        let weight = decay(alpha, degree);
        team.try_for_each(rise.chunks_mut(job).zip(next.chunks_mut(job)).enumerate(), |(index, to)| {
            let (own, partners) = (&below[index * job..][..job], &below[(index ^ (row / job)) * job..][..job]);
            let row = row % job;
            with_lanes!(team.resources.cpu, |_v| match row % LANES {
                0 => add_digit::<0>(own, partners, row, weight, to),
                1 => add_digit::<1>(own, partners, row, weight, to),
                2 => add_digit::<2>(own, partners, row, weight, to),
                3 => add_digit::<3>(own, partners, row, weight, to),
                4 => add_digit::<4>(own, partners, row, weight, to),
                5 => add_digit::<5>(own, partners, row, weight, to),
                6 => add_digit::<6>(own, partners, row, weight, to),
                _ => add_digit::<7>(own, partners, row, weight, to),
            });
            team.check_after(job)
        })?;
        std::mem::swap(&mut below, &mut next);
    }
    add_multiple(&mut rise, tail(alpha, rows.len()), &below);
    Ok(rise)
}

fn add_multiple(sums: &mut [f64], weight: f64, terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
}

/// The table of the frequency 0 alone, for a net of 2^m points.
pub fn origin(m: u32) -> Vec<f64> {
    let mut table = vec![0.0; LANES.max(1 << m)];
    table[0] = 1.0;
    table
}

/// For each sum of rows: the weight of the frequencies on the axes so far that have it.
pub struct Mass<'a> {
    weights: &'a Weights,
    /// With weights by order there is one for the subsets of each size, from 0.
    tables: Vec<Vec<f64>>,
    axes: usize,
    pub merit: f64,
}

impl<'a> Mass<'a> {
    pub fn bytes(m: u32, weights: &Weights) -> f64 {
        8.0 * (3 + weights.orders.as_ref().map_or(1, Vec::len)) as f64 * f64::from(m).exp2()
    }

    pub fn new(m: u32, weights: &'a Weights) -> Result<Self> {
        memory::require(Self::bytes(m, weights), "the merit", "use fewer points or order weights")?;
        Ok(Self { weights, tables: vec![origin(m)], axes: 0, merit: 0.0 })
    }

    /// The axes with these rows, one after another.
    pub fn of(m: u32, weights: &'a Weights, axes: impl Iterator<Item = Vec<usize>>, team: &Team) -> Result<Self> {
        let mut mass = Self::new(m, weights)?;
        for rows in axes {
            team.check()?;
            mass.add_axis(&rows, team)?;
        }
        Ok(mass)
    }

    pub fn add_axis(&mut self, rows: &[usize], team: &Team) -> Result<()> {
        let weight = self.weights.product[self.axes];
        for order in (0..self.tables.len()).rev() {
            let rise = rise(&self.tables[order], rows, self.weights.alpha, team)?;
            self.merit += self.weights.of_order(order + 1) * (weight * rise[0]);
            let raised = match &self.weights.orders {
                None => order,
                Some(orders) if order + 1 < orders.len() => order + 1,
                Some(_) => continue,
            };
            self.tables.resize_with(self.tables.len().max(raised + 1), || vec![0.0; rise.len()]);
            add_multiple(&mut self.tables[raised], weight, &rise);
        }
        self.axes += 1;
        ensure!(self.merit.is_finite(), "the merit is past the range of floats; lower the weights");
        Ok(())
    }

    /// What a frequency of the next axis adds to the merit, but for its own weight, if its rows have this sum.
    pub fn at(&self, sum: usize) -> f64 {
        self.tables.iter().enumerate().map(|(order, table)| self.weights.of_order(order + 1) * table[sum]).sum()
    }
}
