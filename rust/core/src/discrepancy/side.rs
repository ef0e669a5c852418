//! The two ways in which a box can be wrong.

/// Which kind of box, and so which sign of error, is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    /// [0, z]: count minus n times volume.
    Closed,
    /// [0, z): n times volume minus count.
    Open,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Closed, Self::Open];

    /// The sign of the count in a box's score.
    #[inline(always)]
    pub fn sign(self) -> f64 {
        match self {
            Self::Closed => 1.0,
            Self::Open => -1.0,
        }
    }
}
