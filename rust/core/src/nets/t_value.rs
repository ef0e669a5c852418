//! The t-value of a digital net, from the least weight of a vector in its dual (Niederreiter and Pirsic, 2001).
//!
//! A frequency weighs the number of its digits on each axis. The tables are those of `mass`, with a minimum for the
//! sum and a sum for the product.

use crate::Result;
use crate::base::memory;
use crate::base::team::Team;

/// The t-value of the net of 2^m points whose axes have these first m rows.
pub fn t_value(m: u32, axes: impl Iterator<Item = Vec<usize>>, team: &Team) -> Result<u32> {
    memory::require(3.0 * f64::from(m).exp2(), "the t-value", "use fewer points")?;
    let mut least = m as u8 + 1;
    // For each sum of rows: the least weight of a frequency on the axes so far that has it.
    let mut weights = vec![least; 1 << m];
    weights[0] = 0;
    let mut next = weights.clone();
    for rows in axes {
        // The same before this axis, with any of its lower digits for free.
        let mut below = weights.clone();
        for (digits, row) in (1..least).zip(rows) {
            least = least.min(digits + below[row]);
            team.count_to(below.len(), |sum| {
                weights[sum] = weights[sum].min(digits + below[sum ^ row]);
                next[sum] = below[sum].min(below[sum ^ row]);
            })?;
            std::mem::swap(&mut below, &mut next);
        }
    }
    Ok(m + 1 - u32::from(least))
}
