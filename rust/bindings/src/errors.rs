//! The core's errors as Python's.

use korobov_core::Error;
use pyo3::exceptions::{PyOSError, PyTimeoutError, PyValueError};
use pyo3::prelude::*;

pyo3::import_exception!(korobov_rs._base.checks, TooLargeError);

pub fn raise(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Invalid(_) => PyValueError::new_err(message),
        Error::TooLarge(_) => TooLargeError::new_err(message),
        Error::Stopped => PyTimeoutError::new_err(message),
        Error::Threads(_) => PyOSError::new_err(message),
    }
}
