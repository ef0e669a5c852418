//! The most that one sum over the axes can be, given another.
//!
//! Each axis chooses one of its points (x, y). The chosen point lies below the axis's concave hull, so the sums lie
//! below the curve that takes the edges of all hulls by falling slope. Coordinates are rounded to integers, x down
//! and y up, and all that follows is exact.

/// The integers count multiples of this.
const UNIT: f64 = 1.0 / (1u64 << 32) as f64;

type Point = (i64, i64);

fn step(from: Point, to: Point) -> Point {
    (to.0 - from.0, to.1 - from.1)
}

fn compare_slopes(one: Point, other: Point) -> std::cmp::Ordering {
    let product = |a: i64, b: i64| i128::from(a) * i128::from(b);
    product(one.1, other.0).cmp(&product(other.1, one.0))
}

/// The concave hull of the choices of one axis.
#[derive(Clone)]
pub struct Hull(Vec<Point>);

impl Hull {
    /// The first choice has x = 0. Coordinates rise, stay below 1,000, and may be off by 2^-32.
    pub fn new(choices: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut vertices: Vec<Point> = Vec::new();
        for (x, y) in choices {
            let last = vertices.last().copied().unwrap_or((0, 0));
            // Rounding must not make a coordinate fall. An earlier x is below the true x of this point too.
            let point = (last.0.max((x / UNIT) as i64 - 1), last.1.max((y / UNIT) as i64 + 2));
            if point.0 == last.0 {
                vertices.pop();
            }
            while let [.., before, last] = vertices[..]
                && compare_slopes(step(before, last), step(last, point)).is_le()
            {
                vertices.pop();
            }
            vertices.push(point);
        }
        Self(vertices)
    }
}

/// A rising concave curve through some vertices, and level after the last.
pub struct Envelope {
    vertices: Vec<(f64, f64)>,
}

impl Envelope {
    pub fn new(hulls: &[Hull]) -> Self {
        let mut edges: Vec<Point> =
            hulls.iter().flat_map(|hull| hull.0.windows(2)).map(|ends| step(ends[0], ends[1])).collect();
        edges.sort_unstable_by(|&one, &other| compare_slopes(other, one));
        let mut sum: Point = (0, hulls.iter().map(|hull| hull.0[0].1).sum());
        let mut vertices = vec![sum];
        for edge in edges {
            sum = (sum.0 + edge.0, sum.1 + edge.1);
            vertices.push(sum);
        }
        Self { vertices: vertices.into_iter().map(|(x, y)| (x as f64 * UNIT, y as f64 * UNIT)).collect() }
    }

    /// The most that the y can sum to, if the x sum to at most `x`. It is off by a few roundings of its value.
    pub fn height(&self, x: f64) -> f64 {
        let after = self.vertices.partition_point(|vertex| vertex.0 <= x);
        let (from_x, from_y) = self.vertices[after - 1];
        let Some(&(to_x, to_y)) = self.vertices.get(after) else { return from_y };
        from_y + (to_y - from_y) * (x - from_x) / (to_x - from_x)
    }
}
