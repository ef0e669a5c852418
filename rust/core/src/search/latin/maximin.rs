//! Raising the least distance.
//!
//! Swaps lower what the pairs lack of a reach that lies a little beyond the best distance so far. In few
//! dimensions the best sets are nearly lattices, which swaps do not find, so lattices are tried first.

use super::hypercube::Hypercube;
use super::levels::Tally;
use super::swaps::Swaps;
use super::tuning;
use crate::Result;
use crate::base::source::Table;
use crate::search::budget::{Run, Stage};
use crate::search::descent::kernel::Gaps;
use crate::search::descent::rough::between;
use crate::search::descent::tuning::{LAST_SHARE, SWEEP};
use crate::search::distance::{Metric, Pairs};

/// A set, and its least squared distance that a new point has.
struct Record {
    gap: f32,
    set: Hypercube,
}

/// Returns the best set, with a score that is lower for a better one.
pub fn search(start: Hypercube, run: &mut Run) -> (f64, Hypercube) {
    let Ok(gap) = least_gap(&start, 0.0, run) else { return (0.0, start) };
    let mut record = Record { gap, set: start };
    // A search that is stopped still has its record.
    let _ = try_lattices(&mut record, run).and_then(|()| anneal(&mut record, run));
    (-f64::from(record.gap), record.set)
}

/// The least squared distance of a new point, or else one of at most `enough`.
fn least_gap(set: &Hypercube, enough: f32, run: &Run) -> Result<f32> {
    let metric = |axis: usize| match set.unordered(axis, Gaps { reach: 0.0 }) {
        Some([_, between_levels]) => Metric::Unordered(between_levels),
        None => Metric::Euclidean,
    };
    let metrics: Vec<_> = (0..set.dimension()).map(metric).collect();
    let pairs = Pairs::new((set.n, set.given), &metrics, |point, axis| set.columns[axis][point]);
    let least = pairs.least_square(enough.into(), &run.team.member())?;
    Ok((least as f32).min(f32::MAX))
}

/// Tries the orders of the points `i * steps + shifts`, modulo 1.
fn try_lattices(record: &mut Record, run: &mut Run) -> Result<()> {
    let (n, s) = (record.set.n, record.set.dimension());
    let none = Table { values: &[], dimension: s };
    if record.set.given > 0 || record.set.real_axes() < s {
        return Ok(());
    }
    let stage = Stage::new(run, tuning::maximin_lattices(n, s), tuning::MAXIMIN_LATTICE_SHARE);
    for tried in 0.. {
        if stage.part(run, tried).is_none() {
            break;
        }
        let mut column = |axis: usize| {
            let step = if axis == 0 { 1.0 / n as f64 } else { run.rng.f64() };
            let shift = run.rng.f64();
            (0..n).map(|i| (i as f64 * step + shift).fract() as f32).collect()
        };
        let columns: Vec<Vec<f32>> = (0..s).map(&mut column).collect();
        let set = Hypercube::new(n, &none, &columns, Tally::default());
        let gap = least_gap(&set, record.gap, run)?;
        if gap > record.gap {
            *record = Record { gap, set };
        }
        run.done += SWEEP;
    }
    Ok(())
}

fn anneal(record: &mut Record, run: &mut Run) -> Result<()> {
    let (n, s) = (record.set.n, record.set.dimension());
    let has_table = tuning::has_table(n, s);
    let mut swaps = Swaps::new(Gaps { reach: 0.0 }, record.set.clone(), run)?;
    while run.spent() < LAST_SHARE {
        let stage = Stage::new(run, tuning::annealing_swaps(n, s), LAST_SHARE);
        let mut tried = 0;
        let mut gap = record.gap;
        let mut look_at = 0;
        while let Some(part) = stage.part(run, tried) {
            // What a swap of neighbours does to a squared distance of that size.
            let step = 2.0 * (record.gap.max(1.0 / (n * n) as f32) / s as f32).sqrt() / n as f32;
            let beyond = between(tuning::MAXIMIN_REACH, part) * record.gap + step;
            swaps.kernel.reach = record.gap + beyond;
            let temperature = between(tuning::MAXIMIN_TEMPERATURE, part) * step * beyond;
            tried += swaps.stir(if has_table { temperature } else { 0.0 }, run);
            if tried >= look_at {
                look_at = tried + 8 * n;
                gap = if has_table { tabled_gap(&swaps) } else { least_gap(&swaps.set, record.gap, run)? };
            }
            if gap > record.gap {
                *record = Record { gap, set: swaps.set.clone() };
            }
        }
    }
    Ok(())
}

/// The least squared distance from a point to the ones before it. Floats that are not negative order as their bits do.
fn nearest_before(swaps: &Swaps<Gaps>, point: usize) -> Option<f32> {
    swaps.row(point)[..point].iter().map(|gap| gap.to_bits()).min().map(f32::from_bits)
}

fn tabled_gap(swaps: &Swaps<Gaps>) -> f32 {
    (swaps.set.given..swaps.set.n).filter_map(|point| nearest_before(swaps, point)).fold(f32::MAX, f32::min)
}

/// Swaps away the few pairs that are far closer than is usual in a set, and leaves the rest as it is.
pub fn part_close_pairs(set: Hypercube, run: &mut Run) -> Hypercube {
    let (new, s) = (set.n - set.given, set.dimension());
    if !tuning::has_table(set.n, s) {
        return set;
    }
    let Ok(mut swaps) = Swaps::new(Gaps { reach: 0.0 }, set.clone(), run) else { return set };
    let baseline = (set.given..set.n).filter_map(|point| nearest_before(&swaps, point)).sum::<f32>() / new as f32;
    swaps.kernel.reach = tuning::CLOSE_PAIR * baseline;
    let mut tried = 0;
    while (tried as f32) < tuning::QUENCHING_SWAPS * (set.n * s) as f32 && !run.team.stopped() {
        tried += swaps.stir(0.0, run);
    }
    swaps.set
}
