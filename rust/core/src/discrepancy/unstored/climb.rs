//! Local search on all points of a union, one lattice at a time.
//!
//! One pass over the lattices counts the present box. It also gives a *profile* of each axis: the points near its face
//! that are inside on all other axes. That tells the score of any move of one face. Each face then makes its best move
//! with some chance, which falls during the climb, as faces that move together spoil a part of each other's gain.

use std::ops::Range;

use super::tuning;
use crate::Result;
use crate::base::source::Source;
use crate::base::team::Team;
use crate::discrepancy::exact::Witness;
use crate::discrepancy::side::Side;
use crate::unions::face::Face;
use crate::unions::misses::Locator;
use crate::unions::union::Union;

/// The end on an axis of the box that holds the numerators below `limit`: as early as may be if closed, and as late if open.
pub fn end(union: &Union, side: Side, limit: u64) -> f64 {
    (limit - u64::from(side == Side::Closed)) as f64 / (1u64 << union.depth) as f64
}

/// The points that are inside on all other axes, by their position in some intervals.
#[derive(Clone)]
struct Profile {
    intervals: Range<usize>,
    points: Vec<u32>,
}

pub struct Climber<'a> {
    union: &'a Union<'a>,
    locator: Locator<'a>,
    rng: fastrand::Rng,
    /// A face lies at a *position*, which has fine digits past those of its interval, and lacks a numerator's last.
    fine_digits: u32,
    dropped_digits: u32,
    side: Side,
    faces: Vec<Face>,
}

impl<'a> Climber<'a> {
    pub fn new(union: &'a Union<'a>, rng: fastrand::Rng, team: &Team) -> Result<Self> {
        let (m, s) = (union.field.degree(), union.shape().1);
        let fine_digits = tuning::fine_digits(m, s).min(union.depth - m);
        let dropped_digits = union.depth - m - fine_digits;
        let locator = Locator::new(*union, team)?;
        Ok(Self { union, locator, rng, fine_digits, dropped_digits, side: Side::Closed, faces: Vec::new() })
    }

    /// Puts the faces at the positions nearest to a corner. Each leaves the box some volume.
    fn place(&mut self, corner: &[f64]) {
        let positions = 1u64 << (self.union.depth - self.dropped_digits);
        let past_the_end = if self.side == Side::Closed { 0.5f64.powi(self.union.depth as i32) } else { 0.0 };
        let position = |z: f64| (((z + past_the_end) * positions as f64).round() as u64).clamp(2, positions);
        let face = |(axis, &z): (usize, &f64)| Face { axis, limit: position(z) << self.dropped_digits };
        self.faces = corner.iter().enumerate().map(face).collect();
    }

    /// An empty profile around a face, which `reaches` over that part of the axis on either side.
    fn profile_around(&self, face: &Face, reach: f64) -> Profile {
        let size = self.union.generators.len();
        let interval = (face.limit >> (self.dropped_digits + self.fine_digits)) as usize;
        let reach = (reach * size as f64).ceil() as usize;
        let intervals = interval.saturating_sub(reach)..size.min(interval + reach + 1);
        Profile { points: vec![0; intervals.len() << self.fine_digits], intervals }
    }

    /// Adds the points of one lattice, which have these `misses`, to the profile of a face.
    fn add_lattice(&self, lattice: usize, misses: &[u16], face: &Face, profile: &mut Profile) {
        let bound = face.bound(self.union, lattice) as usize;
        let within_interval = (self.union.low_digits(lattice, face.axis) >> self.dropped_digits) as usize;
        let Profile { intervals, points } = profile;
        self.locator.each_point(lattice, face.axis, intervals.clone(), |interval, point| {
            let position = (interval - intervals.start) << self.fine_digits | within_interval;
            points[position] += u32::from(misses[point] == u16::from(interval >= bound));
        });
    }

    /// The points in the box, and the profiles of the `moving` faces.
    fn pass(&self, moving: &[Face], reach: f64, team: &Team) -> Result<(u64, Vec<Profile>)> {
        let mut profiles: Vec<Profile> = moving.iter().map(|face| self.profile_around(face, reach)).collect();
        let parts = team.try_map(team.runs(self.union.generators.len()), |lattices| {
            let (mut count, mut profiles, mut misses) = (0, profiles.clone(), Vec::new());
            for lattice in lattices {
                team.check()?;
                count += self.locator.count_lattice(lattice, &self.faces, &mut misses);
                for (face, profile) in moving.iter().zip(&mut profiles) {
                    self.add_lattice(lattice, &misses, face, profile);
                }
            }
            Ok((count, profiles))
        })?;
        for (_, part) in &parts {
            for (profile, own) in profiles.iter_mut().zip(part) {
                profile.points.iter_mut().zip(&own.points).for_each(|(sum, own)| *sum = sum.saturating_add(*own));
            }
        }
        Ok((parts.iter().map(|part| part.0).sum(), profiles))
    }

    /// The best limit for one face, while the others stay. `area` is n times the product of their ends.
    fn best_limit(&self, profile: &Profile, area: f64) -> u64 {
        let first = (profile.intervals.start as u64) << self.fine_digits;
        let (mut count, mut best) = (0.0, (f64::MIN, 0));
        for (position, &points) in (first..).zip(profile.points.iter().chain(&[0])) {
            let limit = position << self.dropped_digits;
            if position >= 2 {
                let score = self.side.sign() * (count - area * end(self.union, self.side, limit));
                best = if score > best.0 { (score, limit) } else { best };
            }
            count += f64::from(points);
        }
        best.1
    }

    /// Makes its `passes`, and `offer`s each box with its count. Climbs take turns to start afresh, and from the `best` box.
    pub fn climb(
        &mut self,
        turn: usize,
        best: &Witness,
        passes: usize,
        offer: impl Fn(&[Face], u64),
        team: &Team,
    ) -> Result<()> {
        let (n, s) = self.union.shape();
        if turn.is_multiple_of(2) {
            self.side = best.side;
            self.place(&best.corner);
        } else {
            self.side = Side::BOTH[turn / 2 % 2];
            let corner: Vec<f64> = (0..s).map(|_| tuning::first_end(s, self.rng.f64())).collect();
            self.place(&corner);
        }
        for pass in 0..passes {
            let chance = tuning::chance_to_move(pass as f64 / passes as f64, s);
            let moving: Vec<Face> = self.faces.iter().copied().filter(|_| self.rng.f64() < chance).collect();
            let reach = tuning::reach(s, self.rng.f64());
            let (count, profiles) = self.pass(&moving, reach, team)?;
            offer(&self.faces, count);
            let end_of = |face: &Face| end(self.union, self.side, face.limit);
            let expected = n as f64 * self.faces.iter().map(end_of).product::<f64>();
            for (face, profile) in moving.iter().zip(&profiles) {
                self.faces[face.axis].limit = self.best_limit(profile, expected / end_of(face));
            }
        }
        Ok(())
    }
}
