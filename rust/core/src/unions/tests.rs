//! Awkward unions for any test, and the count of a box against their points.

use super::gf2::Ring;
use super::net::Rows;
use super::union::Union;
use crate::base::simd::Cpu;
use crate::base::team::Resources;

pub struct Drawn {
    field: Ring,
    depth: u32,
    pub generators: Vec<u64>,
    shifts: Vec<u64>,
    exponents: Option<Vec<usize>>,
}

impl Drawn {
    pub fn new(rng: &mut fastrand::Rng, m: u32, s: usize, depth: u32) -> Self {
        let field = std::iter::repeat_with(|| Ring::new(rng.u64(1 << m..2 << m)).unwrap()).find(|ring| ring.is_field());
        let generators = (0..1 << m).map(|_| rng.u64(..1 << m)).collect();
        Self {
            field: field.unwrap(),
            depth,
            generators,
            shifts: (0..s << m).map(|_| rng.u64(..1 << depth)).collect(),
            exponents: None,
        }
    }

    /// Any depth, and often generators that are 0 or equal, and shifts that are 0 or equal.
    pub fn awkward(rng: &mut fastrand::Rng, m: u32, s: usize) -> Self {
        let depth = [m, m, m + 2, 53][rng.usize(..4)];
        let mut drawn = Self::new(rng, m, s, depth);
        let generators = [1, 3, 1 << m, 1 << m][rng.usize(..4)];
        drawn.generators.iter_mut().for_each(|q| *q %= generators);
        let shifts = [1, 3, 1 << m, 1 << m][rng.usize(..4)];
        drawn.shifts = (0..s << m).map(|i| drawn.shifts[i % (shifts * s)]).collect();
        if rng.u32(..4) == 0 {
            drawn.shifts.iter_mut().step_by(rng.usize(1..4)).for_each(|shift| *shift = 0);
        }
        drawn
    }

    /// As a projection of a larger union, half of the time without its first axis.
    pub fn projected(mut self, rng: &mut fastrand::Rng) -> Self {
        let exponents = std::iter::successors(Some(rng.usize(..2)), |exponent| Some(exponent + rng.usize(1..4)));
        self.exponents = Some(exponents.take(self.union().dimension()).collect());
        self
    }

    pub fn union(&self) -> Union<'_> {
        let exponents = self.exponents.as_deref();
        Union { field: self.field, depth: self.depth, generators: &self.generators, shifts: &self.shifts, exponents }
    }

    pub fn points(&self) -> Vec<f64> {
        let mut points = vec![0.0; self.shifts.len() << self.field.degree()];
        self.union().write(Cpu::Portable, 0, &mut points);
        points
    }
}

/// The points in a box, one by one.
pub fn count(points: &[f64], corner: &[f64], closed: bool) -> u64 {
    let inside = |(&x, &z): (&f64, &f64)| x < z || (closed && x == z);
    points.chunks(corner.len()).filter(|point| point.iter().zip(corner).all(inside)).count() as u64
}

#[test]
fn flats_and_misses_count_as_the_points_do() {
    let mut rng = fastrand::Rng::with_seed(8);
    for _ in 0..300 {
        let (m, s) = (rng.u32(1..6), rng.usize(1..9));
        let drawn = Drawn::awkward(&mut rng, m, s).projected(&mut rng);
        let points = drawn.points();
        for closed in [false, true].repeat(5) {
            let end = |_| [0.0, 1.0, 1.0, rng.f64().sqrt(), points[rng.usize(..points.len())]][rng.usize(..5)];
            let corner: Vec<f64> = (0..s).map(end).collect();
            let (union, expected) = (drawn.union(), count(&points, &corner, closed));
            let faces = union.faces(&corner, closed);
            Resources::new(1).alone(|team| {
                assert_eq!(union.count_by_flats(&faces, team).unwrap(), expected);
                assert_eq!(union.count_by_misses(&faces, team).unwrap(), expected);
            });
        }
    }
}

#[test]
fn a_projection_has_the_columns_of_its_axes() {
    let drawn = Drawn::new(&mut fastrand::Rng::with_seed(9), 4, 9, 20);
    let projection = drawn.union().project(&[1, 2, 5, 8]);
    let mut points = vec![0.0; 2 << 8];
    projection.union().project(&[1, 3]).union().write(Cpu::Portable, 0, &mut points);
    assert_eq!(points, drawn.points().chunks(9).flat_map(|point| [point[2], point[8]]).collect::<Vec<f64>>());
}

#[test]
fn a_grid_has_the_points_of_its_cells() {
    let mut rng = fastrand::Rng::with_seed(10);
    for _ in 0..300 {
        let (m, s) = (rng.u32(1..7), rng.usize(1..5));
        let drawn = Drawn::awkward(&mut rng, m, s).projected(&mut rng);
        let digits = rng.u32(1..=m.min(12 / s as u32));
        let mut expected = vec![0.0; 1 << (digits as usize * s)];
        for point in drawn.points().chunks(s) {
            expected[point.iter().fold(0, |cell, x| cell << digits | (x * f64::from(1 << digits)) as usize)] += 1.0;
        }
        assert_eq!(Resources::new(1).alone(|team| drawn.union().count_cells(digits, team)).unwrap(), expected);
    }
}
