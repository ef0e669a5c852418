//! What a search aims at.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Criterion {
    Star,
    /// Only for designs: the [balanced kernel](super::descent::kernel::Balanced), beside the star discrepancy.
    Balanced,
    /// Only for designs: the centred L2 discrepancy.
    Centered,
    /// The least distance between two points.
    Maximin,
    /// Only for subsets: the energy distance to the candidates.
    Data,
}
