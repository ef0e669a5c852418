//! Scratch space that parallel jobs pass on to each other.

use std::sync::{Mutex, PoisonError};

/// As many of a thing as have been in use at one time.
#[derive(Default)]
pub struct Spares<T>(Mutex<Vec<T>>);

impl<T: Default> Spares<T> {
    /// Runs `job` with one that is free, as the last job left it, or else with a new one.
    pub fn lend<U>(&self, job: impl FnOnce(&mut T) -> U) -> U {
        let free = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut spare = free().pop().unwrap_or_default();
        let outcome = job(&mut spare);
        free().push(spare);
        outcome
    }
}
