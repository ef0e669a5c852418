//! The second-moment bound for closed boxes.
//!
//! A face between two cuts leaves outside all tails down to the upper cut. Let Y be a linear combination of the
//! indicators of those tails, over all axes. A point in the box has Y = 0. So by Cantelli's inequality the box holds at
//! most the share Var Y / (Var Y + (E Y)^2) of the kept points.
//!
//! Let the covariance matrix of all tails be at most a block diagonal one, with a block D for each axis. Let p be the
//! shares of the tails that a face leaves outside, and cut D down to those. With the coefficients D^-1 p, the axis adds
//! p' D^-1 p to the mean of Y, and at most as much to its variance. That number is the face's *odds*: if axes are
//! independent in pairs, it is the points outside over those inside. So with R the sum of the odds,
//!
//! `share inside <= 1 / (1 + R)`.
//!
//! The face's *cost*, -log z, is at most that of the lower cut. The envelope of the costs then bounds the volume from
//! below for each R. A face below all cuts of its axis leaves the longest tail outside, which is bound enough.

use super::covariance;
use super::envelope::{Envelope, Hull};
use super::tails::{Census, Pairs, Tail};
use super::tuning::FLOOR;
use crate::Result;
use crate::base::team::Team;

/// R is scanned in steps of this length, each of which is bounded by its two ends.
const ODDS_STEP: f64 = 1.0 / 1024.0;

/// Higher odds are taken as these, which keeps their rounding small.
const MOST_ODDS: f64 = 64.0;

/// The bound of any set. It is 1 if the covariance could not be bounded.
pub fn bound(pairs: &dyn Pairs, team: &Team) -> Result<f64> {
    let odds = covariance::odds(pairs, team)?;
    Ok(odds.map_or(1.0, |odds| from_odds(pairs.census(), pairs.tails(), &odds)))
}

/// The bound of a set whose tails have no covariance at all across axes, as in an orthogonal array. Most other sets
/// are turned down at their first pair.
pub fn bound_if_orthogonal(pairs: &dyn Pairs, team: &Team) -> Result<Option<f64>> {
    let (census, tails) = (pairs.census(), pairs.tails());
    for second in 1..tails.len() {
        let is_orthogonal = |first| Ok(pairs.covariances(first, second, team)?.iter().all(|&entry| entry == 0.0));
        if team.try_map(0..second, is_orthogonal)?.contains(&false) {
            return Ok(None);
        }
    }
    let plain_odds = |tail: &Tail| tail.count as f64 / (census.kept - tail.count) as f64;
    let odds: Vec<Vec<f64>> = tails.iter().map(|tails| tails.iter().map(plain_odds).collect()).collect();
    Ok(Some(from_odds(census, tails, &odds)))
}

/// `odds` has, for each tail but perhaps the last, those of a face that leaves it outside.
fn from_odds(census: Census, tails: &[Vec<Tail>], odds: &[Vec<f64>]) -> f64 {
    let [kept, unseen] = [census.kept, census.unseen].map(|count| count as f64 / census.n as f64);
    let (mut highest, mut faces) = (FLOOR, Vec::new());
    for (tails, odds) in tails.iter().zip(odds) {
        let Some(longest) = tails.last() else { return FLOOR.max(unseen + kept) };
        highest = highest.max(unseen + kept - longest.count as f64 / census.n as f64);
        let odds_above = std::iter::once(0.0).chain(odds.iter().map(|odds| odds.min(MOST_ODDS)));
        faces.push(Hull::new(odds_above.zip(tails).map(|(odds, tail)| (odds, -tail.cut.ln()))));
    }
    let costs = Envelope::new(&faces);
    let most_share = |odds: f64| unseen + kept / (1.0 + odds);
    let mut odds = 0.0;
    while odds < MOST_ODDS && most_share(odds) > highest {
        let least_volume = (-costs.height(odds + ODDS_STEP)).exp();
        highest = highest.max(most_share(odds) - least_volume);
        odds += ODDS_STEP;
    }
    highest.max(most_share(odds))
}
