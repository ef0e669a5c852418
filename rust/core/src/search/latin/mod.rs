//! Latin hypercubes: each new point takes the midpoint of its own stratum on every axis.
//!
//! A [`hypercube`] starts from a lattice or a [`net`], and [`swaps`] lower the energy of a kernel. A balanced set
//! then also slides away from its bad boxes. A large net has its [`trends`] evened out instead. [`crowds`] of fixed
//! points are weighed down, [`levels`] are used evenly, and [`maximin`] raises the least distance.

pub mod crowds;
pub mod hypercube;
pub mod levels;
mod maximin;
mod net;
mod swaps;
mod trends;
pub mod tuning;

use super::budget::{Run, Stage};
use super::criterion::Criterion;
use super::descent::adam::Freedom;
use super::descent::cloud::Cloud;
use super::descent::energy::Energy;
use super::descent::hopping::Descent;
use super::descent::kernel::{Balanced, Centered, Product};
use super::descent::rough::between;
use super::descent::start;
use crate::base::source::{Source, Table};
use crate::nets::rows::models::goal_on_midpoints;
use crate::search::descent::tuning::LAST_SHARE;
use hypercube::Hypercube;
use levels::{Axis, Tally};
use swaps::Swaps;

/// A set, after a score that is lower for a better one.
type Scored = (f64, Hypercube);

/// What a Latin hypercube is asked for.
pub struct Task<'a> {
    pub n: usize,
    pub fixed: &'a Table<'a>,
    /// The last axes, if they have levels.
    pub levels: &'a [Axis],
    pub criterion: Criterion,
}

impl Task<'_> {
    /// The memory of one run.
    pub fn bytes(&self) -> f64 {
        let (n, s) = (self.n, self.fixed.dimension);
        let net = if self.is_net() { goal_on_midpoints(n, s).bytes(s) } else { 0.0 };
        net + Swaps::<Centered>::bytes(n, s) + Descent::bytes(n, s, 1) + 5.0 * Tally::bytes(self.levels)
    }

    /// One run of the search for the points that complete the fixed ones to n.
    pub fn search(&self, run: &mut Run) -> Scored {
        let n = self.n;
        let (given, s) = self.fixed.shape();
        let mut start = self.start(run);
        match self.criterion {
            _ if start.free_axes.is_empty() => (0.0, start),
            // Swaps would be too few to improve a large net, and would spoil its finest digits.
            _ if self.is_net() && !tuning::has_table(n, s) => {
                if tuning::evens_out(s) {
                    // It is a net at whatever step it is stopped.
                    let _ = trends::even_out(&mut start, run);
                }
                (0.0, start)
            }
            Criterion::Maximin => maximin::search(start, run),
            Criterion::Centered => lower(Centered, start, LAST_SHARE, run),
            _ if given > 0 && start.real_axes() > 0 => {
                let (energy, set) = extend(start, tuning::EXTENDING_SHARE, run);
                (energy, maximin::part_close_pairs(set, run))
            }
            _ if self.levels.is_empty() && tuning::slides(n, s) => {
                let (_, swapped) = lower(Balanced::new(s), start, tuning::SWAPPING_SHARE, run);
                slide(swapped, run)
            }
            _ => lower(Balanced::new(s), start, LAST_SHARE, run),
        }
    }

    fn is_net(&self) -> bool {
        let is_all_free = self.fixed.values.is_empty() && self.levels.is_empty();
        is_all_free && self.criterion != Criterion::Maximin && tuning::starts_from_a_net(self.n, self.fixed.dimension)
    }

    pub fn start(&self, run: &mut Run) -> Hypercube {
        let n = self.n;
        let (given, s) = self.fixed.shape();
        let real_axes = s - self.levels.len();
        let columns = if self.is_net() {
            let stage = Stage::new(run, tuning::net_rounds(n), tuning::net_share(n, s));
            net::net(n, s, &stage, run)
        } else {
            start::lattice(n - given, real_axes, &mut run.rng, &run.team)
        };
        let levels = Tally::new(self.levels, real_axes > 0, || run.is_past(tuning::COUNTING_SHARE));
        let levels = levels.evened_out(n - given, run);
        Hypercube::new(n, self.fixed, &columns, levels)
    }
}

/// Anneals again and again, until the part `until` of the budget is spent.
fn lower<K: Product>(kernel: K, start: Hypercube, until: f32, run: &mut Run) -> Scored {
    let (n, s) = (start.n, start.dimension());
    let Ok(mut swaps) = Swaps::new(kernel, start.clone(), run) else { return (f64::MAX, start) };
    if swaps.energy().is_none() {
        cool(&mut swaps, 0.0, Stage::new(run, f32::INFINITY, until), run);
        return (0.0, swaps.set);
    }
    // A quench shows the scale of the energy, and how many swaps the budget has.
    let began = run.spent();
    let quench =
        Stage::new(run, tuning::QUENCHING_SWAPS * (n * s) as f32, began + tuning::QUENCHING_SHARE * (until - began));
    let tried = cool(&mut swaps, 0.0, quench, run);
    let swaps_left = tried as f32 * (until - run.spent()) / (run.spent() - began).max(1e-9);
    let mut best = (swaps.energy().unwrap_or(f64::MAX), swaps.set.clone());
    let temperature = tuning::first_temperature(best.0.max(0.0) as f32, swaps_left, n - start.given, s);
    while run.spent() < until {
        cool(&mut swaps, temperature, Stage::new(run, tuning::annealing_swaps(n, s), until), run);
        let energy = swaps.energy().unwrap_or(f64::MAX);
        if energy < best.0 {
            best = (energy, swaps.set.clone());
        }
    }
    best
}

/// Swaps for one stage while the temperature falls from `first_temperature`. Returns the swaps that were tried.
fn cool<K: Product>(swaps: &mut Swaps<K>, first_temperature: f32, stage: Stage, run: &mut Run) -> usize {
    let mut tried = 0;
    while let Some(part) = stage.part(run, tried) {
        let cooled = first_temperature * between((1.0, tuning::COOLING), part);
        tried += swaps.stir(if part < tuning::FREEZING { cooled } else { 0.0 }, run);
    }
    tried
}

/// Fits the weights of the fixed points and the positions of the new ones in turn.
pub fn extend(mut set: Hypercube, until: f32, run: &mut Run) -> Scored {
    let kernel = Balanced::new(set.dimension());
    let began = run.spent();
    let rounds = tuning::weighing_rounds(set.n, set.dimension());
    let mut energy = f64::MAX;
    for share in tuning::EXTENDING_SHARES {
        if crowds::weigh(&mut set, rounds, run).is_err() {
            break;
        }
        (energy, set) = lower(kernel, set, began + share * (until - began), run);
    }
    let total: f32 = set.weights.iter().sum();
    (energy / f64::from(total * total), set)
}

/// Lets the points slide down their bad boxes and their energy, while they are drawn back to the midpoints.
fn slide(set: Hypercube, run: &mut Run) -> Scored {
    let (n, s) = (set.n, set.dimension());
    let cloud = Cloud::new(n, n, s, |i, j| set.columns[j][i] + 0.5);
    let energy = Energy::new(&cloud, 0, vec![1.0; n], tuning::energy_strength(n, s));
    let mut descent = Descent::new(run, s, Freedom::Points { fixed: 0 }, Box::new(energy));
    let (score, cloud) = descent.hop_on_midpoints(cloud, run);
    let columns: Vec<Vec<f32>> = (0..s).map(|j| cloud.column(j).to_vec()).collect();
    (score.into(), Hypercube::new(n, &Table { values: &[], dimension: s }, &columns, Tally::default()))
}
