//! The ways a call can fail.

/// Why a call gave no result.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The input breaks a condition, which the message names.
    #[error("{0}")]
    Invalid(String),
    /// The request is past a size limit or the free memory.
    #[error("{0}")]
    TooLarge(String),
    /// The caller or its deadline stopped the call.
    #[error("stopped before it finished")]
    Stopped,
    /// The operating system gave no threads.
    #[error("cannot start worker threads ({0}); ask for fewer workers")]
    Threads(String),
}

pub type Result<T> = std::result::Result<T, Error>;

/// Returns [`Error::Invalid`] with a formatted message unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Invalid(format!($($message)+)));
        }
    };
}
pub(crate) use ensure;
