"""The paper: one `lattice`, a `union` of them, how to `optimize` one, and a `study` of many."""
