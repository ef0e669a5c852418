//! Figures of merit of digital nets, the searches for good polynomial lattices, and that for nets by their `rows`.
//!
//! Each binary digit of a Walsh frequency selects a row of a generating matrix, and the frequency is in the dual
//! net if those rows sum to 0. `mass` keeps the weight of the frequencies for each sum, which gives the merit with
//! no negative term. `scores` tries all components against it at once, by a `fourier` transform.

pub mod cbc;
mod fourier;
pub mod korobov;
pub mod mass;
pub mod prefixes;
pub mod rows;
mod scores;
pub mod t_value;
