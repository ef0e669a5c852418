//! The distribution of one factor by itself.

/// A value that misses a level by this share of the gap to the next one is still that level.
const ON_LEVEL: f64 = 1e-9;

pub enum Marginal {
    Real(Real),
    Levels(Levels),
}

pub enum Real {
    Uniform { low: f64, high: f64 },
    LogUniform { low: f64, high: f64 },
    Tabulated(Quantiles),
}

/// A density that is constant between rising `knots`.
pub struct Quantiles {
    pub knots: Vec<f64>,
    /// The distribution function at each knot, and the same less 1, which keeps the digits of the upper tail.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

pub enum Levels {
    /// They are equally likely.
    Spaced { first: f64, step: f64, count: i64 },
    /// The values rise.
    Listed { values: Vec<f64>, log_shares: Vec<f64> },
}

/// The index of the interval between rising knots that holds `x`, or else of the nearest one.
fn interval(knots: &[f64], x: f64) -> usize {
    knots.partition_point(|&knot| knot <= x).clamp(1, knots.len() - 1) - 1
}

fn interpolate(from: &[f64], to: &[f64], x: f64) -> f64 {
    let i = interval(from, x);
    let width = from[i + 1] - from[i];
    let share = if width > 0.0 { (x - from[i]) / width } else { 0.0 };
    to[i] + share * (to[i + 1] - to[i])
}

impl Quantiles {
    /// The form of the distribution function that is precise from `least` on.
    fn tail(&self, least: f64) -> &[f64] {
        if self.lower[interval(&self.knots, least)] < 0.5 { &self.lower } else { &self.upper }
    }

    fn log_density(&self, x: f64) -> f64 {
        let i = interval(&self.knots, x);
        let tail = self.tail(x);
        (tail[i + 1] - tail[i]).ln() - (self.knots[i + 1] - self.knots[i]).ln()
    }
}

impl Real {
    /// A rising function of `x` that is uniformly distributed, for values from `least` on.
    pub fn cumulative(&self, x: f64, least: f64) -> f64 {
        match self {
            Self::Uniform { .. } => x,
            Self::LogUniform { .. } => x.ln(),
            Self::Tabulated(table) => interpolate(&table.knots, table.tail(least), x),
        }
    }

    /// The inverse of [`Self::cumulative`].
    pub fn quantile(&self, u: f64, least: f64) -> f64 {
        match self {
            Self::Uniform { .. } => u,
            Self::LogUniform { .. } => u.exp(),
            Self::Tabulated(table) => interpolate(table.tail(least), &table.knots, u),
        }
    }
}

impl Levels {
    pub fn count(&self) -> i64 {
        match self {
            Self::Spaced { count, .. } => *count,
            Self::Listed { values, .. } => values.len() as i64,
        }
    }

    pub fn value(&self, code: i64) -> f64 {
        match self {
            Self::Spaced { first, step, .. } => first + step * code as f64,
            Self::Listed { values, .. } => values[code as usize],
        }
    }

    /// The code of the nearest level.
    pub fn code(&self, x: f64) -> i64 {
        match self {
            Self::Spaced { first, step, count } => (((x - first) / step).round() as i64).clamp(0, count - 1),
            Self::Listed { values, .. } => {
                let i = interval(values, x);
                (i + usize::from(values[i + 1] - x < x - values[i])) as i64
            }
        }
    }

    /// The first and the last code of the levels from `least` to `most`.
    pub fn between(&self, least: f64, most: f64) -> (i64, i64) {
        let (first, last) = (self.code(least), self.code(most));
        (first + i64::from(self.value(first) < least), last - i64::from(self.value(last) > most))
    }

    fn log_share(&self, x: f64) -> f64 {
        let code = self.code(x);
        let level = self.value(code);
        let gap = (self.value(if code == 0 { 1 } else { code - 1 }) - level).abs();
        let size = self.value(0).abs() + self.value(self.count() - 1).abs();
        let rounding = (8.0 * f64::EPSILON * size).min(0.25 * gap);
        match self {
            _ if (x - level).abs() > ON_LEVEL * gap + rounding => f64::NEG_INFINITY,
            Self::Spaced { .. } => 0.0,
            Self::Listed { log_shares, .. } => log_shares[code as usize],
        }
    }
}

impl Marginal {
    /// The least and the largest value.
    pub fn support(&self) -> (f64, f64) {
        match self {
            Self::Real(Real::Uniform { low, high } | Real::LogUniform { low, high }) => (*low, *high),
            Self::Real(Real::Tabulated(table)) => (table.knots[0], table.knots[table.knots.len() - 1]),
            Self::Levels(levels) => (levels.value(0), levels.value(levels.count() - 1)),
        }
    }

    pub fn is_real(&self) -> bool {
        matches!(self, Self::Real(_))
    }

    /// Up to a constant, for a value that lies in the support but for rounding.
    pub fn log_density(&self, x: f64) -> f64 {
        match self {
            Self::Real(Real::Uniform { .. }) => 0.0,
            // The density at `low` may be too large to be given to a value that was rounded past it.
            Self::Real(Real::LogUniform { low, .. }) if x < 0.5 * low => f64::NEG_INFINITY,
            Self::Real(Real::LogUniform { .. }) => -x.ln(),
            Self::Real(Real::Tabulated(table)) => table.log_density(x),
            Self::Levels(levels) => levels.log_share(x),
        }
    }

    /// The nearest value that it can take.
    pub fn nearest(&self, x: f64) -> f64 {
        let (low, high) = self.support();
        match self {
            Self::Real(_) => x.max(low).min(high),
            Self::Levels(levels) => levels.value(levels.code(x)),
        }
    }
}
