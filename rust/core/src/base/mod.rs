//! What the rest of the core needs: errors, threads, vector lanes, memory limits, and points in and out.

mod cgroup;
pub mod cores;
pub mod error;
pub mod memory;
pub mod simd;
pub mod source;
pub mod spares;
pub mod team;
pub mod text;
