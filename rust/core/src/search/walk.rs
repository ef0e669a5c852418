//! Uniform points in a polytope, by hit and run (Smith, 1984) along given directions.

/// A point inside a polytope, which is an intersection of half-spaces.
pub struct Walker<'a> {
    pub point: Vec<f64>,
    /// Its distance from the boundary of each half-space.
    pub slacks: Vec<f64>,
    /// Row after row: a direction, and how fast a step along it nears each of those boundaries.
    pub directions: &'a [f64],
    pub rates: &'a [f64],
}

impl Walker<'_> {
    /// So many points, row after row. Between two of them it moves once along each direction, to a uniform
    /// point of that chord.
    pub fn walk(mut self, count: usize, seed: u64) -> Vec<f64> {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut points = Vec::with_capacity(count * self.point.len());
        for _ in 0..count {
            for (direction, rates) in self.directions.chunks(self.point.len()).zip(self.rates.chunks(self.slacks.len()))
            {
                let (back, ahead) = self.chord(rates);
                let step = back + rng.f64() * (ahead - back);
                self.point.iter_mut().zip(direction).for_each(|(x, along)| *x += step * along);
                self.slacks.iter_mut().zip(rates).for_each(|(slack, rate)| *slack -= step * rate);
            }
            points.extend(&self.point);
        }
        points
    }

    /// The least and the largest step that stay inside.
    fn chord(&self, rates: &[f64]) -> (f64, f64) {
        let mut behind = 0.0;
        let mut ahead = 0.0;
        for (rate, &slack) in rates.iter().zip(&self.slacks) {
            // Rounding may have put the point on the boundary of a half-space.
            let nearness = rate / if slack > 1e-200 { slack } else { 1e-200 };
            behind = if nearness < behind { nearness } else { behind };
            ahead = if nearness > ahead { nearness } else { ahead };
        }
        (1.0 / behind, 1.0 / ahead)
    }
}
