"""The paper's point sets: one lattice, and unions of them."""
