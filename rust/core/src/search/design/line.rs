//! One dimension, where the optimum is known.
//!
//! The discrepancy is 1 / 2n plus the largest distance of the i-th point from the midpoint of the i-th
//! of n equal intervals (Niederreiter, 1992, Theorem 2.6). So the fixed points take the intervals that
//! make that distance least, and the new points the other midpoints.

/// The coordinates that best complete `fixed` to n.
pub fn complete(fixed: &[f64], n: usize) -> Vec<f64> {
    let mut positions: Vec<f64> = fixed.iter().map(|x| x * n as f64 - 0.5).collect();
    positions.sort_by(f64::total_cmp);
    // Each point in turn takes the first free interval within `reach`.
    let taken = |reach: f64| {
        let mut taken = vec![false; n];
        let mut next = 0;
        for position in &positions {
            next = next.max((position - reach).ceil() as usize);
            *taken.get_mut(next).filter(|_| next as f64 <= position + reach)? = true;
            next += 1;
        }
        Some(taken)
    };
    let mut short = 0.0;
    let mut enough = n as f64;
    for _ in 0..64 {
        let reach = f64::midpoint(short, enough);
        *(if taken(reach).is_some() { &mut enough } else { &mut short }) = reach;
    }
    let taken = taken(enough).unwrap_or_default().into_iter().enumerate();
    taken.filter(|(_, taken)| !taken).map(|(i, _)| (i as f64 + 0.5) / n as f64).collect()
}
