//! Figures of merit of digital nets, and the searches for good polynomial lattices.
//!
//! Each binary digit of a Walsh frequency selects a row of a generating matrix, and the frequency is in the dual
//! net if those rows sum to 0. `mass` keeps the weight of the frequencies for each sum, which gives the merit with
//! no negative term. `scores` tries all components against it at once, by a `fourier` transform.

pub mod cbc;
mod fourier;
pub mod korobov;
pub mod mass;
pub mod prefixes;
mod scores;
pub mod t_value;
