//! Cyclic convolutions of length n - 1, for n a power of two, in little memory and on all threads.
//!
//! A product of real polynomials modulo x^n - i has its upper half as its imaginary part. So a complex transform of
//! length n, with a twist, gives the whole product. That transform goes over the columns and then the rows of a
//! square (Bailey, 1990), and leaves the spectrum in an order that only its inverse needs to know.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::Complex64 as Complex;
use rustfft::{Fft, FftDirection, FftPlanner};

use crate::Result;
use crate::base::team::Team;

/// The columns or rows in one parallel job.
const STRIP: usize = 16;

pub type Spectrum = Vec<Complex>;

pub struct Fourier {
    height: usize,
    width: usize,
    /// Forward and inverse.
    of_columns: [Arc<dyn Fft<f64>>; 2],
    of_rows: [Arc<dyn Fft<f64>>; 2],
    /// The powers of the 4n-th root of unity below `width`, and those at the multiples of `width`.
    fine: Vec<Complex>,
    coarse: Vec<Complex>,
}

impl Fourier {
    pub fn new(m: u32) -> Self {
        let (height, width) = (1 << (m / 2), 1 << m.div_ceil(2));
        let mut planner = FftPlanner::new();
        let mut plans =
            |length| [FftDirection::Forward, FftDirection::Inverse].map(|way| planner.plan_fft(length, way));
        let root = |power: usize| {
            let (sine, cosine) = libm::sincos(TAU * power as f64 / (4 * height * width) as f64);
            Complex::new(cosine, sine)
        };
        let fine = (0..width).map(root).collect();
        let coarse = (0..4 * height).map(|multiple| root(multiple * width)).collect();
        Self { height, width, of_columns: plans(height), of_rows: plans(width), fine, coarse }
    }

    /// Multiplies a row by the factors between the two passes, or by their conjugates.
    fn twiddle(&self, index: usize, row: &mut [Complex], is_inverse: bool) {
        let step = 1usize.wrapping_sub(4 * index);
        let step = if is_inverse { step.wrapping_neg() } else { step };
        for (column, entry) in row.iter_mut().enumerate() {
            let power = column.wrapping_mul(step);
            let multiple = (power >> self.width.ilog2()) & (self.coarse.len() - 1);
            *entry *= self.coarse[multiple] * self.fine[power & (self.width - 1)];
        }
    }

    fn transform_rows(&self, data: &mut [Complex], is_inverse: bool, team: &Team) -> Result<()> {
        team.try_for_each(data.chunks_mut(STRIP * self.width).enumerate(), |(strip, rows)| {
            if is_inverse {
                self.of_rows[1].process(rows);
            }
            for (index, row) in rows.chunks_mut(self.width).enumerate() {
                self.twiddle(strip * STRIP + index, row, is_inverse);
            }
            if !is_inverse {
                self.of_rows[0].process(rows);
            }
            Ok(())
        })
    }

    /// The twist of each row comes before a forward transform, and is undone after an inverse one.
    fn transform_columns(&self, data: &mut [Complex], is_inverse: bool, team: &Team) -> Result<()> {
        let (height, count) = (self.height, STRIP.min(self.width));
        let mut strips: Vec<Vec<&mut [Complex]>> =
            (0..self.width / count).map(|_| Vec::with_capacity(height)).collect();
        for row in data.chunks_mut(self.width) {
            strips.iter_mut().zip(row.chunks_mut(count)).for_each(|(strip, part)| strip.push(part));
        }
        team.try_for_each(strips, |mut strip| {
            let mut columns = vec![Complex::ZERO; count * height];
            for (row, part) in strip.iter().enumerate() {
                let twist = if is_inverse { Complex::ONE } else { self.coarse[row] };
                part.iter().enumerate().for_each(|(column, entry)| columns[column * height + row] = entry * twist);
            }
            self.of_columns[usize::from(is_inverse)].process(&mut columns);
            for (row, part) in strip.iter_mut().enumerate() {
                let twist = if is_inverse { self.coarse[row].conj() } else { Complex::ONE };
                part.iter_mut().enumerate().for_each(|(column, entry)| *entry = columns[column * height + row] * twist);
            }
            Ok(())
        })
    }

    /// The spectrum of n - 1 values.
    pub fn spectrum(&self, values: impl Iterator<Item = f64>, team: &Team) -> Result<Spectrum> {
        let mut data = Vec::with_capacity(self.height * self.width);
        data.extend(values.chain([0.0]).map(Complex::from));
        self.transform_columns(&mut data, false, team)?;
        self.transform_rows(&mut data, false, team)?;
        Ok(data)
    }

    /// Adds a multiple of the convolution of two sequences to `sums`.
    pub fn add_convolution(
        &self,
        mut data: Spectrum,
        kernel: &Spectrum,
        multiple: f64,
        sums: &mut [f64],
        team: &Team,
    ) -> Result<()> {
        data.iter_mut().zip(kernel).for_each(|(entry, factor)| *entry *= factor);
        self.transform_rows(&mut data, true, team)?;
        self.transform_columns(&mut data, true, team)?;
        let scale = multiple / data.len() as f64;
        // Term n - 1 of the product wraps around to 0, and term n + k to k + 1.
        let wrapped = std::iter::once(data[data.len() - 1].re).chain(data.iter().map(|entry| entry.im));
        for ((sum, entry), wrapped) in sums.iter_mut().zip(&data).zip(wrapped) {
            *sum += scale * (entry.re + wrapped);
        }
        Ok(())
    }
}
