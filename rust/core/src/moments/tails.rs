//! The tails of an axis, and the part of a set in which they are counted.

use ndarray::Array2;

use super::tuning;
use crate::Result;
use crate::base::team::Team;

/// The kept points whose coordinate is at least `cut`. An axis lists its tails by falling cut and strictly rising count.
#[derive(Clone, Copy)]
pub struct Tail {
    pub cut: f64,
    pub count: u64,
}

/// How a set is divided. Only the kept points are counted in tails.
#[derive(Clone, Copy)]
pub struct Census {
    pub n: u64,
    pub kept: u64,
    /// The other points that may lie in a closed box whose discrepancy is above [`tuning::FLOOR`].
    pub unseen: u64,
}

impl Census {
    /// The share of the kept points that a tail has.
    pub fn share(&self, tail: &Tail) -> f64 {
        tail.count as f64 / self.kept as f64
    }

    /// The covariance of two tails with these counts, which have `both` points in common. It takes three roundings.
    pub fn covariance(&self, counts: (u64, u64), both: u64) -> f64 {
        let kept = i128::from(self.kept);
        let excess = kept * i128::from(both) - i128::from(counts.0) * i128::from(counts.1);
        excess as f64 / (kept * kept) as f64
    }

    /// The indices of at most `most` evenly spaced tails. None has a cut of 0, and only the last may hold all points.
    pub fn choose(&self, tails: &[Tail], most: usize, dimension: usize) -> Vec<usize> {
        let (mut chosen, mut wanted) = (Vec::new(), 0.0);
        let mut next = 0;
        while wanted < 1.0 {
            let steps_left = most - chosen.len();
            wanted += (1.0 - wanted) / steps_left as f64;
            let position = |tail: &Tail| tuning::position(self.share(tail), dimension);
            // Of the two tails around the wanted position, the nearer is taken. The last must reach it.
            let past = next + tails[next..].partition_point(|tail| position(tail) < wanted);
            let is_nearer = |before: usize| {
                tails.get(past).is_none_or(|tail| wanted - position(&tails[before]) < position(tail) - wanted)
            };
            let index = if past > next && steps_left > 1 && is_nearer(past - 1) { past - 1 } else { past };
            let Some(tail) = tails.get(index).filter(|tail| tail.cut > 0.0) else { break };
            chosen.push(index);
            (next, wanted) = (index + 1, if steps_left > 1 { position(tail) } else { 1.0 });
        }
        chosen
    }
}

/// All tails that end on a multiple of 2^-`digits`, if the `kept` points are spread evenly over those intervals.
pub fn intervals(digits: u32, kept: u64) -> Vec<Tail> {
    let intervals = if kept == 0 { 0 } else { 1u64 << digits };
    let tail =
        |length: u64| Tail { cut: (intervals - length) as f64 / intervals as f64, count: length * (kept >> digits) };
    (1..=intervals).map(tail).collect()
}

/// For the cells that some `chosen` tails end, and for the rest below them: the highest cut of `all` tails in each.
pub fn tops(all: &[Tail], chosen: &[usize]) -> impl Iterator<Item = f64> {
    let firsts = std::iter::once(0).chain(chosen.iter().map(|index| index + 1));
    firsts.filter_map(|first| Some(all.get(first)?.cut))
}

/// Some tails of each axis.
pub trait Tails: Sync {
    fn census(&self) -> Census;

    fn tails(&self) -> &[Vec<Tail>];
}

/// How the tails of two axes go together.
pub trait Pairs: Tails {
    /// The covariances of the tails of two axes, with the `first` below the `second`. Each takes three roundings at most.
    fn covariances(&self, first: usize, second: usize, team: &Team) -> Result<Array2<f64>>;
}
