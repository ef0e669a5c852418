//! What a descent lowers beside the bad boxes.

use super::cloud::Cloud;
use crate::base::team::Team;

pub trait Penalty: Send + Sync {
    /// Returns the penalty, in points like a box's score, and writes its gradient. The work may be cut into `parts`.
    fn penalty(&self, cloud: &Cloud, team: &Team, parts: usize, gradient: &mut [f32]) -> f32;
}
