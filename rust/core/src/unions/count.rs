//! The points of a union in one box, counted without making them.
//!
//! A box with few faces is counted by its [flats](super::flats), and one with many by its [misses](super::misses).

use crate::Result;
use crate::base::team::Team;
use crate::unions::face::Face;
use crate::unions::flats::Flats;
use crate::unions::misses::Locator;
use crate::unions::union::Union;

/// Lattices in one parallel job.
const JOB: usize = 256;

impl Union<'_> {
    /// Counts the points in [0, corner], or in [0, corner) unless `closed`.
    pub fn count_inside(&self, corner: &[f64], closed: bool, team: &Team) -> Result<u64> {
        let faces = self.faces(corner, closed);
        if let [face] = faces[..] {
            return Ok(self.count_below(face));
        }
        if self.prefers_misses(&faces) { self.count_by_misses(&faces, team) } else { self.count_by_flats(&faces, team) }
    }

    /// The faces of a box that can leave a point outside.
    pub fn faces(&self, corner: &[f64], closed: bool) -> Vec<Face> {
        let scale = (1u64 << self.depth) as f64;
        let first_outside = |z: f64| if closed { (z * scale) as u64 + 1 } else { (z * scale).ceil() as u64 };
        let faces = corner.iter().enumerate().map(|(axis, &z)| Face { axis, limit: first_outside(z) });
        faces.filter(|face| face.limit < 1 << self.depth).collect()
    }

    /// Compares rough times for one lattice, in nanoseconds.
    fn prefers_misses(&self, faces: &[Face]) -> bool {
        let (m, cuts) = (f64::from(self.field.degree()), faces.len() as f64);
        let cut_off: f64 = faces.iter().map(|face| 1.0 - face.limit as f64 / (1u64 << self.depth) as f64).sum();
        let flats = 1.5f64.powf(m).min((m / 2.0).powf(cuts - 1.0));
        (cut_off + 0.1) * m.exp2() < 4.0 * flats * m * cuts
    }

    fn count_below(&self, face: Face) -> u64 {
        let size = self.generators.len() as u64;
        let of_lattice = |lattice: usize| {
            let bound = face.bound(self, lattice);
            let is_inside = self.first_interval(lattice, face.axis) < bound;
            if self.is_constant(lattice, face.axis) { size * u64::from(is_inside) } else { bound }
        };
        (0..self.generators.len()).map(of_lattice).sum()
    }

    pub(super) fn count_by_flats(&self, faces: &[Face], team: &Team) -> Result<u64> {
        self.sum_lattices(team, |flats: &mut Flats, lattice| flats.count_lattice(self, lattice, faces))
    }

    pub(super) fn count_by_misses(&self, faces: &[Face], team: &Team) -> Result<u64> {
        let locator = Locator::new(*self, team)?;
        self.sum_lattices(team, |misses, lattice| locator.count_lattice(lattice, faces, misses))
    }

    /// Adds up a `count` of each lattice, which gets some scratch space.
    fn sum_lattices<S: Default>(&self, team: &Team, count: impl Fn(&mut S, usize) -> u64 + Sync) -> Result<u64> {
        let lattices = self.generators.len();
        let sums = team.try_map((0..lattices).step_by(JOB), |first| {
            let mut scratch = S::default();
            let job = first..lattices.min(first + JOB);
            job.map(|lattice| team.check().map(|()| count(&mut scratch, lattice))).sum::<Result<u64>>()
        })?;
        Ok(sums.iter().sum())
    }
}
