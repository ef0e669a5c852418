//! What each component would add to the merit: the sum over the frequencies k of their weight times `mass[k q]`.
//!
//! In logarithms to a generator of the field that is one cyclic correlation (Nuyens and Cools, 2006). A transform
//! rounds relative to its largest terms, which may drown the least score. The degrees are then taken in bands, and
//! the mass of each band is clipped at what could still win. Clipping only lowers a score.

use super::fourier::{Fourier, Spectrum};
use super::mass::{self, JOB};
use crate::Result;
use crate::base::team::Team;
use crate::unions::gf2::{Ring, powers_of_a_generator};

/// An estimate of a transform's error in any entry, over the product of the two norms. A typical entry's is less
/// by the root of their number.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The weights within a band differ by at most this many binary digits.
const BAND_DIGITS: f64 = 6.0;

/// The memory for each point of the lattice.
pub const BYTES: f64 = 76.0;

/// The score of each power of the generator lies within `error` of its value here, or above it if it was clipped.
pub struct Estimates {
    pub scores: Vec<f64>,
    pub error: f64,
}

pub struct Scores {
    pub field: Ring,
    /// All the nonzero residues, as the powers of a generator.
    pub powers: Vec<u32>,
    alpha: f64,
    /// The weight of each of those as a frequency.
    decays: Vec<f64>,
    fourier: Fourier,
    of_all_degrees: Kernel,
}

struct Kernel {
    spectrum: Spectrum,
    norm: f64,
}

fn norm(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|value| value * value).sum::<f64>().sqrt()
}

/// In reverse order, which makes a correlation of a convolution.
fn kernel(fourier: &Fourier, decays: &[f64], weight: impl Fn(f64) -> f64, team: &Team) -> Result<Kernel> {
    let reversed = decays[..1].iter().chain(decays[1..].iter().rev()).map(|&decay| weight(decay));
    Ok(Kernel { spectrum: fourier.spectrum(reversed.clone(), team)?, norm: norm(reversed) })
}

impl Scores {
    pub fn new(field: Ring, alpha: f64, team: &Team) -> Result<Self> {
        let powers = powers_of_a_generator(field, team)?;
        let by_degree: Vec<f64> = (0..field.degree() as usize).map(|degree| mass::decay(alpha, degree)).collect();
        let decays: Vec<f64> = powers.iter().map(|power| by_degree[power.ilog2() as usize]).collect();
        let fourier = Fourier::new(field.degree());
        let of_all_degrees = kernel(&fourier, &decays, |decay| decay, team)?;
        Ok(Self { field, powers, alpha, decays, fourier, of_all_degrees })
    }

    /// A table's entry at each power.
    pub fn in_logarithms(&self, mass: impl Fn(usize) -> f64 + Sync, team: &Team) -> Result<Vec<f64>> {
        let mut values = vec![0.0; self.powers.len()];
        team.try_for_each(values.chunks_mut(JOB).zip(self.powers.chunks(JOB)), |(values, powers)| {
            values.iter_mut().zip(powers).for_each(|(value, &power)| *value = mass(power as usize));
            Ok(())
        })?;
        Ok(values)
    }

    /// The score of one power, with no negative term.
    pub fn exact(&self, values: &[f64], logarithm: usize) -> f64 {
        let dot = |decays: &[f64], values: &[f64]| -> f64 {
            let of_block = |(a, b): (&[f64], &[f64])| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
            decays.chunks(1 << 10).zip(values.chunks(1 << 10)).map(of_block).sum()
        };
        let (unwrapped, wrapped) = self.decays.split_at(values.len() - logarithm);
        dot(unwrapped, &values[logarithm..]) + dot(wrapped, &values[..logarithm])
    }

    /// Adds `weight` times the correlation of a kernel with the values, which are clipped at `ceiling`.
    fn add(
        &self,
        to: &mut Estimates,
        kernel: &Kernel,
        weight: f64,
        values: &[f64],
        ceiling: f64,
        team: &Team,
    ) -> Result<()> {
        let largest = values.iter().copied().fold(f64::MIN_POSITIVE, f64::max).min(ceiling);
        let inverse = largest.recip();
        let scaled = values.iter().map(|value| (value * inverse).min(1.0));
        let spectrum = self.fourier.spectrum(scaled.clone(), team)?;
        to.error += ROUNDING * weight * largest * kernel.norm * norm(scaled);
        self.fourier.add_convolution(spectrum, &kernel.spectrum, weight * largest, &mut to.scores, team)
    }

    /// From one transform.
    pub fn quick(&self, values: &[f64], team: &Team) -> Result<Estimates> {
        let mut estimates = Estimates { scores: vec![0.0; values.len()], error: 0.0 };
        self.add(&mut estimates, &self.of_all_degrees, 1.0, values, f64::INFINITY, team)?;
        Ok(estimates)
    }

    /// The error is small beside `ceiling`, and no score below that is clipped.
    pub fn below(&self, ceiling: f64, values: &[f64], team: &Team) -> Result<Estimates> {
        let mut estimates = Estimates { scores: vec![0.0; values.len()], error: 0.0 };
        let (m, width) = (self.field.degree() as usize, 1 + (BAND_DIGITS / self.alpha) as usize);
        for first in (0..m).step_by(width) {
            let [most, least] = [first, m.min(first + width) - 1].map(|degree| mass::decay(self.alpha, degree));
            let in_band = |decay: f64| if (least..=most).contains(&decay) { decay / most } else { 0.0 };
            let band = kernel(&self.fourier, &self.decays, in_band, team)?;
            self.add(&mut estimates, &band, most, values, (ceiling / least).max(f64::MIN_POSITIVE), team)?;
        }
        Ok(estimates)
    }
}
