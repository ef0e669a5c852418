//! Sorting that can be stopped at any moment.

use crate::Result;
use crate::base::team::{STRIDE, Team};

/// The bits of a coordinate, which order as it does, and its point.
pub type Item = (u64, u32);

/// Groups the indices below `count` by `key`, in order within each group. Calls
/// `place(position, index)` for each and returns where the groups start, then `count`.
#[inline]
pub fn distribute(
    team: &Team,
    count: usize,
    groups: usize,
    key: impl Fn(usize) -> usize,
    mut place: impl FnMut(usize, usize),
) -> Result<Vec<u32>> {
    let mut starts = vec![0u32; groups + 2];
    team.count_to(count, |i| starts[key(i) + 2] += 1)?;
    team.count_to(groups, |g| starts[g + 2] += starts[g + 1])?;
    team.count_to(count, |i| {
        let next = &mut starts[key(i) + 1];
        place(*next as usize, i);
        *next += 1;
    })?;
    starts.pop();
    Ok(starts)
}

/// [`distribute`] in parallel: `fill(row, index)` writes the row of `out` that an index gets.
/// Each thread reads all keys and takes a range of them, so more than a few would gain nothing.
pub fn deal<T: Send>(
    team: &Team,
    keys: &[i32],
    groups: usize,
    mut out: &mut [T],
    fill: impl Fn(&mut [T], usize) + Sync,
) -> Result<Vec<u32>> {
    let mut starts = vec![0u32; groups + 1];
    team.count_to(keys.len(), |i| starts[keys[i] as usize + 1] += 1)?;
    team.count_to(groups, |g| starts[g + 1] += starts[g])?;
    let (width, step) = (out.len() / keys.len(), groups.div_ceil(team.resources.workers.min(4)));
    let mut parts = Vec::new();
    for first in (0..groups).step_by(step) {
        let last = groups.min(first + step);
        let (part, rest) = out.split_at_mut((starts[last] - starts[first]) as usize * width);
        parts.push((first, &starts[first..last], part));
        out = rest;
    }
    team.try_map(parts, |(first, starts, part)| {
        let mut next: Vec<u32> = starts.iter().map(|start| start - starts[0]).collect();
        team.count_to(keys.len(), |i| {
            if let Some(next) = next.get_mut((keys[i] as usize).wrapping_sub(first)) {
                fill(&mut part[*next as usize * width..][..width], i);
                *next += 1;
            }
        })
    })?;
    Ok(starts)
}

/// Sorts by coordinate: long runs are dealt into buckets, short ones go to the standard sort.
pub fn sort(team: &Team, items: &mut [Item]) -> Result<()> {
    sort_level(team, items, 0)
}

fn sort_level(team: &Team, items: &mut [Item], level: u32) -> Result<()> {
    const BUCKETS: usize = 2048;
    if items.len() <= 256 {
        items.sort_unstable_by_key(|item| item.0);
        return Ok(());
    }
    let (mut least, mut most) = (u64::MAX, 0);
    team.count_to(items.len(), |i| (least, most) = (least.min(items[i].0), most.max(items[i].0)))?;
    if least == most {
        return Ok(());
    }
    // Equal widths suit even spreads, so the first level uses them. Later levels divide the range
    // of the bits, which shrinks by a fixed factor whatever the spread.
    let buckets = BUCKETS.min(items.len() / 4).next_power_of_two();
    let shift = ((most - least).ilog2() + 1).saturating_sub(buckets.ilog2());
    let start = f64::from_bits(least);
    let scale = buckets as f64 / (f64::from_bits(most) - start);
    let bucket = |bits: u64| match level {
        0 => (((f64::from_bits(bits) - start) * scale) as u32 as usize).min(buckets - 1),
        _ => ((bits - least) >> shift) as usize,
    };
    let mut dealt = vec![(0, 0); items.len()];
    let starts = distribute(team, items.len(), buckets, |i| bucket(items[i].0), |to, i| dealt[to] = items[i])?;
    team.count_to(items.len(), |i| items[i] = dealt[i])?;
    drop(dealt);
    for ends in starts.windows(2) {
        if items.len() > STRIDE {
            team.check()?;
        }
        sort_level(team, &mut items[ends[0] as usize..ends[1] as usize], level + 1)?;
    }
    Ok(())
}
