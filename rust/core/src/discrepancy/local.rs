//! The points in one given box.

use crate::Result;
use crate::base::source::Source;
use crate::base::team::{STRIDE, Team};

/// Counts the points in [0, corner], or in [0, corner) unless `closed`.
pub fn count_inside(source: &impl Source, corner: &[f64], closed: bool, team: &Team) -> Result<u64> {
    let n = source.shape().0;
    // A bounded number of jobs, however many points a union has.
    let span = n.div_ceil(1024).max(STRIDE);
    let counts = team.try_map((0..n).step_by(span), |first| {
        let end = n.min(first + span);
        let mut count = 0;
        for start in (first..end).step_by(STRIDE) {
            let mut column = vec![0.0; STRIDE.min(end - start)];
            let mut inside = vec![true; column.len()];
            for (axis, &z) in corner.iter().enumerate() {
                team.check()?;
                source.read_checked(axis, start, &mut column)?;
                inside.iter_mut().zip(&column).for_each(|(inside, &x)| *inside &= (x < z) | (closed & (x == z)));
            }
            count += inside.iter().filter(|&&inside| inside).count() as u64;
        }
        Ok(count)
    })?;
    Ok(counts.iter().sum())
}
