//! What a descent lowers beside the bad boxes.

use super::cloud::Cloud;
use crate::base::team::Team;

pub trait Penalty: Send + Sync {
    /// Its value, in points like a box's score. Writes its gradient. The work may be cut in so many `parts`.
    fn penalty(&self, cloud: &Cloud, team: &Team, parts: usize, gradient: &mut [f32]) -> f32;
}
