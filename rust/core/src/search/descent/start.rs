//! Where a design starts: a shifted rank-1 lattice, built one axis at a time.

use crate::base::team::Team;

/// The multipliers tried for each axis.
const TRIES: usize = 128;

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// n points as a column for each axis. Each column takes the midpoints of n equal intervals once.
///
/// An axis gets the multiplier that adds least to the lattice's error for periodic functions. Once all
/// are used, further axes are shuffled. A stopped team takes the first multiplier that it tries.
pub fn lattice(n: usize, dimension: usize, rng: &mut fastrand::Rng, team: &Team) -> Vec<Vec<f32>> {
    let mut unused: Vec<usize> = (1..=n / 2).filter(|&multiplier| gcd(n, multiplier) == 1).collect();
    let weight = (20.0 / dimension as f64).min(6.0);
    let kernel: Vec<f64> =
        (0..n).map(|k| k as f64 / n as f64).map(|x| 1.0 + weight * (x * x - x + 1.0 / 6.0)).collect();
    let multiples = |multiplier: usize, first: usize| {
        std::iter::successors(Some(first), move |k| Some(k + multiplier - if k + multiplier < n { 0 } else { n }))
            .take(n)
    };
    let mut products = vec![1.0; n];
    let column = |_| {
        let mut best = 0;
        let mut least = f64::INFINITY;
        for tried in 0..TRIES.min(unused.len()) {
            let other = rng.usize(tried..unused.len());
            unused.swap(tried, other);
            if team.stopped() {
                break;
            }
            let error: f64 = multiples(unused[tried], 0).zip(&products).map(|(k, product)| product * kernel[k]).sum();
            if error < least {
                best = tried;
                least = error;
            }
        }
        let mut ranks: Vec<usize> = (0..n).collect();
        if unused.is_empty() {
            rng.shuffle(&mut ranks);
        } else {
            let multiplier = unused.swap_remove(best);
            multiples(multiplier, 0).zip(&mut products).for_each(|(k, product)| *product *= kernel[k]);
            ranks = multiples(multiplier, rng.usize(..n)).collect();
        }
        ranks.into_iter().map(|rank| (rank as f32 + 0.5) / n as f32).collect()
    };
    (0..dimension).map(column).collect()
}
