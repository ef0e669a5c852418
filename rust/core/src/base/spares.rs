//! Scratch space that parallel jobs pass on to each other.

use std::sync::Mutex;

use crate::base::team::lock;

/// As many of a thing as have been in use at one time.
#[derive(Default)]
pub struct Spares<T>(Mutex<Vec<T>>);

impl<T: Default> Spares<T> {
    /// Runs `job` with one that is free, as the last job left it, or else with a new one.
    pub fn lend<U>(&self, job: impl FnOnce(&mut T) -> U) -> U {
        let mut spare = lock(&self.0).pop().unwrap_or_default();
        let outcome = job(&mut spare);
        lock(&self.0).push(spare);
        outcome
    }
}
