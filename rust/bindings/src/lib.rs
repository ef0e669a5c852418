//! `korobov_rs._core`: arrays in and out, the GIL, signals and errors. Arguments are checked by the
//! Python package, except for the coordinates, which the core checks as it reads them.

mod arrays;
mod calls;
mod discrepancy;
mod errors;
mod generate;
mod gf2;
mod moments;
mod nets;
mod projections;
mod search;
mod states;
mod text;
mod walk;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::calls::{cores, cpu_paths, require_memory};
    #[pymodule_export]
    use crate::discrepancy::{
        Problem, admit, admit_union, count_inside, search_union, solve, solve_all, streams, worst_cube,
    };
    #[pymodule_export]
    use crate::generate::{fill_net, fill_union, generating_matrices};
    #[pymodule_export]
    use crate::gf2::Ring;
    #[pymodule_export]
    use crate::moments::Moments;
    #[pymodule_export]
    use crate::nets::{
        best_generator, component_by_component, merit, net_t_value, prefix_basis, ranked_generators, sequence_columns,
    };
    #[pymodule_export]
    use crate::projections::{Weighted, bound_union, project, weigh};
    #[pymodule_export]
    use crate::search::{Parameters, design, digital_net, optimize, score, select};
    #[pymodule_export]
    use crate::states::{Cell, CountedBox, State};
    #[pymodule_export]
    use crate::text::{Parsed, format_csv, json_nesting, parse_numbers, parse_table, rows_at, sample_rows};
    #[pymodule_export]
    use crate::walk::Walk;

    #[pymodule_export]
    const MAX_DIMENSION: usize = korobov_core::discrepancy::MAX_DIMENSION;
    #[pymodule_export]
    const MAX_STREAMED_DIMENSION: usize = korobov_core::discrepancy::MAX_STREAMED_DIMENSION;
    #[pymodule_export]
    const MOMENT_EFFORTS: u32 = korobov_core::moments::EFFORTS;
    #[pymodule_export]
    const MOMENT_FLOOR: f64 = korobov_core::moments::FLOOR;
    #[pymodule_export]
    const NET_DIGITS: usize = korobov_core::nets::rows::matrix::DIGITS;
    #[pymodule_export]
    const SEQUENCE_DIMENSIONS: usize = korobov_core::nets::rows::sequence::DIMENSIONS;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
